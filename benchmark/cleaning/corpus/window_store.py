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


class WindowOrigin(NamedTuple):
    source: str
    """The recording's file."""
    subject: str
    start: float
    """Seconds from the recording's first sample."""
    stop: float


class WindowStore:
    """Reads the windows that `preprocess` kept, in any order. It can be sent to other processes.

    `len(store)` counts the windows, and `store[7]` reads one.

    Parameters
    ----------
    folder : path
        The `out` of `preprocess`.

    Attributes
    ----------
    channels : tuple of str
        The rows of each window.
    sfreq : float
        The sampling rate in hertz.
    n_samples : int
        In a window.
    subjects : ndarray of shape (windows,)
        The subject of each window, for splits by subject.
    settings : dict
        The cleaning keys that made the store.
    digest : str
        Of the content: equal digests mean equal windows, in the same order and of the same subjects.

    Examples
    --------
    >>> import mne, numpy as np
    >>> from benchmark.api.preprocessing import preprocess
    >>> volts = 2e-5 * np.random.default_rng(0).standard_normal((2, 1000))
    >>> raw = mne.io.RawArray(volts, mne.create_info(["C3", "C4"], 100, "eeg"), verbose="error")
    >>> _ = raw.save("sub-01_raw.fif", verbose="error")
    >>> _ = preprocess("sub-01_raw.fif", "corpus", cleaning={"preset": "baseline", "window": 5}, jobs=1, report=False)
    >>> store = WindowStore("corpus")
    >>> len(store), store[1].shape, store.origin(1)[1:]
    (2, (19, 1280), ('sub-01', 5.0, 10.0))
    >>> store.close()
    """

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
        """Read a window, or a part of it without the rest.

        Parameters
        ----------
        window : int
            Its number in the store, from 0.
        start : int, default 0
            The first sample.
        stop : int, optional
            The sample after the last. Default: the end.

        Returns
        -------
        ndarray of shape (channels, samples)
            In volts, in single precision.
        """
        shard, row = self._locate(window)
        return np.asarray(self._data(shard)[row, :, start:stop])

    def origin(self, window: int) -> WindowOrigin:
        """Tell where a window came from.

        Parameters
        ----------
        window : int
            Its number in the store, from 0.

        Returns
        -------
        WindowOrigin
            A named tuple: the `source` file, the `subject`, and `start` and `stop` in seconds of the recording.
        """
        shard, _ = self._locate(window)
        return WindowOrigin(self._sources[shard], self._subjects[shard], *self._spans[window].tolist())

    @property
    def subjects(self) -> NDArray[np.str_]:
        """The subject of each window."""
        return np.repeat(self._subjects.astype(str), self._counts)

    def logs(self) -> Iterator[tuple[dict[str, Any], Iterator[dict[str, Any]]]]:
        """Go through what cleaning noted, recording by recording.

        Yields
        ------
        facts : dict
            Of the recording, such as its `source`, `subject`, `sfreq` and `channels`.
        rows : iterator of dict
            One for each window, the dropped ones too.
        """
        for name in self._shards:
            with open_hdf5(self.folder / FOLDER / name) as shard:
                facts = read_facts(shard)
            yield facts, read_log(self.folder / FOLDER / name)

    def close(self) -> None:
        """Close the files that are open. A later read opens them again."""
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
