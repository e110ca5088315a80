"""How many of a new subject's trials a pipeline needs to reach a score, and how many transfer saves."""

from typing import Any

import numpy as np
from scipy import special

from benchmark.defaults import DEFAULT_SEED
from benchmark.evaluations.calibration import ALONE, SIZE
from benchmark.statistics.groups import Floats, Group

_RESAMPLES = 4000
_FEWEST = 4  # subjects for an interval

Bounds = tuple[Floats, Floats]


def trials_needed(curves: Floats, sizes: Floats, target: float) -> Floats:
    """For (..., sizes) scores, where each rises to `target` for good, by linear interpolation; or infinity."""
    below = curves < target
    last = len(sizes) - 1 - np.argmax(below[..., ::-1], axis=-1)
    after = np.minimum(last + 1, len(sizes) - 1)
    low, high = (np.take_along_axis(curves, at[..., None], -1)[..., 0] for at in (last, after))
    with np.errstate(divide="ignore", invalid="ignore"):
        crossing = sizes[last] + (target - low) / (high - low) * (sizes[after] - sizes[last])
    return np.where(below[..., -1], np.inf, np.where(below.any(axis=-1), crossing, sizes[0]))


def target_of(group: Group) -> dict[str, Any] | None:
    """What the group's pipelines were offered of their target, if its scores say so."""
    rows = group.rows[group.rows["target_trials"] > 0]
    if group.rows["target_trials"].isna().all() and group.rows["target_score"].isna().all():
        return None
    used = rows.groupby("pipeline")["target_used"].max()
    return {
        "trials": [float(group.rows["target_trials"].min()), float(group.rows["target_trials"].max())],
        "is_swept": group.factor == SIZE,
        "labelled": bool(rows["target_labelled"].any()),
        "scored": bool(rows["target_scored"].any()),
        "ignored_by": used.index[used == 0].tolist(),
    }


def calibration_of(group: Group, groups: list[Group], alpha: float) -> dict[str, dict[str, Any]] | None:
    """For each dataset of a pipeline's curve: what it needs, what it needs on the target alone, and the difference.

    Each has its `value`, or else bounds `at_least` and `at_most`, and its `ci`. An open end is None.
    """
    if group.factor != SIZE or str(group.pipeline).endswith(f" ({ALONE})") or group.rows["target_score"].isna().all():
        return None
    if group.metric == "itr" and group.rows["target_score"].max() <= 1:  # that is meant for another metric
        return None
    twins = [one for one in groups if one.pipeline == f"{group.pipeline} ({ALONE})" and _family(one) == _family(group)]
    target, found = float(group.rows["target_score"].max()), {}
    for dataset, table in group.by_subject.items():
        tables = [table, *(one.by_subject[dataset] for one in twins if dataset in one.by_subject)]
        # Every point of a curve is the mean of the same subjects. Sizes that few of them reach are left out.
        tables = [one.loc[:, one.count() > one.count().max() / 2].dropna() for one in tables]
        subjects = [name for name in tables[0].index if all(name in one.index for one in tables)]
        if subjects:
            needs = []
            for fewest, one in enumerate(tables):
                scores, sizes = one.loc[subjects].to_numpy(), one.columns.to_numpy(float)
                needs.append(_bounds(_needs(scores, sizes, target, group.inflation, alpha), sizes, fewest))
            rows = group.rows[(group.rows["dataset"] == dataset) & group.rows["subject"].isin(subjects)]
            minutes = rows.groupby(rows["level"].astype(float))["recorded_minutes"].mean()
            about = {"target_score": target, "n_subjects": len(subjects), "n_left_out": len(table) - len(subjects)}
            about["by_chance"] = bool(group.metric == "accuracy" and target <= rows["majority"].mean())
            found[dataset] = about | _summary(needs, minutes, alpha)
    return found


def _family(group: Group) -> tuple[Any, ...]:
    return group.simulated, group.task, group.evaluation, group.metric, group.factor, group.sweep


def _needs(scores: Floats, sizes: Floats, target: float, inflation: float, alpha: float) -> Floats:
    """The need of the mean curve, then that of each resample of subjects. Equal numbers of them resample alike."""
    count, mean = len(scores), scores.mean(axis=0)
    if count < _FEWEST:
        return trials_needed(mean[None], sizes, target)
    draws = np.random.default_rng(DEFAULT_SEED).multinomial(count, np.full(count, 1 / count), _RESAMPLES) / count
    # A plain bootstrap is too narrow for few subjects, and for subjects who trained each other's decoders.
    widening = (
        np.sqrt(inflation * count / (count - 1)) * special.stdtrit(count - 1, alpha / 2) / special.ndtri(alpha / 2)
    )
    return trials_needed(np.vstack([mean, mean + widening * (draws @ scores - mean)]), sizes, target)


def _bounds(needs: Floats, sizes: Floats, fewest: float) -> Bounds:
    """A need before the first size or beyond the last is only bounded. No decoder needs less than `fewest`."""
    least = np.where(needs == sizes[0], min(fewest, sizes[0]), np.minimum(needs, sizes[-1]))
    return least, needs


def _summary(needs: list[Bounds], minutes: Any, alpha: float) -> dict[str, Any]:
    def in_minutes(trials: Floats) -> Floats:
        if minutes.isna().any():
            return np.full(len(trials), np.nan)
        return np.where(np.isinf(trials), np.inf, np.interp(trials, [0, *minutes.index], [0, *minutes]))

    found: dict[str, Any] = {"alone": None, "saved": None}
    for unit, convert in (("trials", np.asarray), ("minutes", in_minutes)):
        own, *alone = [(convert(least), convert(most)) for least, most in needs]
        parts = {"needed": own}
        for least, most in alone:
            parts |= {"alone": (least, most), "saved": (least - own[1], most - own[0])}
        for name, (least, most) in parts.items():
            found[name] = (found.get(name) or {}) | {unit: _estimate(least, most, alpha)}
    return found


def _estimate(least: Floats, most: Floats, alpha: float) -> dict[str, Any]:
    def finite(value: float) -> float | None:
        return float(value) if np.isfinite(value) else None

    low, high, tail = np.sort(least[1:]), np.sort(most[1:]), int(alpha / 2 * (len(least) - 1))
    return {
        "value": finite(least[0]) if least[0] == most[0] else None,
        "at_least": finite(least[0]),
        "at_most": finite(most[0]),
        "ci": [finite(low[tail]), finite(high[-1 - tail])] if len(low) else None,
    }
