"""What the page's scripts show. They select and draw; every statistic comes from stats.json."""

from typing import Any

import pandas as pd

from benchmark.report import layout, sentences, wording
from benchmark.report.view import View
from benchmark.statistics.groups import swept_text
from benchmark.store.provenance import SWEPT, Provenance

_MOST_TIMES = 3000
"""More dots than this hide each other and slow the page, so the time plot then shows medians."""
_WITHIN_DATASETS = {
    "familywise": "Max-T sign-flip test over all pairs of a dataset, corrected for the number of datasets too.",
    "paper": "Sign-flip test below 20 subjects, otherwise Wilcoxon's. Corrected for each pipeline's comparisons, "
    "but not for the number of datasets.",
}


def page_data(views: list[View], record: Provenance) -> dict[str, Any]:
    stats = [view.entry for view in views]
    positions = {id(entry): index for index, entry in enumerate(stats)}
    return {
        "groups": [_group(view, record) for view in views],
        "first": next(iter(layout.featured(stats)), 0),
        "curves": [
            {
                "levels": layout.curve_levels(entries),
                "byTrials": layout.by_trials(entries),
                "label": layout.curve_label(entries),
                "groups": [positions[id(entry)] for entry in entries],
            }
            for entries in layout.curves(stats)
        ],
    }


def _group(view: View, record: Provenance) -> dict[str, Any]:
    entry = view.entry
    kept: tuple[str, ...] = (
        "levels",
        "ranking",
        "summary",
        "relative_effects",
        "pairs",
        "factor",
        "pipeline",
        "simulated",
    )
    kept += ("course", "margin")
    about = {
        **{key: entry[key] for key in kept},
        "title": wording.full_title(entry),
        "family": wording.title(entry),
        "rule": wording.rule(entry),
        "datasetRule": _WITHIN_DATASETS[entry["rule"]],
        "metric": wording.metric_name(entry),
        "confidence": wording.confidence(entry),
        "sizeLabel": view.size_label,
        "looks": {level: view.look(level) for level in entry["levels"]},
    }
    if entry["course"]:
        return about | {"datasets": [{"name": name} for name in entry["datasets"]]}
    return about | {
        "rankingTable": vars(layout.ranking_table(entry)),
        "datasets": [_dataset(view, name) for name in entry["datasets"]],
        "confusions": [_named(confusion, view) for confusion in record.confusions if _belongs(confusion, view)],
    }


def _dataset(view: View, name: str) -> dict[str, Any]:
    entry, table = view.entry, view.group.by_subject[name]
    sessions, times = view.group.by_session[name], view.times[view.times["dataset"] == name]
    times = times.assign(who="subject " + times["subject"])
    if len(view.times) > _MOST_TIMES:
        times = times.groupby("level", as_index=False)[["size", "fit_time"]].median().assign(who="median")
    chance: dict[tuple[str, str], list[dict[str, Any]]] = {}
    for item in entry["chance"]:
        if item["dataset"] == name:
            chance.setdefault((item["subject"], item["session"]), []).append(item)
    return {
        "name": name,
        "look": view.dataset_looks[name],
        "subjects": list(table.index),
        "scores": _listed(table),
        "threshold": view.thresholds.get(name, (None, None))[1],
        "verdicts": sentences.dataset_verdicts(entry, name) if entry["pairs"] else [],
        "sessions": [
            {
                "subject": key[0],
                "session": key[1],
                "scores": scores,
                "threshold": max((item["threshold"] for item in chance.get(key, ())), default=None),
                "above": [entry["levels"].index(level) for item in chance.get(key, ()) for level in item["above"]],
            }
            for key, scores in zip(sessions.index, _listed(sessions), strict=True)
        ],
        "times": times[["level", "who", "size", "fit_time"]].to_numpy().tolist(),
    }


def _listed(table: pd.DataFrame) -> list[list[float | None]]:
    return [[None if value != value else round(value, 9) for value in row] for row in table.to_numpy().tolist()]


def _named(confusion: dict[str, Any], view: View) -> dict[str, Any]:
    """Under two paradigms a pipeline counts as two, here as in the ranking."""
    variant = f"{confusion['pipeline']} [{confusion.get('paradigm')}]"
    return confusion | {"pipeline": variant} if variant in view.entry["levels"] else confusion


def _belongs(confusion: dict[str, Any], view: View) -> bool:
    entry = view.entry
    swept = {key.removeprefix(SWEPT): swept_text(value) for key, value in (confusion.get("sweep") or {}).items()}
    return (
        entry["pipeline"] is None
        and (confusion["task"], confusion["evaluation"]) == (entry["task"], entry["evaluation"])
        and confusion["dataset"] in entry["datasets"]
        and {key: value for key, value in swept.items() if value} == entry["sweep"]
    )
