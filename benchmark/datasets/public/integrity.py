"""Tells an error page or half a file from data, by structure alone. MNE reads some such files with only a warning."""

import re
import struct
import zipfile
from pathlib import Path
from typing import BinaryIO

_PAGE = re.compile(rb"(\xef\xbb\xbf)?\s*(<!--.*?-->\s*)?<(!doctype html|html|head|body|title|\?xml|error)", re.I | re.S)
_PAGE_SUFFIXES = (".html", ".htm", ".xml")
_MAY_BE_EMPTY = re.compile(r"README|CHANGES|\..*|.*\.(txt|md)")  # the paperwork that comes with recordings
_FIRST_BYTES = {
    ".edf": b"0",
    ".bdf": b"\xffBIOSEMI",
    ".gdf": b"GDF",
    ".gz": b"\x1f\x8b",
    ".fif": b"\x00\x00\x00\x64",
    ".rar": b"Rar!",
}


def defect(path: Path, name: str | None = None) -> str | None:
    """Why the file cannot be what its `name` says, as the end of a sentence; None if nothing is wrong with it."""
    name = name or path.name
    size, suffix = path.stat().st_size, Path(name).suffix.lower()
    if not size:
        return None if _MAY_BE_EMPTY.fullmatch(name) else "is empty"
    with path.open("rb") as file:
        head = file.read(1024)
        if suffix not in _PAGE_SUFFIXES and _PAGE.match(head):
            return "is a web page, not data"
        if not head.startswith(_FIRST_BYTES.get(suffix, b"")):
            return f"is not a {suffix} file"
        if suffix == ".zip" and not zipfile.is_zipfile(file):
            return "is not a whole .zip file"
        if suffix not in _SIZES:
            return None
        try:
            expected = _SIZES[suffix](file, head, size)
        except (ValueError, OSError):
            return f"is not a whole {suffix} file"
    return f"is cut short ({size} of at least {expected} bytes)" if size < expected else None


def _edf_size(file: BinaryIO, head: bytes, size: int) -> int:
    records, signals = int(head[236:244]), int(head[252:256])
    file.seek(256 + 216 * signals)
    samples = sum(int(file.read(8)) for _ in range(signals))
    return 256 * (signals + 1) + records * samples * (2 if head.startswith(b"0") else 3)


def _mat_size(file: BinaryIO, head: bytes, size: int) -> int:
    """Version 5 is a header of 128 bytes, then variables that each state their length."""
    if b"\0" in head[:4]:  # version 4, which has no header to check
        return size
    order = {b"IM": "<", b"MI": ">"}.get(head[126:128])
    if order is None:
        raise ValueError
    if struct.unpack(f"{order}H", head[124:126])[0] != 0x100:  # version 7.3: HDF5 checks its own length
        return size
    end = 128
    while end < size:
        file.seek(end)
        tag = file.read(8)
        if not any(tag) and len(tag) < 8:  # padding
            return size
        end += 8 + struct.unpack(f"{order}2I", tag.ljust(8, b"\0"))[1]
    return end


def _fif_size(file: BinaryIO, head: bytes, size: int) -> int:
    """A chain of tags that each state their length, in which every block that starts also ends."""
    end, depth = 0, 0
    while end < size:
        file.seek(end)
        kind, _, length, following = struct.unpack(">2iIi", file.read(16).ljust(16, b"\0"))
        depth += {104: 1, 105: -1}.get(kind, 0)
        end = max(end + 16 + length, following)
        if following == -1:
            return end
    return end + 16 * depth


_SIZES = {".edf": _edf_size, ".bdf": _edf_size, ".mat": _mat_size, ".fif": _fif_size}
