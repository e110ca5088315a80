"""Finds channels that the others determine, as after an average reference, an interpolation or ICA."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmark.engine.steps import Step
from benchmark.paradigms.trials import Trials

_NOTHING = 1e-9  # of the largest variance: below the rounding of samples in single precision, squared, with a margin
_REGULARISED = ("oas", "lwf", "sch")
_FEW = 8  # trials: most runs show in so many that their rank is full, and no shorter run can show that it is not


def needs_full_rank(steps: Sequence[Step]) -> bool:
    """Whether pyRiemann is to estimate covariances with no regularisation."""
    parts = [part for step in steps for part in step.parts if type(part).__module__.startswith("pyriemann.")]
    estimators = [getattr(part, name, None) for part in parts for name in ("estimator", "xdawn_estimator")]
    is_shrunk = any(type(part).__name__ == "Shrinkage" for part in parts)
    return not is_shrunk and any(isinstance(one, str) and one not in _REGULARISED for one in estimators)


def redundant_channels(trials: Trials) -> list[int]:
    """Without these, every run has full rank. Like a mark on a bad channel, that is a property of the recording."""
    if trials.data.ndim < 3:
        return []
    kept = list(range(trials.data.shape[1]))
    runs, sessions = (trials.origins.groups("dataset", "subject", "session", *more) for more in (["run"], []))
    pieces = np.where(np.bincount(runs)[runs] < _FEW, -1 - sessions, runs)
    for piece in np.unique(pieces):
        index = np.flatnonzero(pieces == piece)
        if len(index) >= _FEW and _redundant(trials.data[index[:_FEW]][:, kept]):
            dropped = _redundant(trials.data[index][:, kept])
            kept = [channel for at, channel in enumerate(kept) if at not in dropped]
    return [channel for channel in range(trials.data.shape[1]) if channel not in kept] if kept else []


def _redundant(data: NDArray[Any]) -> list[int]:
    from scipy.linalg import qr

    signal = np.moveaxis(data - data.mean(axis=2, keepdims=True), 1, 0).reshape(data.shape[1], -1)
    if signal.shape[1] < 4 * len(signal):
        return []
    products = signal @ signal.T
    sizes = np.sqrt(products.diagonal())
    sizes = np.where(sizes > _NOTHING * np.median(sizes), sizes, np.inf)  # a flat channel is a direction of its own
    values, vectors = np.linalg.eigh(products / np.outer(sizes, sizes))
    empty = vectors[:, values <= _NOTHING * values[-1]]
    return sorted(qr(empty.T, pivoting=True)[2][: empty.shape[1]].tolist()) if empty.size else []
