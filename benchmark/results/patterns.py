"""The spatial patterns of a pipeline's CSP or xDAWN step, for the report's pictures."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from sklearn.base import clone

from benchmark.definitions.pipelines import Pipeline, parts_of
from benchmark.paradigms.trials import Trials

MOST_PATTERNS = 6
_SPATIAL = re.compile("csp|xdawn", re.IGNORECASE)
# After any other step a row may no longer be an electrode, and a map of it would mislead.
_KEEP_CHANNELS = ("Covariances", "BandCovariances", "Shrinkage", "FilterEstimator", "TemporalFilter")


def spatial_steps(pipeline: Pipeline) -> list[Any]:
    """Its steps up to the one with patterns. Empty if it has none that lie on the scalp."""
    steps = [step for _, step in getattr(pipeline.estimator, "steps", ()) if hasattr(step, "fit")]
    for number, step in enumerate(steps):
        if any(_SPATIAL.search(type(part).__name__) for part in parts_of(step)):
            return steps[: number + 1]
        if type(step).__name__ not in _KEEP_CHANNELS:
            break
    return []


def patterns_of(steps: list[Any], trials: Trials) -> dict[str, list[float]]:
    """Fit `spatial_steps` on all trials. By name, a weight for each channel, of which the largest is 1."""
    labels = trials.origins.y
    classes = dict(zip(np.unique(labels).tolist(), trials.origins.classes.tolist(), strict=True))
    data = trials.data.copy()
    for step in steps[:-1]:
        data = clone(step).fit_transform(data, labels)
    fitted = list(_with_patterns(clone(steps[-1]).fit(data, labels)))
    found = {}
    for number, step in enumerate(fitted, 1):
        prefix = f"filter set {number}, " * (len(fitted) > 1)
        for name, weights in list(_named(step, classes))[: max(1, MOST_PATTERNS // len(fitted))]:
            if weights.shape == (len(trials.channels),) and np.isfinite(weights).all() and weights.any():
                found[prefix + name] = np.round(weights / weights[np.abs(weights).argmax()], 3).tolist()
    return dict(list(found.items())[:MOST_PATTERNS])


def _with_patterns(step: Any) -> Iterator[Any]:
    if hasattr(step, "patterns_"):
        yield step
        return
    for name, value in vars(step).items():
        for part in value if isinstance(value, list | tuple) else [value]:
            if name.endswith("_") and hasattr(part, "fit"):
                yield from _with_patterns(part)


def _named(step: Any, classes: dict[Any, str]) -> Iterator[tuple[str, Any]]:
    patterns = np.real(step.patterns_)
    if "xdawn" not in type(step).__name__.casefold():
        used = getattr(step, "n_components", None) or len(patterns)  # MNE keeps the patterns that it does not use
        yield from ((f"CSP {number}", row) for number, row in enumerate(patterns[:used], 1))
        return
    by_class = patterns.reshape(len(step.classes_), -1, patterns.shape[-1])[:, : getattr(step, "n_components", None)]
    for number in range(by_class.shape[1]):
        for code, rows in zip(step.classes_, by_class, strict=True):
            yield f"{classes[code]} {number + 1}", rows[number]
