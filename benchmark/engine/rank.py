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


def ignores_channel_order(steps: Sequence[Step]) -> bool:
    """Whether a channel can be left out without another taking its place in a step that counts on positions."""
    first = type(steps[0].estimator)
    is_spatial = first.__module__.startswith(("pyriemann.", "benchmark.", "moabb.", "mne.decoding.csp"))
    return is_spatial and not first.__name__.startswith("Block")


class Ranks:
    """Like a mark on a bad channel, the rank is a property of a run, which is read from all of it without labels."""

    def __init__(self, trials: Trials) -> None:
        self._data = trials.data
        runs, sessions = (trials.origins.groups("dataset", "subject", "session", *more) for more in (["run"], []))
        self._pieces = np.where(np.bincount(runs)[runs] < _FEW, -1 - sessions, runs)
        self._found: dict[tuple[int, tuple[int, ...]], tuple[int, ...]] = {}

    def independent(self, used: NDArray[np.intp]) -> tuple[int, ...]:
        """The channels with which every run of these trials has full rank."""
        kept = tuple(range(self._data.shape[1]))
        for piece in np.unique(self._pieces[used]).tolist() if len(self._data.shape) > 2 else ():
            if (piece, kept) not in self._found:
                index, dropped = np.flatnonzero(self._pieces == piece), []
                if len(index) >= _FEW and _redundant(self._data[index[:_FEW]][:, kept]):
                    dropped = _redundant(self._data[index][:, kept])
                self._found[piece, kept] = tuple(channel for at, channel in enumerate(kept) if at not in dropped)
            kept = self._found[piece, kept] or kept  # a run that is all flat fails alone
        return kept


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
