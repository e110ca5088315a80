"""What a decoder that knows nothing can score on a given number of trials."""

import math
from functools import lru_cache

import numpy as np
from scipy import special

FOLD_INFLATION = 2.2
"""Two trials that happen to agree help each other, each as the other's training trial. That doubles the variance of a
cross-validated score, and a mean over small folds adds a tenth."""


def chance_level(metric: str, n_classes: float, majority: float) -> float | None:
    """What the best guess scores on average. None if that is unknown."""
    level = {"roc_auc": 0.5, "kappa": 0.0, "itr": 0.0, "accuracy": majority, "balanced_accuracy": 1 / n_classes}
    return None if math.isnan(found := level.get(metric, math.nan)) else found


@lru_cache(maxsize=4096)
def chance_threshold(
    metric: str, n_trials: int, n_classes: int, majority: float, alpha: float, folds: bool = True
) -> float | None:
    """The score that a decoder of noise exceeds with probability `alpha` at most. None for a metric with no known law.

    `majority` is the share of the largest class; the others are taken to share the rest evenly. Accuracy has the
    Clopper-Pearson limit for the best guess, always the largest class. The others are normal approximations.
    `folds` says that the tested trials were also trained on, in other folds.
    """
    if n_trials < 1 or n_classes < 2 or not 0 < majority < 1:
        return None
    inflation = FOLD_INFLATION if folds else 1.0
    if metric == "accuracy":
        from statsmodels.stats.proportion import proportion_confint

        hits = np.arange(1, n_trials + 1)
        lowest = proportion_confint(hits / inflation, n_trials / inflation, 2 * alpha, "beta")[0]
        return int(np.sum(lowest < majority)) / n_trials
    shares = np.array([majority, *[(1 - majority) / (n_classes - 1)] * (n_classes - 1)])
    if metric == "roc_auc" and n_classes == 2:
        centre, variance = 0.5, (n_trials + 1) / (12 * n_trials**2 * shares.prod())
    elif metric == "balanced_accuracy":
        centre = 1 / n_classes
        variance = centre**3 * (1 - centre) * np.sum(1 / (n_trials * shares))
    elif metric == "kappa":
        agreement = np.sum(shares**2)
        centre, variance = 0.0, (agreement + agreement**2 - 2 * np.sum(shares**3)) / (n_trials * (1 - agreement) ** 2)
    else:
        return None
    return min(1.0, centre + float(special.ndtri(1 - alpha)) * math.sqrt(inflation * variance))
