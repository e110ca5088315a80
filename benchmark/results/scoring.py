"""Turns stored predictions into rows of scores."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from benchmark.errors import Unsuitable
from benchmark.evaluations.metrics import Predictions, score
from benchmark.evaluations.scorers import own_score
from benchmark.paradigms.trials import Origins
from benchmark.results.cells import Cell, cells_of
from benchmark.results.log import RunLog
from benchmark.store.database import CrossValidation, ResultsStore
from benchmark.store.provenance import SWEPT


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
        for cell in cells_of(store, result, origins):
            swept = swept_columns(result, cell.tags)
            about = {"task": result.task, "evaluation": result.evaluation, "dataset": cell.dataset}
            about["pipeline"] = result.pipeline
            answers, tested = cell.answers(labels), np.unique(np.concatenate(cell.tested))
            for (truth, predictions), fold in zip(answers, cell.folds, strict=True):
                scores.count(about | {"sweep": swept, "classes": classes.tolist()}, truth, predictions.labels)
                log.note(f"{result.pipeline}: {note}" for note in fold.fit.details.get("notes", []))
            row = {
                "subject": cell.subject,
                "session": cell.session,
                "paradigm": result.paradigm,
                "fit_time": float(np.mean([fold.fit.fit_time for fold in cell.folds])),
                "n_trials": cell.n_trials,
                "n_channels": result.n_channels,
                "simulated": result.simulated,
                "n_classes": len(classes),
                "n_test": len(tested),
                "n_train": float(np.mean([fold.n_train for fold in cell.folds])),
                "majority": float(np.bincount(labels[tested]).max() / len(tested)),
            }
            for name in [metric] if metric else result.metrics:
                with _logged(log, result, cell):
                    own = result.own_scores.get(name)
                    value = (
                        _mean_score(name, answers, len(classes), result.seconds) if own is None else own.get(cell.name)
                    )
                    if value is not None:
                        scores.rows.append(about | row | {"metric": name, "score": value} | swept)
    return scores


def own_scores(
    store: ResultsStore, result: CrossValidation, origins: Origins, scorers: Mapping[str, Any], log: RunLog
) -> dict[str, dict[str, float]]:
    """What the user's scorers give, by metric and cell."""
    classes, labels = np.unique(origins.label, return_inverse=True)
    found: dict[str, dict[str, float]] = {name: {} for name in scorers}
    for cell in cells_of(store, result, origins) if scorers else ():
        answers = cell.answers(labels)
        for name, scorer in scorers.items():
            with _logged(log, result, cell):
                if isinstance(scorer, str):
                    found[name][cell.name] = _mean_score(scorer, answers, len(classes), result.seconds)
                else:
                    found[name][cell.name] = float(np.mean([own_score(name, scorer, *one, classes) for one in answers]))
    return found


@contextmanager
def _logged(log: RunLog, result: CrossValidation, cell: Cell) -> Iterator[None]:
    try:
        yield
    except Unsuitable as reason:
        log.skip(f"{cell.dataset} ({result.paradigm}, {result.evaluation})", str(reason), cell.subject)
    except ValueError as error:
        log.fail(cell.dataset, cell.subject, result.pipeline, str(error))


def _mean_score(metric: str, answers: list[tuple[Any, Predictions]], n_classes: int, seconds: float) -> float:
    if metric == "itr":
        # The rate is convex in the accuracy, so a mean over small folds would flatter it.
        pooled = Predictions(np.concatenate([predictions.labels for _, predictions in answers]))
        answers = [(np.concatenate([truth for truth, _ in answers]), pooled)]
    return float(np.mean([score(metric, truth, predictions, n_classes, seconds) for truth, predictions in answers]))
