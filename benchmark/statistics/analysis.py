"""From a table of scores to the content of stats.json."""

import json
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from benchmark.ordering import natural_order
from benchmark.statistics import ranks
from benchmark.statistics.calibration import calibration_of, target_of
from benchmark.statistics.chance import chance_level, chance_threshold
from benchmark.statistics.friedman import friedman
from benchmark.statistics.groups import DECIMALS, Floats, Group, comparable_groups, letters
from benchmark.statistics.intervals import mean_interval, possible_range
from benchmark.statistics.pairs import compare_pairs
from benchmark.statistics.rule import PAPER, Rule

FORMAT = 1


def analyse(scores: pd.DataFrame, rule: Rule | None = None) -> list[dict[str, Any]]:
    """One JSON-like entry per comparable group, in the order of `comparable_groups`. What is undefined is None."""
    groups, rule = comparable_groups(scores), rule or Rule()
    entries = [_analyse_group(group, rule) for group in groups]
    for group, entry in zip(groups, entries, strict=True):
        if target := target_of(group):
            entry |= {"target": target, "calibration": calibration_of(group, groups, rule.alpha)}
            entry["notes"] += [f"{name} does not use the target's trials." for name in target["ignored_by"]]
    return entries


def as_json(stats: list[dict[str, Any]]) -> str:
    """The text of stats.json."""
    return json.dumps(stats, indent=1, allow_nan=False) + "\n"


def _analyse_group(group: Group, rule: Rule) -> dict[str, Any]:
    tables, alpha = {name: table.to_numpy(dtype=float) for name, table in group.by_subject.items()}, rule.alpha
    blocks = {} if group.over_time else {name: block for name, block in group.complete.items() if len(block) > 1}
    usable = list(blocks.values())
    effects = dict(zip(group.levels, ranks.relative_effects(usable).tolist(), strict=True)) if usable else {}
    possible = possible_range(group.metric, group.rows["score"].to_numpy())
    interval = partial(mean_interval, alpha=alpha, possible=possible, inflation=group.inflation)
    summary = {level: _describe(tables, index, interval) for index, level in enumerate(group.levels)}
    if group.sizes:
        for (level, name), trials in group.rows.groupby(["level", "dataset"])["n_train"].mean().dropna().items():
            summary.get(level, {}).get("datasets", {}).get(name, {})["n_train"] = trials
    testable = bool(usable) and len(group.levels) > 1
    return {
        "format": FORMAT,
        "source": "bci-benchmark",
        "task": group.task,
        "evaluation": group.evaluation,
        "metric": group.metric,
        "simulated": group.simulated,
        "sweep": group.sweep,
        "factor": group.factor,
        "pipeline": group.pipeline,
        "alpha": alpha,
        "rule": rule.verdict,
        "margin": rule.margin,
        "shared_training": group.shared_training,
        "datasets": {name: len(table) for name, table in tables.items()},
        "levels": group.levels,
        "ranking": [] if group.over_time else _ranking(group, effects, summary),
        "summary": summary,
        "relative_effects": effects,
        "n_ranked": sum(map(len, usable)),
        **(ranks.omnibus(usable) if testable else {"ats": {}, "wts": {}}),
        "pairs": [] if group.over_time else compare_pairs(group, rule),
        "friedman": _friedman(group.levels, usable, alpha) if testable else None,
        "chance": _chance(group, alpha) if group.pipeline is None else [],
        "notes": [] if group.over_time else _notes(group, blocks, rule),
        "course": _course(group, summary) if group.over_time else None,
    }


