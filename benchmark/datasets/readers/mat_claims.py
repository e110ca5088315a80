"""Refuses a MAT file whose headers claim far more than it holds, before a library sets that much memory aside."""

import errno
import math
import mmap
import struct
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

from benchmark.errors import InputError

_BEST_COMPRESSION = 1100  # deflate reaches 1032
_LARGE = 100e6  # bytes; the library itself finds a smaller lack
_MATRIX, _COMPRESSED = 14, 15
_CONTAINERS = (1, 2, 3)  # cell, struct and object
_INFLATED = 1 << 20  # bytes that are searched at the start of a compressed variable
_MOST_ELEMENTS = 50_000  # that are looked at in one variable


def refuse_hollow_mat(path: Path) -> None:
    import h5py

    if h5py.is_hdf5(path):
        _check_hdf5(path)
        return
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        order, at = {b"IM": "<", b"MI": ">"}.get(data[126:128]), 128
        while order and at + 8 <= len(data):
            kind, size = struct.unpack_from(f"{order}2I", data, at)
            _compare("a variable", size, len(data) - at - 8)
            with suppress(zlib.error, struct.error):  # the library says what is wrong
                if kind == _COMPRESSED:
                    start = zlib.decompressobj().decompress(data[at + 8 : at + 8 + min(size, _INFLATED)], _INFLATED)
                    _check_elements(start, order, 0, size * _BEST_COMPRESSION)
                else:
                    _check_elements(data, order, at, at + 8 + size)
            at += 8 + size


def _check_elements(data: Any, order: str, at: int, end: int) -> None:
    """In version 5 each element states its length, and must fit into the one around it."""
    ends = [end]
    for _ in range(_MOST_ELEMENTS):
        kind, size = struct.unpack_from(f"{order}2I", data, at)
        size = 0 if kind >> 16 else size  # up to four bytes stand in the tag itself
        _compare("a variable", size, ends[-1] - at - 8)
        if kind == _MATRIX and size:
            flags, _, _, length = struct.unpack_from(f"{order}4I", data, at + 16)
            if flags & 0xFF in _CONTAINERS:
                shape = struct.unpack_from(f"{order}{min(length // 4, 32)}I", data, at + 32)
                _compare("a cell or struct", 8 * math.prod(shape), size)
            ends.append(at + 8 + size)
            at += 8
        else:
            at += 8 + -(-size // 8) * 8
        while len(ends) > 1 and at >= ends[-1]:
            ends.pop()
        if len(ends) == 1:
            return


def _check_hdf5(path: Path) -> None:
    """Version 7.3 is HDF5, which makes up whatever a variable claims to hold and does not."""
    import h5py

    def check(name: str, found: Any) -> None:
        if isinstance(found, h5py.Dataset):
            _compare(
                repr(name), (found.size or 0) * found.dtype.itemsize, found.id.get_storage_size(), _BEST_COMPRESSION
            )

    try:
        with h5py.File(path) as file:
            file.visititems(check)
    except OSError as error:
        if error.errno not in (errno.ENOLCK, errno.EOPNOTSUPP):
            raise
        raise InputError("lies on a disk without file locks. Set HDF5_USE_FILE_LOCKING=FALSE and run again.") from None


def _compare(what: str, claimed: int, held: int, compression: int = 1) -> None:
    if claimed > held * compression + _LARGE:
        raise InputError(
            f"is damaged or was cut short: {what} claims {claimed:,} bytes but has {held:,}. Copy it again."
        )
