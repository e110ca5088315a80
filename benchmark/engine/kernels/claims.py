"""Tests a step's claim to be `per_trial`. A false one would carry test trials into training."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.base import clone
from sklearn.model_selection import ParameterGrid
from sklearn.pipeline import Pipeline

from benchmark.definitions.pipelines import Grid
from benchmark.engine.kernels.per_trial import class_name

_TRIALS = 12  # that are tried alone
_GRID_POINTS = 20


def false_claim(estimator: Any, grid: Grid, trials: NDArray[np.float64], labels: NDArray[Any]) -> str | None:
    """What is wrong with the first of a pipeline's own steps that says `per_trial = True` and is not, or None.

    Each such step is tried on what reaches it, at some points of the grid. Other failures are left to the fit to tell.
    """
    points = ParameterGrid(grid or [{}])
    for number in np.unique(np.linspace(0, len(points) - 1, _GRID_POINTS).astype(int)):
        model = clone(estimator).set_params(**clone(points[int(number)], safe=False))
        steps, data = _steps_of(model)[:-1], trials
        while any(map(_claims, steps)):
            step = steps.pop(0)
            try:
                following = clone(step).fit(data.copy(), labels).transform(data.copy())
            except Exception:
                break
            if _claims(step) and (fault := breach(step, data, labels)):
                return (
                    f"{type(step).__name__} says `per_trial = True`, but {fault}. It would be applied to training and "
                    "test trials together. Remove that line, and it is fitted in each fold."
                )
            data = following
    return None


def breach(step: Any, data: Any, labels: NDArray[Any]) -> str | None:
    """How the step departs from learning nothing and treating each trial alone, on these trials."""
    fitted = clone(step).fit(data.copy(), labels)
    expected = np.asarray(fitted.transform(data.copy()))
    if expected.ndim == 0 or len(expected) != len(data):
        return "it does not return one result for each trial"
    if not _same(fitted.transform(data.copy()), expected):
        return "it gives another result each time"
    order = np.random.default_rng(0).permutation(len(data))
    parts = [order, order[: len(order) // 2], *order[:_TRIALS, None]]
    try:
        if not all(_same(fitted.transform(data[part]), expected[part]) for part in parts):
            return "its result for one trial depends on the other trials"
        if not all(
            _same(clone(step).fit(data[part], labels[part]).transform(data.copy()), expected) for part in parts[1:4]
        ):
            return "its result depends on the trials that it was fitted on"
    except Exception as error:
        return f"it fails on a part of the trials ({type(error).__name__}: {error})"
    return None


def _claims(step: Any) -> bool:
    return vars(type(step)).get("per_trial") is True and not class_name(step).startswith("benchmark.")


def _steps_of(model: Any) -> list[Any]:
    if type(model) is not Pipeline:
        return [model] if hasattr(model, "fit") else []  # and not "passthrough"
    return [inner for _, step in model.steps for inner in _steps_of(step)]


def _same(found: Any, expected: NDArray[Any]) -> bool:
    """But for rounding, which may differ with the number of trials in a product."""
    found = np.asarray(found)
    if found.shape != expected.shape or expected.dtype.kind not in "fc":
        return bool(np.array_equal(found, expected))
    sizes = np.abs(np.nan_to_num(expected, posinf=0, neginf=0)).max(axis=0)
    noise = 3e-5 * sizes + 3e-6 * sizes.max(initial=0)  # a network computes in single precision, whatever it returns
    return bool(np.allclose(found, expected, rtol=0, atol=noise, equal_nan=True))
