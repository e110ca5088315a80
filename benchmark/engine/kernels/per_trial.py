"""The steps that learn nothing and treat each trial alone, and so run once for all folds."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.pipeline import Pipeline

from benchmark.methods.imagery.covariances import oas_covariance

_PER_TRIAL = {
    "pyriemann.estimation.Covariances",
    "pyriemann.estimation.Shrinkage",
    "pyriemann.estimation.BlockCovariances",
    "pyriemann.estimation.TimeDelayCovariances",
    "pyriemann.estimation.CrossSpectra",
    "pyriemann.estimation.CoSpectra",
    "pyriemann.estimation.Coherences",
    "moabb.pipelines.features.AugmentedDataset",
    "moabb.pipelines.features.FM",
    "moabb.pipelines.features.LogVariance",
    "moabb.pipelines.features.StandardScaler_Epoch",
    "moabb.pipelines.features.ExtendedSSVEPSignal",
}
FILTER_BANKS = {"moabb.pipelines.utils.FilterBank", "benchmark.methods.imagery.filter_bank.FilterBank"}
AUGMENTING = {"moabb.pipelines.features.AugmentedDataset", "benchmark.methods.imagery.augmented.AugmentedDataset"}
_REARRANGING = {*AUGMENTING, "moabb.pipelines.features.ExtendedSSVEPSignal"}
_LIBRARIES = ("benchmark.", "moabb.", "pyriemann.")  # `check` tests a user's claim only in a pipeline's own steps


def class_name(step: Any) -> str:
    return f"{type(step).__module__}.{type(step).__qualname__}"


def is_per_trial(step: Any) -> bool:
    """Whether the step learns nothing and treats each trial alone. A class says so in its own body."""
    if class_name(step) in FILTER_BANKS:
        inner = [one for _, one in step.estimator.steps] if type(step.estimator) is Pipeline else [step.estimator]
        return all(class_name(one).startswith(_LIBRARIES) and is_per_trial(one) for one in inner)
    if class_name(step) in _PER_TRIAL:
        # A function may be anything, and some estimators draw random numbers.
        return getattr(step, "estimator", "scm") in ("scm", "oas", "lwf", "cov", "corr")
    return vars(type(step)).get("per_trial") is True


def is_plain_oas(step: Any) -> bool:
    return class_name(step) == "pyriemann.estimation.Covariances" and step.estimator == "oas" and not step.kwds


class Rearranged:
    """All trials after a step that only moves samples about. They are quick to make and too large to keep."""

    def __init__(self, step: Any, before: Any) -> None:
        self.step, self.before = step, before
        self.shape = (len(before), *self[np.zeros(1, np.intp)].shape[1:])
        self.ndim = len(self.shape)

    def __len__(self) -> int:
        return len(self.before)

    def __getitem__(self, index: NDArray[np.intp]) -> Any:
        return np.asarray(self.step.transform(self.before[index]))


def transform_all(step: Any, whole: Any, groups: NDArray[np.intp]) -> Any:
    """Apply a fitted per-trial step to one group of trials after another, so that only one is in memory at a time."""
    if class_name(step) in _REARRANGING:
        return Rearranged(step, whole)
    members, found = [np.flatnonzero(groups == group) for group in np.unique(groups)], None
    for index in members:
        part = transform_alone(step, whole[index])
        if found is None:
            found = np.empty((len(groups), *part.shape[1:]), part.dtype)
        if part.shape != (len(index), *found.shape[1:]) or part.dtype != found.dtype:
            raise ValueError("its results differ in form")
        found[index] = part
    return found


def transform_alone(step: Any, data: Any) -> Any:
    """Apply a fitted per-trial step to all trials, which stay as they are."""
    if is_plain_oas(step) and are_trials(data):
        return np.stack([oas_covariance(trial) for trial in data])
    return np.asarray(step.transform(data.copy(order="K")))


def oas_covariances(trials: Any) -> Any:
    """`oas_covariance` of each of (trials, channels, samples), for trials so small that the calls cost the most."""
    (count, size, samples), diagonal = trials.shape, np.arange(trials.shape[1])
    centred = trials - trials.mean(axis=2, keepdims=True)
    covariances = centred @ centred.mT / samples
    power = (covariances**2).reshape(count, -1).mean(axis=1)
    variance = np.ascontiguousarray(covariances[:, diagonal, diagonal]).sum(axis=1) / size
    spread = (samples + 1) * (power - variance**2 / size)
    weight = np.minimum(np.divide(power + variance**2, spread, out=np.ones(count), where=spread != 0), 1.0)
    covariances *= (1.0 - weight)[:, None, None]
    covariances[:, diagonal, diagonal] += (weight * variance)[:, None]
    return covariances


def are_trials(data: Any) -> bool:
    shaped = type(data) is np.ndarray and data.dtype == np.float64 and data.ndim == 3 and min(data.shape[1:]) > 1
    return shaped and bool(np.isfinite(data).all())
