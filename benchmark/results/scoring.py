"""Turns stored predictions into rows of scores."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from benchmark.errors import InputError, Unsuitable
from benchmark.evaluations.metrics import Predictions, score
from benchmark.paradigms.trials import Origins
from benchmark.results.log import RunLog
from benchmark.store.database import CrossValidation, ResultsStore, StoredFold
from benchmark.store.provenance import SWEPT

Cell = tuple[str, str, str, str]  # dataset, subject, session, and the split's tags as JSON


@dataclass
class Scores:
    rows: list[dict[str, Any]] = field(default_factory=list)
    _confusions: dict[str, dict[str, Any]] = field(default_factory=dict)

    @property
    def confusions(self) -> list[dict[str, Any]]:
        return [entry | {"counts": entry["counts"].tolist()} for entry in self._confusions.values()]

    def count(self, about: dict[str, Any], truth: Any, predicted: Any) -> None:
        empty = about | {"counts": np.zeros((len(about["classes"]),) * 2, int)}
        np.add.at(self._confusions.setdefault(json.dumps(about), empty)["counts"], (truth, predicted), 1)


def stored_results(store: ResultsStore, run: int) -> Iterator[tuple[CrossValidation, Origins]]:
    trial_sets: list[str] = []
    for result in store.results(run):
        if result.trial_sets != trial_sets:
            trial_sets, origins = result.trial_sets, store.origins(result.trial_sets)
        yield result, origins


def swept_columns(result: CrossValidation, tags: dict[str, Any]) -> dict[str, Any]:
    return {SWEPT + key: value for key, value in (result.sweep | tags).items()}


def score_run(store: ResultsStore, run: int, log: RunLog, metric: str | None = None) -> Scores:
    """One row for each session, pipeline and metric: the mean over the folds that tested the session."""
    scores = Scores()
    for result, origins in stored_results(store, run):
        classes, labels = np.unique(origins.label, return_inverse=True)
        for (dataset, subject, session, tags), (n_trials, parts) in _by_cell(store, result, origins).items():
            tested = np.unique(np.concatenate([fold.test[inside] for fold, inside in parts]))
            answers = [(labels[fold.test[inside]], fold.fit.predictions.take(inside)) for fold, inside in parts]
            swept = swept_columns(result, json.loads(tags))
            about = {
                "task": result.task,
                "evaluation": result.evaluation,
                "dataset": dataset,
                "pipeline": result.pipeline,
            }
            for truth, predictions in answers:
                scores.count(about | {"sweep": swept, "classes": classes.tolist()}, truth, predictions.labels)
            for fold, _ in parts:
                log.note(f"{result.pipeline}: {note}" for note in fold.fit.details.get("notes", []))
            for name in [metric] if metric else result.metrics:
                try:
                    value = _mean_score(name, answers, len(classes), result.seconds)
                except Unsuitable as reason:
                    log.skip(f"{dataset} ({result.paradigm}, {result.evaluation})", str(reason), subject)
                    continue
                except (InputError, ValueError) as error:
                    log.fail(dataset, subject, result.pipeline, str(error))
                    continue
                row: dict[str, Any] = {
                    "subject": subject,
                    "session": session,
                    "paradigm": result.paradigm,
                    "metric": name,
                }
                row |= {
                    "score": value,
                    "fit_time": float(np.mean([fold.fit.fit_time for fold, _ in parts])),
                    "n_trials": n_trials,
                    "n_channels": result.n_channels,
                    "simulated": result.simulated,
                    "n_classes": len(classes),
                    "n_test": len(tested),
                    "n_train": float(np.mean([fold.n_train for fold, _ in parts])),
                    "majority": float(np.bincount(labels[tested]).max() / len(tested)),
                }
                scores.rows.append(about | row | swept)
    return scores


def _mean_score(metric: str, answers: list[tuple[Any, Predictions]], n_classes: int, seconds: float) -> float:
    if metric == "itr":
        # The rate is convex in the accuracy, so a mean over small folds would flatter it.
        pooled = Predictions(np.concatenate([predictions.labels for _, predictions in answers]))
        answers = [(np.concatenate([truth for truth, _ in answers]), pooled)]
    return float(np.mean([score(metric, truth, predictions, n_classes, seconds) for truth, predictions in answers]))


def _by_cell(
    store: ResultsStore, result: CrossValidation, origins: Origins
) -> dict[Cell, tuple[int, list[tuple[StoredFold, Any]]]]:
    """For each complete cell: its number of trials, and each fold with the positions of the cell's test trials."""
    by_session = result.score_by == "session"
    groups = origins.groups("dataset", "subject", *["session"] * by_session)
    first, sizes = np.unique(groups, return_index=True, return_counts=True)[1:]
    lost = {(group, json.dumps(tags)) for test, tags in result.lost for group in np.unique(groups[test]).tolist()}
    cells: dict[Cell, tuple[int, list[tuple[StoredFold, Any]]]] = {}
    for key, tags in result.folds:
        fold = store.fold(key)
        for group in np.unique(groups[fold.test]).tolist():
            if (group, json.dumps(tags)) not in lost:
                trial = first[group]
                session = str(origins.session[trial]) if by_session else "all"
                cell = (str(origins.dataset[trial]), str(origins.subject[trial]), session, json.dumps(tags))
                inside = np.flatnonzero(groups[fold.test] == group)
                cells.setdefault(cell, (int(sizes[group]), []))[1].append((fold, inside))
    return cells
