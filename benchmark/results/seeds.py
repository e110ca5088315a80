"""What a pipeline's seeds do to its score. They are averaged within a session, so they never count as subjects."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmark.store.provenance import SWEPT

_GROUP = ("dataset", "task", "evaluation", "metric")

Table = NDArray[np.float64]


def seed_columns(scores: Sequence[float]) -> dict[str, Any]:
    """Of one session, from its score under each seed. Nothing for a single seed."""
    return {"n_seeds": len(scores), "seed_sd": float(np.std(scores, ddof=1))} if len(scores) > 1 else {}


def seed_warnings(rows: Sequence[Mapping[str, Any]], by_seed: Sequence[Sequence[float]]) -> Iterator[str]:
    """Name the pipelines whose order or lead depends on the seed. `by_seed` holds each row's score under each seed.

    A lucky seed is lucky for all subjects at once, which no test across subjects can see.
    """
    groups: dict[str, dict[str, dict[str, list[Sequence[float]]]]] = {}
    for row, scores in zip(rows, by_seed, strict=True):
        swept = [f"{key.removeprefix(SWEPT)} = {value}" for key, value in row.items() if key.startswith(SWEPT)]
        group = groups.setdefault(", ".join([*(row[key] for key in _GROUP), *swept]), {})
        group.setdefault(row["pipeline"], {}).setdefault(row["subject"], []).append(scores)
    for where, pipelines in groups.items():
        for name, own in pipelines.items():
            if len(means := _means(own, list(own))) == 1:
                continue
            rivals = [other for other in pipelines if other != name and _overlap(own, pipelines[other])]
            doubt = f" Its order with {', '.join(rivals)} depends on the seed." * bool(rivals)
            yield f"{name} ({where}): its {len(means)} seeds score {means.min():.3f} to {means.max():.3f}.{doubt}"
        for first, second in combinations(pipelines, 2):
            yield from _lost_lead(where, {name: pipelines[name] for name in (first, second)})


def difference_interval(first: Table, second: Table) -> tuple[float, float]:
    """The 95% interval of the mean difference of two (subjects, seeds) tables, with subjects and seeds both random.

    The spread over subjects already holds the luck that differs between them. What a seed adds for all at once is its
    mean square less the residual one. The degrees of freedom are Satterthwaite's (1946).
    """
    from scipy.stats import t

    differences = first.mean(axis=1) - second.mean(axis=1)
    n = len(differences)
    parts = [(differences.var(ddof=1) / n, n - 1)]  # variances of the mean, and their degrees of freedom
    for table in (first, second):
        if (k := table.shape[1]) > 1:
            residuals = table - table.mean(axis=0) - table.mean(axis=1, keepdims=True) + table.mean()
            shared = table.mean(axis=0).var(ddof=1) - (residuals**2).sum() / ((n - 1) * (k - 1)) / n
            parts.append((max(shared, 0) / k, k - 1))
    variance = sum(part for part, _ in parts)
    freedom = variance**2 / sum(part**2 / its for part, its in parts) if variance > 1e-24 else np.inf
    reach = t.ppf(0.975, freedom) * variance**0.5
    return float(differences.mean() - reach), float(differences.mean() + reach)


def _lost_lead(where: str, pair: Mapping[str, Mapping[str, Any]]) -> Iterator[str]:
    """A difference that the subjects show, and that other seeds might not."""
    first, second = pair.values()
    shared = [subject for subject in first if subject in second]
    if len(shared) < 2 or all(len(own[shared[0]][0]) == 1 for own in pair.values()):
        return
    tables = {name: np.array([np.mean(own[subject], axis=0) for subject in shared]) for name, own in pair.items()}
    behind, ahead = sorted(tables, key=lambda name: tables[name].mean())
    low, high = difference_interval(tables[ahead], tables[behind])
    if low <= 0 < difference_interval(*(tables[name].mean(axis=1, keepdims=True) for name in (ahead, behind)))[0]:
        yield (
            f"{ahead} ({where}): its lead over {behind} depends on the seed. Over subjects and seeds, its 95% interval "
            f"is {low:+.3f} to {high:+.3f}. Report no win before more seeds have run."
        )


def _means(own: Mapping[str, Sequence[Sequence[float]]], subjects: Sequence[str]) -> Any:
    """For each seed, the mean over sessions and then over subjects."""
    return np.mean([np.mean(own[subject], axis=0) for subject in subjects], axis=0)


def _overlap(first: Mapping[str, Any], second: Mapping[str, Any]) -> bool:
    if not (shared := [subject for subject in first if subject in second]):
        return False
    ours, theirs = _means(first, shared), _means(second, shared)
    return bool(ours.min() < theirs.max() and theirs.min() < ours.max())
