"""Exact order statistics of rows, without sorting long ones. PREP needs a dozen for each channel of each window."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmark.cleaning.signals import Floats

_SHORT = 512  # NumPy sorts up to this many values in registers, ten times as fast a value as it sorts more
_REACH = 40  # 3.5 standard errors of a quantile's rank in a sample of that size


def sorted_quantile(ordered: NDArray[Any], share: float) -> Floats:
    """Hazen's quantile along the sorted last axis."""
    below, above, weight = _ranks(ordered.shape[-1], share)
    return ordered[..., below] + (ordered[..., above].astype(float) - ordered[..., below]) * weight


def quantile(rows: NDArray[Any], share: float) -> Floats:
    """Hazen's quantile of each of (rows, values). A sample brackets it, and only what lies between is sorted."""
    if rows.shape[1] <= 2 * _SHORT:
        return sorted_quantile(np.sort(rows), share)
    below, above, weight = _ranks(rows.shape[1], share)
    sample = np.sort(rows[:, np.linspace(0, rows.shape[1] - 1, _SHORT).astype(int)])
    lows, highs = sample[:, np.clip(int(share * _SHORT) + np.array([-_REACH, _REACH]), 0, _SHORT - 1)].T
    pairs = np.empty((len(rows), 2))
    for pair, row, low, high in zip(pairs, rows, lows, highs, strict=True):
        under = row < low
        skipped, between = int(np.count_nonzero(under)), row.compress((row <= high) ^ under)
        if not skipped <= below <= above < skipped + len(between):  # the sample misled
            skipped, between = 0, row.copy()
        between.sort()
        pair[:] = between[below - skipped], between[above - skipped]
    return pairs[:, 0] + (pairs[:, 1] - pairs[:, 0]) * weight


def mad(rows: NDArray[Any]) -> Floats:
    """The median absolute deviation of each row."""
    deviations = rows - quantile(rows, 0.5).astype(rows.dtype)[:, None]
    return quantile(np.abs(deviations, out=deviations), 0.5)


def mad_within(values: NDArray[Any], limit: float) -> NDArray[np.bool_]:
    """Whether the MAD along the last axis is at most `limit`, which it seldom is.

    If it is, half of the values lie within 2 `limit` of each other, so two of them are at most two steps apart.
    """
    suspects = np.zeros(values.shape[:-1], dtype=bool) | (values.shape[-1] < 8)
    for lag in (1, 2):
        suspects |= (np.abs(values[..., lag:] - values[..., :-lag]) <= 2 * limit).any(axis=-1)
    suspects[suspects] = mad(values[suspects]) <= limit
    return suspects


def robust_sd(rows: NDArray[Any]) -> Floats:
    return 0.7413 * (quantile(rows, 0.75) - quantile(rows, 0.25))


def _ranks(count: int, share: float) -> tuple[int, int, float]:
    position = min(max(share * count - 0.5, 0), count - 1)
    return int(position), min(int(position) + 1, count - 1), position % 1
