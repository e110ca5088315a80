"""Rank-based repeated-measures analysis (Noguchi et al. 2012): datasets between subjects, pipelines within.

A block is one dataset's scores, (subjects, pipelines), complete and with at least two subjects.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special

from benchmark.statistics.groups import Floats

ZERO = 1e-20
"""A variance or squared effect below this is rounding error."""
_SINGULAR = 2.0**-26


def mid_ranks(values: Floats) -> Floats:
    """Ranks from 1 over the whole array; ties share the mean of their ranks."""
    # Called for every pair: 7 µs, where scipy.stats.rankdata takes 130.
    ordered = np.sort(values, axis=None)
    return (ordered.searchsorted(values, "left") + ordered.searchsorted(values, "right") + 1) / 2


def placements(blocks: Sequence[Floats]) -> list[Floats]:
    """Each score's (rank - 1/2) / count among the scores of all blocks."""
    pooled = np.concatenate(blocks)
    placed = (mid_ranks(pooled) - 0.5) / pooled.size
    ends = np.cumsum([len(block) for block in blocks])
    return [placed[end - len(block) : end] for block, end in zip(blocks, ends, strict=True)]


def relative_effects(blocks: Sequence[Floats]) -> Floats:
    """Per pipeline, the chance that its score beats one drawn from the whole table. Datasets weigh the same."""
    return np.mean([block.mean(axis=0) for block in placements(blocks)], axis=0)


def omnibus(blocks: Sequence[Floats]) -> dict[str, Any]:
    """ANOVA-type (`ats`) and Wald-type (`wts`) tests; with several datasets also of dataset and interaction."""
    placed = placements(blocks)
    n_datasets, width = len(placed), placed[0].shape[1]
    effects = np.concatenate([block.mean(axis=0) for block in placed])
    parts = [np.cov(block, rowvar=False) / len(block) for block in placed]
    covariance = np.zeros((effects.size, effects.size))
    for index, part in enumerate(parts):
        covariance[index * width : (index + 1) * width, index * width : (index + 1) * width] = part

    hypotheses = {"pipeline": np.kron(_averaging(n_datasets), _centring(width))}
    if n_datasets > 1:
        hypotheses["dataset"] = np.kron(_centring(n_datasets), _averaging(width))
        hypotheses["interaction"] = np.kron(_centring(n_datasets), _centring(width))
    result: dict[str, Any] = {"ats": {}, "wts": {}}
    for name, projection in hypotheses.items():
        result["ats"][name], result["wts"][name] = _tests(projection @ effects, projection @ covariance @ projection)
    if n_datasets > 1:
        anova = result["ats"]["dataset"]
        df2 = anova["df"] and satterthwaite([part.sum() for part in parts], [len(block) for block in placed])
        result["ats_dataset_modified_box"] = {
            "statistic": anova["statistic"],
            "df1": anova["df"],
            "df2": df2,
            "p": float(special.fdtrc(anova["df"], df2, anova["statistic"])) if df2 else anova["p"],
        }
    return result


def pair_test(blocks: Sequence[Floats]) -> dict[str, Any]:
    """The ANOVA-type test of two pipelines, ranked anew. A positive `effect` favours the first.

    `p` refers the statistic to F(1, infinity), as nparLD does, and rejects too often with few subjects.
    `p_small_sample` refers it to F(1, `df2`).
    """
    differences = [block[:, 0] - block[:, 1] for block in placements(blocks)]
    total = float(sum(difference.mean() for difference in differences))
    variances = [float(difference.var(ddof=1)) / len(difference) for difference in differences]
    if total**2 < ZERO:
        total = 0.0
    effect = total / len(blocks)
    if sum(variances) < ZERO:
        test = _without_variance(total**2)
        return {**test, "effect": effect, "df2": None, "p_small_sample": test["p"]}
    statistic = total**2 / sum(variances)
    df2 = satterthwaite(variances, [len(block) for block in blocks])
    return {
        "statistic": statistic,
        "df": 1.0,
        "p": float(special.chdtrc(1, statistic)),
        "effect": effect,
        "df2": df2,
        "p_small_sample": float(special.fdtrc(1, df2, statistic)),
    }


def satterthwaite(variances: Sequence[float], sizes: Sequence[int]) -> float:
    """Degrees of freedom of a sum of independent variance estimates, each from `size` values."""
    return float(sum(variances) ** 2 / sum(part**2 / (size - 1) for part, size in zip(variances, sizes, strict=True)))


def _tests(contrast: Floats, covariance: Floats) -> tuple[dict[str, Any], dict[str, Any]]:
    size, spread = float(contrast @ contrast), float(np.trace(covariance))
    if spread < ZERO:
        return _without_variance(size), _without_variance(size)
    df = spread**2 / float(np.sum(covariance**2))
    values, vectors = np.linalg.eigh(covariance)
    kept = values > _SINGULAR * values[-1]
    wald, rank = float(np.sum((contrast @ vectors[:, kept]) ** 2 / values[kept])), float(kept.sum())
    return (
        {"statistic": size / spread, "df": df, "p": float(special.chdtrc(df, df * size / spread))},
        {"statistic": wald, "df": rank, "p": float(special.chdtrc(rank, wald))},
    )


def _without_variance(squared_effect: float) -> dict[str, Any]:
    """All ties show no difference. An effect that never varies has no finite statistic, and must not get p = 0."""
    if squared_effect < ZERO:
        return {"statistic": 0.0, "df": None, "p": 1.0}
    return {"statistic": None, "df": None, "p": None}


def _averaging(size: int) -> Floats:
    return np.full((size, size), 1 / size)


def _centring(size: int) -> Floats:
    return np.eye(size) - _averaging(size)
