"""The trials of several subjects as one array that stays on disk. Only the trials that are asked for enter memory."""

import tempfile
import weakref
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import IO, Any, Protocol

import numpy as np
from numpy.typing import NDArray

from benchmark.cache import cache_limit
from benchmark.datasets.channels import match_channels
from benchmark.paradigms.joining import align_datasets, join_trials, resample
from benchmark.paradigms.trials import Trials

Floats = NDArray[np.float64]


class Source(Protocol):
    """Where one subject's trials come from. `benchmark.paradigms.loader.TrialLoader` is one."""

    def reload(self, cache_key: str) -> Trials: ...
    def mapped(self, cache_key: str, shape: tuple[int, ...]) -> Floats | None: ...


@dataclass(frozen=True)
class Part:
    """One subject's trials, and what makes them fit the others'."""

    source: Source
    cache_key: str
    shape: tuple[int, ...]
    """As they were cut."""
    sfreq: float
    rate: float | None
    """To which they are resampled, if they are."""
    first: int
    """The first sample that is used, before resampling."""
    length: int
    picks: tuple[int, ...]

    def read(self) -> Floats:
        return np.ascontiguousarray(self.conformed(self.source.reload(self.cache_key).data))

    def conformed(self, data: Floats) -> Floats:
        data = resample(data[:, :, self.first :], self.sfreq, self.rate, axis=2)[:, :, : self.length]
        return data if self.picks == tuple(range(data.shape[1])) else data[:, self.picks]


def without_signal(trials: Trials) -> Trials:
    """All that is known about the trials. `data` has no rows, and only tells the shape of one."""
    return replace(trials, data=np.empty((0, *trials.data.shape[1:])))


def plan_join(
    subjects: Sequence[tuple[Source, str, Trials]], align: str | None, intersect: bool, trim: bool
) -> tuple[Trials, list[Part]]:
    """What `align_datasets` and `join_trials` would give, `without_signal`, and how to get each subject's share of it.

    Each subject comes with its cache key and its trials `without_signal`.
    """
    aligned = cut = [trials for _, _, trials in subjects]
    if align:  # on one blank trial each, since MNE resamples no empty array
        blanks = [replace(one, data=np.broadcast_to(0.0, (1, *one.data.shape[1:]))) for one in cut]
        aligned = list(map(without_signal, align_datasets(blanks, by_event=align == "event")))
    joined = join_trials(aligned, intersect, trim)
    return joined, [
        Part(
            source,
            cache_key,
            shape=(len(before.origins), *before.data.shape[1:]),
            sfreq=before.sfreq,
            rate=None if after.sfreq == before.sfreq else after.sfreq,
            first=round((after.tmin - before.tmin) * before.sfreq),
            length=joined.data.shape[2],
            picks=_places(joined.channels, before.channels),
        )
        for (source, cache_key, before), after in zip(subjects, aligned, strict=True)
    ]


def _places(wanted: tuple[str, ...], among: tuple[str, ...]) -> tuple[int, ...]:
    found = range(len(among)) if wanted == among else match_channels(wanted, among)
    return tuple(index for index in found if index is not None)


class _Shelf:
    """Maps a subject anew for each access, since a map that stays open keeps its pages in the process's memory.

    The map is of the cache's own file, whose pages all workers of a machine share. What the cache does not hold in the
    form that is needed goes to a temporary file, so that no subject is cut or resampled again for each fold.
    """

    def __init__(self, parts: Sequence[Part], trial: tuple[int, ...]) -> None:
        self.parts, self.trial = parts, trial
        self._fits_cache = sum(8 * int(np.prod(part.shape)) for part in parts) <= cache_limit()
        self._in_cache: set[int] = set()
        self._offsets: dict[int, int] = {}  # in the temporary file
        self._in_memory: dict[int, Floats] = {}
        self._file: IO[bytes] | None = None

    def take(self, number: int, rows: NDArray[np.intp]) -> Floats:
        part = self.parts[number]
        if number not in self._offsets and number not in self._in_memory:
            if (mapped := self._from_cache(number)) is not None:
                return part.conformed(mapped[rows])
            self._set_aside(number, part.read())
        if number in self._in_memory:
            return self._in_memory[number][rows]
        assert self._file
        shape = (part.shape[0], *self.trial)
        return np.asarray(np.memmap(self._file, np.float64, "r", self._offsets[number], shape)[rows])

    def _from_cache(self, number: int) -> Floats | None:
        part = self.parts[number]
        if part.rate or (not self._fits_cache and number not in self._in_cache):
            return None
        if number not in self._in_cache:
            part.source.reload(part.cache_key)  # which checks the file, and writes it again if it is damaged or gone
            self._in_cache.add(number)
        return part.source.mapped(part.cache_key, part.shape)

    def _set_aside(self, number: int, data: Floats) -> None:
        try:
            if not self._file:
                self._file = tempfile.TemporaryFile(prefix="benchmark-", buffering=0)  # noqa: SIM115
                weakref.finalize(self, self._file.close)
            offset = self._file.seek(0, 2)
            data.tofile(self._file)
            self._offsets[number] = offset
        except OSError:  # a full disk
            self._in_memory[number] = data


class Joined:
    """Stands in for `Trials.data`. An index of trials gives a new array; `[:, channels]` gives another such view."""

    def __init__(self, shelf: _Shelf, channels: NDArray[np.intp] | None = None) -> None:
        self._shelf, self._channels = shelf, channels
        self._starts = np.cumsum([0, *(part.shape[0] for part in shelf.parts)])
        count, *rest = shelf.trial
        self.shape = (int(self._starts[-1]), count if channels is None else len(channels), *rest)
        self.ndim = len(self.shape)

    @classmethod
    def of(cls, parts: Sequence[Part], joined: Trials) -> "Joined":
        """Takes what `plan_join` gives."""
        return cls(_Shelf(parts, joined.data.shape[1:]))

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, tuple):
            trials, picks = index
            assert trials == slice(None)
            known = np.arange(self.shape[1]) if self._channels is None else self._channels
            return Joined(self._shelf, known[picks])
        index = np.arange(len(self))[index]
        found, owners = np.empty((len(index), *self.shape[1:])), np.searchsorted(self._starts, index, "right") - 1
        for number in np.unique(owners).tolist():
            its = owners == number
            data = self._shelf.take(number, index[its] - self._starts[number])
            found[its] = data if self._channels is None else data[:, self._channels]
        return found

    def __mul__(self, factor: float) -> Floats:
        """All trials in another unit, as MNE's epochs need them."""
        data: Floats = self[:]
        data *= factor
        return data

    def fetch(self) -> None:
        """Have every subject ready, so that cutting one again is not counted as a pipeline's time."""
        for number in range(len(self._shelf.parts)):
            self._shelf.take(number, np.zeros(1, np.intp))
