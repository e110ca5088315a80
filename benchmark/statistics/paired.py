"""Paired tests within one dataset, and their meta-analysis over datasets, after MOABB 1.7.

Each takes the differences between two pipelines' scores, one per subject. They run for every pair and dataset, and
take 0.04 ms where SciPy's `wilcoxon` takes 1 ms and its `permutation_test` 17 ms (12 subjects).
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from scipy import special

from benchmark.statistics.groups import Floats
from benchmark.statistics.ranks import ZERO, mid_ranks, satterthwaite

WILCOXON_FROM = 20
_EXACT_WILCOXON_UP_TO = 50
_EDGE = float(np.finfo(float).eps)


def paired_test(differences: Floats, alpha: float) -> dict[str, Any]:
    """One-sided p-values each way, the two-sided `p`, and the standardised mean difference `smd`."""
    size = len(differences)
    if size < WILCOXON_FROM:
        name, (greater, less) = "sign-flip", sign_flip_test(differences)
    else:
        name, (greater, less) = "Wilcoxon", wilcoxon_test(differences)
    smd = standardised_difference(differences)
    return {
        "test": name,
        **_sides(greater, less),
        "smd": smd,
        "smd_ci": None if smd is None else _smd_interval(smd, [_smd_variance(smd, size)], [size], alpha),
    }


def sign_flip_test(differences: Floats) -> tuple[float, float]:
    """Exact shares of all 2^n sign flips whose sum is at least, and at most, the observed one.

    The sums of each half of the subjects are listed apart and matched by bisection, which takes 2^(n/2) steps.
    """
    half = len(differences) // 2
    left = _signs(half) @ differences[:half]
    right = np.sort(_signs(len(differences) - half) @ differences[half:])
    wanted = differences.sum() - left
    tolerance = 1e-10 * max(1.0, float(np.abs(differences).max()))  # equal sums must count as equal
    flips = left.size * right.size
    at_least = flips - int(right.searchsorted(wanted - tolerance, "left").sum())
    at_most = int(right.searchsorted(wanted + tolerance, "right").sum())
    # A p-value of 1 would be an infinite z in the meta-analysis.
    return min(at_least, flips - 1) / flips, min(at_most, flips - 1) / flips


def wilcoxon_test(differences: Floats) -> tuple[float, float]:
    """Half the two-sided signed-rank p-value on the side that the ranks favour, its complement on the other.

    Exact up to 50 subjects without ties or zeros, otherwise normal with the tie correction, as in SciPy.
    """
    moved = differences[differences != 0]
    if not moved.size:
        return 0.5, 0.5
    ranks = mid_ranks(np.abs(moved))
    positive, total = float(ranks[moved > 0].sum()), float(ranks.sum())
    smaller = min(positive, total - positive)
    if len(differences) <= _EXACT_WILCOXON_UP_TO and len(np.unique(ranks)) == len(differences):
        tail = min(0.5, float(_signed_rank_distribution(len(ranks))[int(smaller)]))
    else:
        tail = float(special.ndtr((smaller - total / 2) / math.sqrt(ranks @ ranks / 4)))
    tail = max(tail, np.finfo(float).tiny)
    other = min(1 - tail, 1 - _EDGE)
    return (tail, other) if positive > total / 2 else (other, tail)


def standardised_difference(differences: Floats) -> float | None:
    """Mean over standard deviation. None if it would be infinite, or if there is only one subject."""
    if len(differences) < 2:
        return None
    variance = float(differences.var(ddof=1))
    if variance < ZERO:
        return None if differences.any() else 0.0
    return float(differences.mean()) / math.sqrt(variance)


def meta_analysis(tests: Sequence[dict[str, Any]], sizes: Sequence[int], alpha: float) -> dict[str, Any]:
    """Stouffer's combination of `paired_test` results, and their mean `smd`, both weighted by the root of the size."""
    weights = np.sqrt(sizes)
    z = special.ndtri([[test["p_greater"], test["p_less"]] for test in tests])
    greater, less = special.ndtr(weights @ z / math.sqrt(sum(sizes))).tolist()
    result = {**_sides(greater, less), "smd": None, "smd_ci": None}
    if any(test["smd"] is None for test in tests):
        return result
    shares = weights / weights.sum()
    smd = float(shares @ [test["smd"] for test in tests])
    variances = [_smd_variance(test["smd"], size) for test, size in zip(tests, sizes, strict=True)]
    return {**result, "smd": smd, "smd_ci": _smd_interval(smd, (shares**2 * variances).tolist(), sizes, alpha)}


def _sides(greater: float, less: float) -> dict[str, float]:
    return {"p_greater": float(greater), "p_less": float(less), "p": float(min(1.0, 2 * min(greater, less)))}


def _smd_variance(smd: float, size: int) -> float:
    return (1 + smd**2 / 2) / size


def _smd_interval(centre: float, variances: Sequence[float], sizes: Sequence[int], alpha: float) -> list[float]:
    """With t quantiles, as the usual normal ones give too narrow an interval for a handful of subjects."""
    margin = float(special.stdtrit(satterthwaite(variances, sizes), 1 - alpha / 2)) * math.sqrt(sum(variances))
    return [centre - margin, centre + margin]


@cache
def _signs(count: int) -> Floats:
    return 1.0 - 2.0 * (np.arange(2**count)[:, None] >> np.arange(count) & 1)


@cache
def _signed_rank_distribution(count: int) -> Floats:
    """P(sum of the positive ranks <= index) when each sign is a coin toss."""
    ways = np.zeros(count * (count + 1) // 2 + 1)
    ways[0] = 1
    for rank in range(1, count + 1):
        ways[rank:] = ways[rank:] + ways[:-rank]
    return np.cumsum(ways) / 2.0**count
