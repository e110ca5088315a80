"""The Friedman test and Nemenyi's critical difference (Demšar 2006)."""

import math
from functools import cache
from typing import Any

import numpy as np
from scipy import special, stats

from benchmark.statistics.groups import Floats


def friedman(scores: Floats, alpha: float) -> dict[str, Any]:
    """Test a complete table, (blocks, pipelines). In `mean_ranks` 1 is the best. SciPy's test refuses two."""
    blocks, width = scores.shape
    centred = stats.rankdata(-scores, axis=1) - (width + 1) / 2
    spread = float(np.sum(centred**2))  # of the ranks as they are, which is the correction for ties
    statistic = (width - 1) * float(np.sum(centred.sum(axis=0) ** 2)) / spread if spread else 0.0
    room = blocks * (width - 1) - statistic  # none is left if all blocks agree
    f_statistic = (blocks - 1) * statistic / room if room > 1e-9 else None
    df1, df2 = width - 1, (width - 1) * (blocks - 1)
    return {
        "n_blocks": blocks,
        "mean_ranks": (centred.mean(axis=0) + (width + 1) / 2).tolist(),
        "statistic": statistic,
        "df": df1,
        "p": float(special.chdtrc(df1, statistic)),
        "iman_davenport": {
            "statistic": f_statistic,
            "df1": df1,
            "df2": df2,
            "p": None if f_statistic is None else float(special.fdtrc(df1, df2, f_statistic)),
        },
        "critical_difference": range_quantile(width, 1 - alpha) * math.sqrt(width * (width + 1) / (12 * blocks)),
    }


@cache
def range_quantile(count: int, probability: float) -> float:
    """Quantile of the range of `count` standard normal values: the studentised range with infinite df."""
    return float(stats.studentized_range.ppf(probability, count, np.inf))
