"""Steps that give the same answers as a known one, and of which more can be shared."""

from typing import Any

from sklearn.base import clone
from sklearn.pipeline import Pipeline

from benchmark.engine.kernels.per_trial import AUGMENTING, FILTER_BANKS, class_name, is_plain_oas
from benchmark.methods.imagery.covariances import BandCovariances


def rewritten(step: Any) -> list[Any] | None:
    """The steps to run in its place, or None to run it as it is."""
    if class_name(step) in AUGMENTING and step.order == 1:
        return []  # whatever its lag
    if class_name(step) in FILTER_BANKS and type(step.estimator) is Pipeline:
        inner = step.estimator.steps
        if len(inner) > 1 and is_plain_oas(inner[0][1]):
            return [BandCovariances(), clone(step).set_params(estimator=clone(step.estimator[1:]))]
    return None
