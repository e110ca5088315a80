"""Means over subjects with their confidence intervals, and the test of equivalence."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special

from benchmark.statistics.groups import Floats
from benchmark.statistics.ranks import ZERO, satterthwaite

Range = tuple[float, float]
UNBOUNDED = (-math.inf, math.inf)
_SHARES = ("roc_auc", "accuracy", "balanced_accuracy", "f1", "average_precision")
_RANGES = {
    **{name: [(0.0, 1.0), (0.0, 100.0)] for name in _SHARES},
    "kappa": [(-1.0, 1.0)],
    "itr": [(0.0, math.inf)],
}


def possible_range(metric: str, scores: Floats) -> Range:
    """The values that `metric` can take. One that we do not know is a share if all its scores look like one."""
    ranges = _RANGES.get(metric, [(0.0, 1.0)])
    return next(((low, high) for low, high in ranges if not ((scores < low) | (scores > high)).any()), UNBOUNDED)


def mean_and_error(samples: Sequence[Floats], inflation: float = 1.0) -> tuple[float, float, float]:
    """The mean of the datasets' means, its standard error, and that one's Satterthwaite degrees of freedom.

    The error is 0 if a dataset has one subject or nothing varies: the data then say nothing about the spread.
    """
    mean, sizes = float(sum(sample.mean() for sample in samples)) / len(samples), [len(sample) for sample in samples]
    variances = [float(sample.var(ddof=1)) / len(sample) for sample in samples] if min(sizes) > 1 else []
    if sum(variances) < ZERO:
        return mean, 0.0, math.inf
    return mean, math.sqrt(inflation * sum(variances)) / len(samples), satterthwaite(variances, sizes)


def mean_interval(
    samples: Sequence[Floats], alpha: float, possible: Range = UNBOUNDED, inflation: float = 1.0
) -> dict[str, Any]:
    """`mean_and_error`'s mean with its t interval `ci`, which is widened if scores have a ceiling. None if unknown."""
    mean, error, df = mean_and_error(samples, inflation)
    sizes = np.array([len(sample) for sample in samples])
    result = {"mean": mean, "ci": None, "n_subjects": int(sizes.sum())}
    floor, ceiling = possible
    if not error and (mean < ceiling or sizes.min() < 2):
        return result
    reach = float(special.stdtrit(df, 1 - alpha / 2)) * error
    low, high = mean - reach, mean + reach
    if ceiling < math.inf:
        width = ceiling - floor
        ends = _skewed_ends((mean - floor) / width, reach / width, float(np.mean(1 / sizes)) / len(sizes))
        low, high = min(low, floor + width * ends[0]), max(high, floor + width * ends[1])
    return {**result, "ci": [max(floor, low), min(ceiling, high)]}


def _skewed_ends(mean: float, reach: float, weight: float) -> Range:
    """The t interval of a share, taken on the logit scale. `weight` is one subject's part in the mean.

    Near the ceiling most subjects are almost perfect and a few are far below. A sample that happens to hold none of
    those looks both high and precise, so the lower end allows for up to two more subjects near chance. The power lets
    that fade out below a mean of 0.8. Both constants come from simulations; `make validity` measures the coverage.
    """
    spread = reach / (mean * (1 - mean)) if 0 < mean < 1 else 0.0
    low, high = special.expit(special.logit(min(mean, 1.0)) + np.array([-spread, spread])).tolist()
    return low - 0.85 * weight * max(0.0, 2 * mean - 1) ** 5, high


def equivalence_p(differences: Sequence[Floats], margin: float, inflation: float = 1.0) -> float:
    """Two one-sided t tests (Schuirmann 1987) that the mean difference lies within the margin."""
    mean, error, df = mean_and_error(differences, inflation)
    p = float(special.stdtr(df, (abs(mean) - margin) / error)) if error else float(abs(mean) >= margin)
    return max(p, 0.5 ** sum(map(len, differences)))  # as by signs alone: a few tied scores prove little
