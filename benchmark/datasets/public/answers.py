"""Answers a moabb loader's own requests: with retries, whole or not at all, and from disk when there is no network."""

import io
import shutil
import tempfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from benchmark.atomic import replacing
from benchmark.datasets.public import download
from benchmark.datasets.public.retrying import Setback, retrying, setback_of
from benchmark.datasets.public.transfer import TIMEOUT
from benchmark.digests import digest

_KEPT = ".answers-1"  # the number is the format's: a line with the status, then the body
_LONGEST_KEPT = 20e6  # bytes


def answer(
    request: Callable[..., Any], method: str, url: str, options: Mapping[str, Any], folder: Path, advice: str
) -> Any:
    """The reply, which is a success or a 404: loaders probe for files that only some subjects have.

    Some ask for a list of files although all are on disk. Such answers are kept in `folder`, for when asking fails.
    """
    import requests

    is_plain = method.upper() == "GET" and "Range" not in (options.get("headers") or {})
    kept = folder / _KEPT / digest(url, repr(options.get("params")))
    is_kept = is_plain and kept.is_file()

    def attempt() -> Any:
        try:
            reply = request(method, address, **{"timeout": TIMEOUT, **options, "verify": True})
            if reply.status_code != 404:
                reply.raise_for_status()
        except requests.RequestException as error:
            raise setback_of(error) from error
        if reply.ok and not options.get("stream") and "json" in str(options.get("headers")) and _is_page(reply):
            raise Setback("what the server sent is a web page, not data", 2)
        return reply

    try:
        address = download.mirrored(url, advice)
        reply = attempt() if is_kept else retrying(address, attempt)
    except (Setback, download.DownloadError):
        if not is_kept:
            raise
        status, _, body = kept.read_bytes().partition(b"\n")
        return _reply(int(status), url, io.BytesIO(body))
    if is_plain and reply.ok and options.get("stream"):
        return _whole(reply, options.get("headers") or {}, folder, advice)
    if is_plain and len(reply.content) < _LONGEST_KEPT and not (reply.ok and _is_page(reply)):
        with suppress(OSError), replacing(kept) as scratch:  # the folder may be another's
            scratch.write_bytes(b"%d\n" % reply.status_code + reply.content * reply.ok)
    return reply


def _is_page(reply: Any) -> bool:
    return bool(reply.content.lstrip().startswith(b"<"))


def _reply(status: int, url: str, body: Any) -> Any:
    import requests

    reply = requests.Response()
    reply.status_code, reply.url, reply.raw, reply.encoding = status, url, body, "utf-8"
    return reply


def _whole(reply: Any, headers: Mapping[str, str], folder: Path, advice: str) -> Any:
    """The same reply, with its body on disk before the loader starts to write it."""
    reply.close()
    address = (reply.history or [reply])[0].url
    name = urlsplit(address).path.rpartition("/")[2] or "file"
    with tempfile.TemporaryDirectory(dir=folder, prefix=".partial") as scratch:
        arrived = Path(scratch) / name
        download.save(address, arrived, None, headers, advice, parts=folder / f"{digest(address)[:8]}-{name}")
        body = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115 - closed with the reply
        with arrived.open("rb") as file:
            shutil.copyfileobj(file, body)
    body.seek(0)
    whole = _reply(reply.status_code, reply.url, body)
    whole.headers = reply.headers
    return whole
