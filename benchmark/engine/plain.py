"""Ordinary scikit-learn, with nothing shared: what `--plain` runs, and the oracle for the fast path."""

import time
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import Pipeline

from benchmark.definitions.pipelines import Grid
from benchmark.engine.answers import best_candidate, details_of, json_safe, predict, record_of
from benchmark.engine.fold import Fit, Fold
from benchmark.engine.inputs import fit_arguments, seed_globals
from benchmark.evaluations.metrics import Predictions, scorer


def fit_plain(estimator: Any, grid: Grid, data: Any, labels: NDArray[Any], fold: Fold, seed: int) -> tuple[Fit, Any]:
    """The fit and the fitted estimator."""
    split, classes = fold.split, np.unique(labels)
    started = time.perf_counter()
    chosen, scores = _search(estimator, grid, data, labels, fold, seed) if grid else ({}, np.empty((0, 0)))
    model = clone(estimator).set_params(**clone(chosen, safe=False))
    in_steps = type(model) is Pipeline and len(model) > 1
    head, last = (model[:-1], model[-1]) if in_steps else (None, model[-1] if type(model) is Pipeline else model)

    def features(index: NDArray[np.intp]) -> Any:
        seed_globals(seed)
        result = data[index]
        for _, step in head.steps if head else ():
            result = result if step in (None, "passthrough") else step.transform(result)
        return result

    wanted = fit_arguments(last)
    extras: dict[str, Any] = {"groups": split.groups} if "groups" in wanted and split.groups is not None else {}
    seed_globals(seed)
    training = head.fit_transform(data[split.train], labels[split.train]) if head else data[split.train]
    if "X_val" in wanted and len(split.select):
        extras |= {"X_val": features(split.select), "y_val": labels[split.select]}
    last.fit(training, labels[split.train], **extras)
    seconds = time.perf_counter() - started
    answers = predict(last, features(split.test), classes) if len(split.test) else Predictions(split.test)
    return Fit(answers, seconds, json_safe(chosen), details_of(record_of(last), scores)), model


def _search(
    estimator: Any, grid: Grid, data: Any, labels: NDArray[Any], fold: Fold, seed: int
) -> tuple[dict[str, Any], NDArray[np.float64]]:
    # The search gets no test trial at all, so its folds are given as positions among the others.
    seen = np.concatenate([fold.split.train, fold.split.select])
    position = np.empty(len(labels), np.intp)
    position[seen] = np.arange(len(seen))
    measure = scorer(fold.tune_by, len(np.unique(labels)))

    def seeded_measure(model: Any, X: Any, y: Any) -> float:
        seed_globals(seed)
        return float(measure(model[-1], X, y))

    search = GridSearchCV(
        _Seeded([("model", estimator)], seed),
        [{f"model__{key}": values for key, values in part.items()} for part in grid],
        scoring=seeded_measure,
        cv=[(position[train], position[test]) for train, test in fold.inner],
        refit=False,
    ).fit(data[seen], labels[seen])
    scores = np.column_stack([search.cv_results_[f"split{number}_test_score"] for number in range(len(fold.inner))])
    best_candidate(scores)  # refuses a search in which nothing could be scored, where scikit-learn takes the first
    return {key.removeprefix("model__"): value for key, value in search.best_params_.items()}, scores


class _Seeded(Pipeline):
    """Seeds the global generators before each fit."""

    def __init__(self, steps: Any, seed: int) -> None:
        super().__init__(steps)
        self.seed = seed

    def fit(self, X: Any, y: Any = None, **params: Any) -> Any:
        seed_globals(self.seed)
        return super().fit(X, y, **params)
