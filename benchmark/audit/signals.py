"""What the audit needs to know of a subject's signals, small enough to send from a worker."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from benchmark.audit.copies import SAMPLES_PER_ENTRY, SKETCH_SIZE, sketch
from benchmark.audit.overlaps import find_overlaps
from benchmark.paradigms.trials import Trials

_FLAT = 1e-4  # of the amplitude of the trial's median channel
_BATCH_VALUES = 1 << 18


@dataclass(frozen=True, kw_only=True)
class Inspection:
    sketches: NDArray[np.float32]
    """(trials, SKETCH_SIZE), to find copies by."""
    amplitudes: NDArray[np.float32]
    """The standard deviation of each trial's median channel, in microvolts."""
    flat: dict[str, int]
    """Channel: the number of trials in which it is flat."""
    not_finite: dict[str, int]
    """Channel: the number of trials in which it holds NaN or infinity."""
    overlaps: NDArray[np.intp]
    """For trials without times, the pairs that `find_overlaps` gives."""
    joined: bool
    """Whether the loader joined single trials into a recording, so that their order says nothing about time."""


def inspect_trials(trials: Trials) -> Inspection:
    """Only the search for NaN reads every sample; the rest needs 256 samples of each trial that has times."""
    data = trials.data if trials.data.ndim == 4 else trials.data[..., None]
    count, channels, samples, bands = data.shape
    at = np.linspace(0, max(samples - 2, 0), SKETCH_SIZE * SAMPLES_PER_ENTRY).astype(np.intp)
    sketches = np.zeros((count, SKETCH_SIZE), dtype=np.float32)
    spread, finite = np.zeros((count, channels)), np.ones((count, channels), dtype=bool)
    batch = max(1, _BATCH_VALUES // (channels * len(at) * bands))
    with np.errstate(all="ignore"):
        for start in range(0, count, batch):
            rows = slice(start, start + batch)
            finite[rows] = np.isfinite(data[rows].sum(axis=(2, 3)))
            here, after = (_all_bands(data[rows], index) for index in (at, np.minimum(at + 1, samples - 1)))
            here[~finite[rows]] = after[~finite[rows]] = 0
            sketches[rows] = sketch(after - here)
            spread[rows] = here.std(axis=-1)
    amplitudes = np.median(spread, axis=1)
    flat = finite & (spread <= np.maximum(_FLAT * amplitudes, 1e-9 * spread.max(axis=1, initial=0))[:, None])
    return Inspection(
        sketches=sketches,
        amplitudes=amplitudes.astype(np.float32),
        flat=_counts(trials.channels, flat),
        not_finite=_counts(trials.channels, ~finite),
        overlaps=find_overlaps(data[..., 0]) if np.isnan(trials.origins.start).any() else np.empty((0, 2), np.intp),
        joined=any("to create continuous data" in note for note in trials.notes),  # moabb's words
    )


def _all_bands(data: NDArray[np.float64], samples: NDArray[np.intp]) -> NDArray[np.float64]:
    """The sum of a filter bank's bands at some samples: close to the broad band, which tells trials apart best."""
    picked = data.take(samples, axis=2)
    return picked[..., 0] if data.shape[-1] == 1 else np.einsum("ictb->ict", picked)


def _counts(channels: tuple[str, ...], affected: NDArray[np.bool_]) -> dict[str, int]:
    return {name: count for name, count in zip(channels, affected.sum(axis=0).tolist(), strict=True) if count}
