"""Compares repeated trainings of several arms, as Bary and Macq (2024) do: Welch tests and a regression."""

import warnings
from collections.abc import Sequence

import numpy as np
from scipy import stats

MEASURES = ("eoc", "validation_loss", "validation_accuracy", "validation_auc", "test_loss", "test_accuracy", "test_auc")
POOLED = "Pre-trained, pooled"


def welch(first: Sequence[float], second: Sequence[float]) -> tuple[float, float, float, float] | None:
    """The difference of the means, t, its degrees of freedom and the two-sided p. None if there is no spread."""
    a, b = np.asarray(first, float), np.asarray(second, float)
    if min(len(a), len(b)) < 2 or not (np.ptp(a) or np.ptp(b)):
        return None
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Precision loss")  # one arm may well have the same value in every run
        test = stats.ttest_ind(a, b, equal_var=False)
    return float(a.mean() - b.mean()), float(test.statistic), float(test.df), float(test.pvalue)


def regression(epochs: Sequence[float], losses: Sequence[float]) -> tuple[float, float, float] | None:
    """Slope, intercept and R squared. None for fewer than three points, or if either value never changes."""
    x, y = np.asarray(epochs, float), np.asarray(losses, float)
    if len(x) < 3 or not np.ptp(x) or not np.ptp(y):
        return None
    line = stats.linregress(x, y)
    return float(line.slope), float(line.intercept), float(line.rvalue**2)


def stars(p: float) -> str:
    return "*" * sum(bool(p < level) for level in (0.05, 0.01, 1e-3, 1e-4))