def _course(group: Group, summary: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """The peak, among the times that the most subjects have, and each dataset's chance level."""
    peak = max(summary, key=lambda time: (summary[time]["n_subjects"], summary[time]["mean"]))
    sizes = group.rows.groupby("dataset")[["n_classes", "majority"]].mean()
    return {"peak": peak, "chance": {name: chance_level(group.metric, *row) for name, row in sizes.iterrows()}}


def _ranking(group: Group, effects: dict[str, float], summary: dict[str, dict[str, Any]]) -> list[str]:
    """Without effects the order is by mean, but one lucky score must not put a mostly failed pipeline on top."""
    scored = group.rows.groupby("level")["score"].count()

    def merit(level: str) -> tuple[float, float]:
        return round(effects.get(level, scored[level]), DECIMALS), summary[level]["mean"]

    return sorted(summary, key=merit, reverse=True)


def _describe(tables: dict[str, Floats], column: int, interval: Callable[..., dict[str, Any]]) -> dict[str, Any]:
    found = {name: table[~np.isnan(table[:, column]), column] for name, table in tables.items()}
    samples = {name: values for name, values in found.items() if values.size}
    return {
        **interval(list(samples.values())),
        "datasets": {name: interval([values]) for name, values in samples.items()},
    }


def _friedman(levels: list[str], blocks: list[Floats], alpha: float) -> dict[str, Any]:
    several = len(blocks) > 1
    result = friedman(np.round([block.mean(axis=0) for block in blocks], DECIMALS) if several else blocks[0], alpha)
    mean_ranks = dict(zip(levels, result["mean_ranks"], strict=True))
    return {"blocks": "datasets" if several else "subjects", **result, "mean_ranks": mean_ranks}


def _chance(group: Group, alpha: float) -> list[dict[str, Any]]:
    """Each session's chance threshold, with the pipelines that exceed it."""
    found: dict[tuple[str, str, str, int, float], list[str]] = {}
    columns = ["dataset", "subject", "session", "level", "score", "n_test", "n_classes", "majority"]
    apart = group.shared_training or "crosssession" in letters(group.evaluation)
    folds = not (apart or (group.rows["n_train"] >= group.rows["n_trials"]).all())
    for *session, level, score, n_test, n_classes, majority in group.rows[columns].dropna().to_numpy().tolist():
        threshold = chance_threshold(group.metric, int(n_test), int(n_classes), majority, alpha, folds)
        if threshold is not None:
            above = found.setdefault((session[0], session[1], session[2], int(n_test), threshold), [])
            if round(score, DECIMALS) > round(threshold, DECIMALS):
                above.append(level)
    names = ("dataset", "subject", "session", "n_test", "threshold")
    ordered = sorted(found, key=lambda key: ([natural_order(part) for part in key[:3]], key[3:]))
    return [{**dict(zip(names, key, strict=True)), "above": sorted(found[key])} for key in ordered]


def _notes(group: Group, blocks: dict[str, Floats], rule: Rule) -> list[str]:
    """What was left out, and why."""
    notes = [f"{level} has no score and is left out." for level in sorted(set(group.rows["level"]) - {*group.levels})]
    if len(group.levels) < 2:
        return notes
    for name, table in group.by_subject.items():
        if len(table) == 1:
            notes.append(f"{name} has one subject, so it enters no test.")
            continue
        if len(table) == 2 and any(len(other) > 2 for other in group.by_subject.values()):
            paper = "so a difference counts only if it also shows without it"
            cost = "but weighs as much as any dataset. Leave it out for sharper verdicts"
            notes.append(f"{name} has only two subjects, {paper if rule.verdict == PAPER else cost}.")
        missing = table.isna()
        if absent := [level for level in group.levels if missing[level].all()]:
            notes.append(f"{name} has no scores for {_some(absent)}, so it enters only the tests of other pairs.")
        elif missing.any(axis=None):
            subjects, levels = list(table.index[missing.any(axis=1)]), list(table.columns[missing.any()])
            dropped = "the subjects concerned are" if name in blocks else "too few subjects remain, so the dataset is"
            notes.append(
                f"{name} lacks scores of {_some(levels)} for subject {_some(subjects)}: "
                f"{dropped} left out of the ranking, and each pair uses the subjects that have both scores."
            )
    sessions = pd.concat(group.by_session.values()).dropna(how="all")
    if gaps := [f"{level} for {count}" for level, count in sessions.isna().sum().items() if count]:
        notes.append(
            f"Of {len(sessions)} sessions, scores failed or are missing: {_some(gaps)}. Each pair is compared on the "
            "sessions that both have, and the ranking rests on those that all have. The means do not."
        )
        if not blocks:
            notes.append("No dataset has two subjects with every score, so the order is by sessions, then by mean.")
    return notes


def _some(names: list[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")
