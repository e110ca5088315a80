"""Brings one file from a server into a hidden part, from which a later try or a later run goes on.

A part's name holds a digest of the file's address, length and version. So it is only ever continued with bytes of the
same file, and two processes that share it write the same bytes to the same places: it needs no lock.
"""

import glob
import hashlib
import os
import sys
import time
import uuid
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from benchmark.datasets.public.integrity import defect
from benchmark.datasets.public.retrying import WAITS, Setback, setback_of
from benchmark.digests import digest

TIMEOUT = (15, 120)  # seconds to connect, and between two pieces of a file
_REPORT_EVERY = 5.0  # seconds
_OVERTAKEN = "another download of the same file got in the way"
_WITHOUT_EMPTYING = os.O_WRONLY | os.O_CREAT | getattr(os, "O_BINARY", 0)


@dataclass
class Transfer:
    address: str
    destination: Path
    checksum: str | None
    headers: Mapping[str, str]
    parts: Path
    """The parts lie beside this path, and are named after it."""
    kept: int = 0
    """The most bytes that a failed try has left for the next one."""

    def attempt(self) -> None:
        """Put the whole file at its destination, or raise a `Setback`."""
        import requests

        part, is_lasting = None, False
        try:
            with requests.Session() as session:
                reply = self._ask(session, {})
                reply.raise_for_status()
                part, is_lasting = self._part_for(reply)
                total, start = _length(reply), _size(part)
                if 0 < start < total:
                    reply.close()
                    reply, start = self._rest(session, reply, start)
                    if not start:
                        (part, is_lasting), total = self._part_for(reply), _length(reply)
                part.parent.mkdir(parents=True, exist_ok=True)
                with reply, os.fdopen(os.open(part, _WITHOUT_EMPTYING, 0o666), "wb") as file:
                    if file.seek(0, os.SEEK_END) < start:
                        raise Setback(_OVERTAKEN, len(WAITS), advanced=True)
                    if not 0 < total <= start:
                        file.seek(start)
                        _receive(reply, file, self.destination.name, total)
            self._publish(part, total if is_lasting else 0)
        except requests.RequestException as error:
            setback = setback_of(error)
            if part and is_lasting and _size(part) > self.kept:
                self.kept, setback.advanced = _size(part), True
            raise setback from None
        finally:
            if part and not is_lasting:
                part.unlink(missing_ok=True)

    def _ask(self, session: Any, headers: Mapping[str, str]) -> Any:
        sent = {**self.headers, "Accept-Encoding": "identity", **headers}
        return session.get(self.address, headers=sent, stream=True, timeout=TIMEOUT)

    def _part_for(self, reply: Any) -> tuple[Path, bool]:
        """The part, and whether it can be continued: only if a changed file would show."""
        version = _version(reply) or self.checksum
        is_plain = reply.headers.get("Content-Encoding", "identity") == "identity"
        is_lasting = bool(version and is_plain and _length(reply))
        key = digest(self.address, version, _length(reply)) if is_lasting else uuid.uuid4().hex
        return self._part(key), is_lasting

    def _part(self, key: str) -> Path:
        return self.parts.with_name(f".{self.parts.name}.{key[:12]}.part")

    def _rest(self, session: Any, whole: Any, start: int) -> tuple[Any, int]:
        """A reply from `start` on, or from 0 if the server gives no such range of the same file."""
        version, total = _version(whole), _length(whole)
        reply = self._ask(session, {"Range": f"bytes={start}-"} | ({"If-Range": version} if version else {}))
        is_rest = reply.headers.get("Content-Range") == f"bytes {start}-{total - 1}/{total}"
        if reply.status_code == 206 and is_rest and _version(reply) in (version, None):
            return reply, start
        if reply.status_code in (206, 416):
            reply.close()
            reply = self._ask(session, {})
        reply.raise_for_status()
        return reply, 0

    def _publish(self, part: Path, total: int) -> None:
        try:
            if part.stat().st_size < total:
                raise FileNotFoundError
            cause = defect(part, self.destination.name)
            if cause or not _has_checksum(part, self.checksum):
                part.unlink()
                self.kept = 0
                # A page of apology passes. A file that arrives wrong twice is wrong on the server.
                retries = len(WAITS) if cause and "web page" in cause else 1
                raise Setback(f"what the server sent {cause or 'does not have the published checksum'}", retries)
            # Meanwhile another process may have begun a new part under this name.
            own = part.replace(self._part(uuid.uuid4().hex))
            if own.stat().st_size < total:
                raise FileNotFoundError
            own.replace(self.destination)
        except FileNotFoundError:  # another process has finished the file, or has discarded the part
            if not (self.destination.is_file() and _has_checksum(self.destination, self.checksum)):
                raise Setback(_OVERTAKEN, len(WAITS)) from None
        for outdated in part.parent.glob(f".{glob.escape(self.parts.name)}.{'?' * 12}.part"):
            with suppress(OSError):
                outdated.unlink()


def _receive(reply: Any, file: IO[bytes], label: str, total: int) -> None:
    """Progress comes as whole lines, since several worker processes may download at once under the run's own bar."""
    import requests

    start, shown = file.tell(), time.monotonic()
    size = f" ({total / 1e6:.1f} MB{f', from {start / total:.0%} on' if start else ''})" if total else ""
    print(f"Downloading {label}{size}", file=sys.stderr, flush=True)
    for piece in reply.iter_content(1 << 16):
        file.write(piece)
        file.flush()
        if time.monotonic() - shown >= _REPORT_EVERY:
            shown, share = time.monotonic(), f" ({(start + reply.raw.tell()) / total:.0%})" if total else ""
            print(f"  {label}: {file.tell() / 1e6:.1f} MB{share}", file=sys.stderr, flush=True)
    if start + reply.raw.tell() < total:  # urllib3 before version 2 lets this pass
        raise requests.exceptions.ChunkedEncodingError


def _length(reply: Any) -> int:
    length = reply.headers.get("Content-Length", "")
    return int(length) if length.isdecimal() else 0


def _version(reply: Any) -> str | None:
    """A weak tag does not promise the same bytes."""
    tag = reply.headers.get("ETag", "")
    return tag if tag and not tag.startswith("W/") else reply.headers.get("Last-Modified")  # type: ignore[no-any-return]


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except FileNotFoundError:
        return 0


def _has_checksum(path: Path, checksum: str | None) -> bool:
    if not checksum:
        return True
    algorithm, _, expected = checksum.lower().rpartition(":")
    with path.open("rb") as file:
        return hashlib.file_digest(file, algorithm or "sha256").hexdigest() == expected
