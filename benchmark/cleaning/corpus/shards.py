"""A shard: the HDF5 file that holds the cleaned windows and the log of one source recording."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from benchmark.atomic import replacing
from benchmark.digests import digest
from benchmark.errors import InputError

FORMAT_VERSION = 1
FOLDER = "windows"


class Damaged(InputError):
    """Unlike a file of a newer format, this one may be replaced."""


def check_version(path: Path, version: Any) -> None:
    if not isinstance(version, int | np.integer):
        raise Damaged(f"{path}: states no format version, so it is damaged or belongs to something else.")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path}: has format version {version}, and this program reads up to {FORMAT_VERSION}. Update benchmark."
        )


def shard_path(store: Path, source: Path) -> Path:
    """Corpora repeat file names, so the whole path enters the name."""
    readable = "".join(letter if letter.isascii() and letter.isalnum() else "_" for letter in source.stem[:60])
    return store / FOLDER / f"{readable}-{digest(str(source))[:12]}.h5"


def shards_in(store: Path) -> list[Path]:
    return sorted((store / FOLDER).glob("[!.]*.h5"))  # a name with a leading dot is still being written


class ShardWriter:
    """Appends window by window, so that a recording of any length needs the memory of one."""

    def __init__(self, file: h5py.File, shape: tuple[int, int]) -> None:
        self.file = file
        self.content = ""
        self.facts: dict[str, Any] = {}
        """What is known of the whole recording. It needs `source` and `subject`."""
        file.attrs["version"] = FORMAT_VERSION
        file.create_dataset("data", (0, *shape), "f4", maxshape=(None, *shape), chunks=(1, *shape))
        file.create_dataset("spans", (0, 2), "f8", maxshape=(None, 2), chunks=(64, 2))
        file.create_dataset("log", (0,), h5py.string_dtype(), maxshape=(None,), chunks=(64,))

    def add(self, window: NDArray[np.floating] | None, span: tuple[float, float], log: dict[str, Any]) -> None:
        """A dropped window is None, and leaves only its log row."""
        self._append("log", json.dumps({"start": span[0], "stop": span[1], "kept": window is not None} | log))
        if window is not None:
            single = window.astype(np.float32)
            self.content = digest(self.content, single)
            self._append("data", single)
            self._append("spans", span)

    def _append(self, name: str, row: Any) -> None:
        rows = self.file[name]
        rows.resize(len(rows) + 1, axis=0)
        rows[-1] = row


@contextmanager
def writing_shard(path: Path, shape: tuple[int, int]) -> Iterator[ShardWriter]:
    """The shard appears whole or not at all. `shape` is a window's (channels, samples)."""
    with replacing(path) as scratch, h5py.File(scratch, "w", rdcc_nbytes=0, locking=False) as file:
        writer = ShardWriter(file, shape)
        yield writer
        file.create_dataset(
            "facts", data=json.dumps(writer.facts | {"digest": writer.content}), dtype=h5py.string_dtype()
        )


def open_hdf5(path: Path) -> h5py.File:
    # Files never change once they have their name, and the file systems of clusters often cannot lock.
    # With no chunk cache, a part of a window is read without the rest.
    try:
        file = h5py.File(path, "r", rdcc_nbytes=0, locking=False)
    except OSError:
        raise Damaged(f"{path}: is missing or damaged. Delete it, and run `benchmark preprocess` again.") from None
    try:
        check_version(path, file.attrs.get("version"))
    except InputError:
        file.close()
        raise
    return file


def read_facts(shard: h5py.File) -> dict[str, Any]:
    spectra = {"level_sum": shard["level_sum"][:]} if "level_sum" in shard else {}
    return dict(json.loads(shard["facts"][()])) | spectra


def read_log(path: Path) -> Iterator[dict[str, Any]]:
    """One row for every window of a shard, kept or dropped."""
    with open_hdf5(path) as shard:
        for start in range(0, len(shard["log"]), 256):
            yield from map(json.loads, shard["log"][start : start + 256])
