"""Reads a fitted classifier's answers and a grid search's winner, the same way on the fast and the plain path."""

import copy
import json
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmark.evaluations.metrics import Predictions


def fresh(data: Any) -> Any:
    """A copy that a step may write into."""
    return data.copy(order="K") if type(data) is np.ndarray else copy.deepcopy(data)


def predict(classifier: Any, data: Any, classes: NDArray[Any]) -> Predictions:
    """`classes` holds the labels that it was fitted on, sorted."""
    labels = np.asarray(classifier.predict(fresh(data)))
    if labels.ndim == 2 and labels.shape[1] == 1:
        labels = labels[:, 0]
    count = data.shape[0] if hasattr(data, "shape") else len(data)
    if labels.shape != (count,) or not np.isin(labels, classes).all():
        raise ValueError(
            "predict must return one of the training labels for each trial. Is the last step a classifier?"
        )
    own_order = np.asarray(getattr(classifier, "classes_", classes))
    columns = np.argsort(own_order) if np.array_equal(np.sort(own_order), classes) else np.arange(len(classes))
    decisions, probabilities = (
        _values(classifier, name, data, columns) for name in ("decision_function", "predict_proba")
    )
    return Predictions(np.searchsorted(classes, labels), decisions, probabilities)


def _values(classifier: Any, method: str, data: Any, columns: NDArray[np.intp]) -> NDArray[np.float64] | None:
    if not hasattr(classifier, method):
        return None
    try:
        values = np.asarray(getattr(classifier, method)(fresh(data)), dtype=np.float64)
    except NotImplementedError:
        return None
    if np.isnan(values).any():
        raise ValueError(f"{method} returned NaN. Look for flat channels, or regularise the covariances.")
    if values.ndim == 2 and values.shape[1] == len(columns):
        values = values[:, columns]
        # For two classes scikit-learn expects one decision value, which rises with the second class.
        return values[:, 1] - values[:, 0] if method == "decision_function" and len(columns) == 2 else values
    if len(columns) == 2 and values.size == len(values) and method == "decision_function":
        return values.reshape(-1) if columns[0] == 0 else -values.reshape(-1)
    return values


def best_candidate(scores: NDArray[np.float64]) -> int:
    """As GridSearchCV: of (candidates, folds) scores, the first of the best means. A failed candidate scores NaN."""
    means = np.average(scores, axis=1)
    if np.isnan(means).all():
        raise ValueError("no grid point could be scored on the inner folds")
    return int(np.nanargmax(means))


def record_of(classifier: Any) -> dict[str, Any]:
    return dict(getattr(classifier, "training_record_", None) or {})


def details_of(record: dict[str, Any], scores: NDArray[np.float64]) -> dict[str, Any]:
    """A classifier's record, and a note on the grid points that failed."""
    details = dict(record)
    if len(scores) and (failed := int(np.isnan(scores).any(axis=1).sum())):
        note = f"{failed} of its {len(scores)} grid points failed in an inner fold and could not be chosen."
        details["notes"] = [*details.get("notes", []), note]
    return json_safe(details)


def json_safe(values: dict[str, Any]) -> dict[str, Any]:
    text = json.dumps(values, default=lambda value: value.tolist() if hasattr(value, "tolist") else repr(value))
    return dict(json.loads(text))
