"""The window store: a folder with `store.json`, one shard for each recording, and an index over the shards."""

import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np
from numpy.typing import NDArray

from benchmark.atomic import replacing
from benchmark.cleaning.corpus.shards import (
    FOLDER,
    FORMAT_VERSION,
    check_version,
    open_hdf5,
    read_facts,
    read_log,
    shards_in,
)
from benchmark.definitions.text import read_text
from benchmark.digests import digest
from benchmark.errors import InputError

MANIFEST = "store.json"
INDEX = "index.h5"
_OPEN_SHARDS = 32


class Origin(NamedTuple):
    source: str
    """The recording's file."""
    subject: str
    start: float
    """Seconds from the recording's first sample."""
    stop: float


class WindowStore:
    """Reads the windows that `benchmark preprocess` kept, in any order. It can be sent to other processes."""

    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder).expanduser().resolve()
        manifest = read_manifest(self.folder)
        if not (self.folder / INDEX).is_file():
            raise InputError(f"{folder}: is unfinished. Run the same `benchmark preprocess` again to complete it.")
        self.channels: tuple[str, ...] = tuple(manifest["channels"])
        self.sfreq: float = manifest["sfreq"]
        self.n_samples: int = manifest["n_samples"]
        self.settings: dict[str, Any] = manifest["cleaning"]
        with open_hdf5(self.folder / INDEX) as index:
            self.digest: str = index.attrs["digest"]
            """Of the content: equal digests mean equal windows, in the same order and of the same subjects."""
            self._shards, self._sources, self._subjects = (
                index[name].asstr()[:] for name in ("shards", "sources", "subjects")
            )
            self._counts, self._spans = index["counts"][:], index["spans"][:]
        self._ends = np.cumsum(self._counts)
        self._open: dict[int, h5py.Dataset] = {}
        self._process = os.getpid()

    def __len__(self) -> int:
        return len(self._spans)

    def __getitem__(self, window: int) -> NDArray[np.float32]:
        return self.read(window)

    def read(self, window: int, start: int = 0, stop: int | None = None) -> NDArray[np.float32]:
        """Samples `start` to `stop` of one window: (channels, samples), in volts."""
        shard, row = self._locate(window)
        return np.asarray(self._data(shard)[row, :, start:stop])

    def origin(self, window: int) -> Origin:
        shard, _ = self._locate(window)
        return Origin(self._sources[shard], self._subjects[shard], *self._spans[window].tolist())

    @property
    def subjects(self) -> NDArray[np.str_]:
        """The subject of each window."""
        return np.repeat(self._subjects.astype(str), self._counts)

    def logs(self) -> Iterator[tuple[dict[str, Any], Iterator[dict[str, Any]]]]:
        """For each recording, its facts and the log rows of all its windows, the dropped ones too."""
        for name in self._shards:
            with open_hdf5(self.folder / FOLDER / name) as shard:
                yield read_facts(shard), read_log(shard)

    def close(self) -> None:
        while self._open:
            self._open.popitem()[1].file.close()

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_open": {}}

    def _locate(self, window: int) -> tuple[int, int]:
        if not -len(self) <= window < len(self):
            raise IndexError(f"there is no window {window} among the {len(self)} of {self.folder}")
        window %= len(self)
        shard = int(np.searchsorted(self._ends, window, side="right"))
        return shard, int(window - self._ends[shard] + self._counts[shard])

    def _data(self, shard: int) -> h5py.Dataset:
        if self._process != os.getpid():  # HDF5 handles must not be shared with a forked process
            self._open, self._process = {}, os.getpid()
        if shard not in self._open:
            if len(self._open) >= _OPEN_SHARDS:
                self._open.pop(next(iter(self._open))).file.close()
            self._open[shard] = open_hdf5(self.folder / FOLDER / self._shards[shard])["data"]
        return self._open[shard]


def is_store(folder: str | Path) -> bool:
    return (Path(folder).expanduser() / MANIFEST).is_file()


def read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / MANIFEST
    if not path.is_file():
        raise InputError(f"{folder}: is not a window store. Make one with `benchmark preprocess INPUT --out DIR`.")
    try:
        manifest = dict(json.loads(read_text(path)))
    except (ValueError, TypeError):
        manifest = {}
    if "version" in manifest:
        check_version(path, manifest["version"])
    if not {"version", "channels", "sfreq", "n_samples", "cleaning"} <= manifest.keys():
        raise InputError(f"{path}: is damaged. Restore it, or preprocess into a new folder.")
    return manifest


def write_manifest(folder: Path, manifest: dict[str, Any]) -> None:
    with replacing(folder / MANIFEST) as scratch:
        scratch.write_text(json.dumps({"version": FORMAT_VERSION} | manifest, indent=1) + "\n", encoding="utf-8")


def write_index(folder: Path) -> None:
    """List the windows of all shards, which completes the store. The order does not depend on who wrote when."""
    entries = []
    for path in shards_in(folder):
        with open_hdf5(path) as shard:
            facts = read_facts(shard)
            entries.append((facts["source"], facts["subject"], path.name, facts["digest"], shard["spans"][:]))
    entries.sort(key=lambda entry: entry[0])
    with replacing(folder / INDEX) as scratch, h5py.File(scratch, "w", locking=False) as index:
        index.attrs["version"] = FORMAT_VERSION
        index.attrs["digest"] = digest([(subject, content) for _, subject, _, content, spans in entries if len(spans)])
        for column, name in enumerate(("sources", "subjects", "shards")):
            index[name] = np.array([entry[column] for entry in entries], dtype=h5py.string_dtype())
        index["counts"] = np.array([len(entry[-1]) for entry in entries], dtype=np.int64)
        index["spans"] = np.concatenate([np.empty((0, 2)), *(entry[-1] for entry in entries)])
