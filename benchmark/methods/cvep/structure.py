"""What a stimulus code says about the response to it: its events, and its relation to the other codes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from benchmark.methods.ssvep.algebra import Array

Indices = NDArray[np.intp]

# Seconds. Frames that do not last a whole number of samples come out one sample longer or shorter.
_SAME_DURATION = 0.00405


class Events(NamedTuple):
    """One entry for each event of each code."""

    code: Indices
    frame: Indices
    kind: Indices
    """From 0. Events of one kind evoke the same response."""


def flashes(frames: Array, rate: float, n_shown: int) -> Events:
    """The runs above the darkest level that begin in the first `n_shown` of (codes, frames), by level and duration."""
    starts = np.ones(frames.shape, dtype=bool)
    starts[:, 1:] = frames[:, 1:] != frames[:, :-1]
    code, frame = np.nonzero(starts)
    durations = np.diff(np.flatnonzero(starts), append=frames.size)
    kept = (frames[code, frame] > frames.min()) & (frame < n_shown)
    code, frame = code[kept], frame[kept]
    distinct, duration = np.unique(durations[kept], return_inverse=True)
    alike = np.cumsum(np.diff(distinct, prepend=0) / rate > _SAME_DURATION)[duration]
    level = np.unique(frames[code, frame], return_inverse=True)[1]
    return Events(code, frame, np.unique(level * (len(distinct) + 1) + alike, return_inverse=True)[1])


def edges(frames: Array, n_shown: int) -> Events:
    """The rises and falls in the first `n_shown` of (codes, frames). The screen was dark before."""
    steps = np.diff(frames[:, :n_shown], axis=1, prepend=frames.min())
    code, frame = np.nonzero(steps)
    return Events(code, frame, np.unique(steps[code, frame] < 0, return_inverse=True)[1])


def with_onsets(events: Events, n_codes: int) -> Events:
    """Add the start of the stimulation as a kind of its own."""
    added = (np.arange(n_codes), np.zeros(n_codes, np.intp), np.full(n_codes, events.kind.max(initial=-1) + 1))
    return Events(*map(np.concatenate, zip(events, added, strict=True)))


def structure_matrix(events: Events, onsets: Indices, n_codes: int, n_samples: int, n_lags: int) -> csr_array:
    """(codes x samples, kinds x lags): it turns the response to each kind into the response to each code.

    `onsets` is the sample of each event. Few events overlap at any time, so the matrix is nearly empty.
    """
    samples = onsets[:, None] + np.arange(n_lags)
    inside = (samples >= 0) & (samples < n_samples)
    rows = (events.code[:, None] * n_samples + samples)[inside]
    columns = (events.kind[:, None] * n_lags + np.arange(n_lags))[inside]
    shape = (n_codes * n_samples, (events.kind.max() + 1) * n_lags)
    return csr_array((np.ones(len(rows)), (rows, columns)), shape=shape)


def circular_shifts(codes: Array) -> Indices | None:
    """By how many frames each of (codes, frames) lags the first. None unless all are shifts of it."""
    overlap = np.fft.irfft(np.fft.rfft(codes) * np.fft.rfft(codes[0]).conj(), codes.shape[1])
    shifts = overlap.argmax(axis=1)
    are_shifts = all(np.array_equal(np.roll(codes[0], by), code) for by, code in zip(shifts, codes, strict=True))
    return shifts if are_shifts else None
