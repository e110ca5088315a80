"""What a pipeline's seeds do to its score. They are averaged within a session, so they never count as subjects."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from benchmark.store.provenance import SWEPT

_GROUP = ("dataset", "task", "evaluation", "metric")


def seed_columns(scores: Sequence[float]) -> dict[str, Any]:
    """Of one session, from its score under each seed. Nothing for a single seed."""
    return {"n_seeds": len(scores), "seed_sd": float(np.std(scores, ddof=1))} if len(scores) > 1 else {}


def seed_warnings(rows: Sequence[Mapping[str, Any]], by_seed: Sequence[Sequence[float]]) -> Iterator[str]:
    """Name the pipelines whose order changes with the seed. `by_seed` holds each row's score under each seed.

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


def _means(own: Mapping[str, Sequence[Sequence[float]]], subjects: Sequence[str]) -> Any:
    """For each seed, the mean over sessions and then over subjects."""
    return np.mean([np.mean(own[subject], axis=0) for subject in subjects], axis=0)


def _overlap(first: Mapping[str, Any], second: Mapping[str, Any]) -> bool:
    if not (shared := [subject for subject in first if subject in second]):
        return False
    ours, theirs = _means(first, shared), _means(second, shared)
    return bool(ours.min() < theirs.max() and theirs.min() < ours.max())
