"""One subject's trials, through a cache on disk that is keyed by content."""

import json
import os
import struct
import zipfile
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmark.atomic import replacing
from benchmark.cache import cache_folder, cache_limit, trim_cache
from benchmark.datasets.base import Dataset
from benchmark.definitions.fingerprint import fingerprint, library_version
from benchmark.digests import digest, source_digest
from benchmark.errors import InputError
from benchmark.paradigms.base import Paradigm
from benchmark.paradigms.trials import Origins, Trials

_FORMAT = 2
_PLAIN_FIELDS = ("sfreq", "channels", "tmin", "facts", "info", "epoching", "left_out", "notes", "source")


@dataclass(frozen=True)
class TrialLoader:
    dataset: Dataset
    paradigm: Paradigm
    subject: str
    seed: int

    def load(self, for_reload: bool = True) -> tuple[Trials, str]:
        """The trials, and the cache key with which `reload` gets the same ones again."""
        content = self._content()
        key = self._key(content)
        if key and (cached := _read(key)):
            return replace(cached, checksum=content or ""), key
        trials = self._cut()
        # Asked again, since the files may have been downloaded or changed meanwhile.
        now = self._content()
        cache_key = key if key and now == content else trials.digest()
        if for_reload or cache_key == key:
            _write(cache_key, trials)
        return replace(trials, checksum=now or ""), cache_key

    def reload(self, cache_key: str) -> Trials:
        if cached := _read(cache_key):
            return cached
        trials = self._cut()
        if cache_key not in (self._key(self._content()), trials.digest()):
            raise InputError(
                f"{self.dataset.name}, subject {self.subject}: the data changed during the run, or differs between "
                "workers. Run again once the files are final."
            )
        _write(cache_key, trials)
        return trials

    def mapped(self, cache_key: str, shape: tuple[int, ...]) -> NDArray[np.float64] | None:
        """The signals as a read-only map of the cache's file, if it has them. Only `reload` checks its content."""
        with suppress(OSError, ValueError, struct.error), _path(cache_key).open("rb") as file:
            # They are the first member of an archive that is not compressed.
            file.seek(30 + sum(struct.unpack("<26xHH", file.read(30))))
            np.lib.format.read_magic(file)
            if np.lib.format.read_array_header_1_0(file) == (shape, False, np.dtype(np.float64)):
                return np.asarray(np.memmap(file, np.float64, "r", file.tell(), shape))
        return None

    def _cut(self) -> Trials:
        from benchmark.paradigms.cutting import cut_subject

        return cut_subject(self.dataset, self.paradigm, self.subject, self.seed)

    def _content(self) -> str | None:
        kind = type(self.dataset)
        if not kind.__module__.startswith("benchmark.") and "fingerprint" not in vars(kind):
            return None  # a user's subclass may read files that its parent knows nothing of
        return self.dataset.fingerprint(self.subject, self.paradigm.classes_for(self.dataset))

    def _key(self, content: str | None) -> str | None:
        if content is None:
            return None
        cleaned = self.paradigm.cleaning is not None
        return digest(
            [
                _FORMAT,
                content,
                self.subject,
                self.dataset.name,
                self.seed if cleaned or self.dataset.simulated else None,
            ],
            # Dumped as text, since the order of the events can decide which classes are taken.
            [
                [json.dumps(part.settings()), fingerprint(type(part)), part._own_source]
                for part in (self.dataset, self.paradigm)
            ],
            source_digest(__name__),
            [library_version(name) for name in ("mne", "numpy", "scipy", "moabb", "pandas", "mne_bids", "pyxdf")],
            [library_version(name) for name in ("meegkit", "mne_icalabel", "picard") if cleaned],
        )


def _path(key: str) -> Path:
    return cache_folder("trials") / f"{key}.npz"


def _read(key: str) -> Trials | None:
    try:
        with np.load(_path(key)) as file:  # the archive's checksums reveal a damaged file
            arrays = dict(file)
    except (OSError, ValueError, EOFError, KeyError, NotImplementedError, zipfile.BadZipFile):
        return None
    with suppress(OSError):
        os.utime(_path(key))
    plain = json.loads(arrays.pop("plain").item())
    if plain.pop("format") != _FORMAT:
        return None
    plain |= {name: tuple(plain[name]) for name in ("channels", "left_out", "notes")}
    return Trials(data=arrays.pop("data"), origins=Origins(**arrays, values=plain.pop("values")), **plain)


def _write(key: str, trials: Trials) -> None:
    if trials.data.nbytes > cache_limit():
        return
    plain = json.dumps(
        {"format": _FORMAT, "values": trials.origins.values} | {name: getattr(trials, name) for name in _PLAIN_FIELDS}
    )
    with suppress(OSError):  # a full or read-only cache only costs time
        with replacing(_path(key)) as scratch:
            np.savez(scratch, allow_pickle=False, data=trials.data, plain=np.array(plain), **trials.origins.columns())
        trim_cache()
