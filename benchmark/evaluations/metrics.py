"""Scores from held-out predictions, so that a new metric needs no refit."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmark.errors import InputError, Unsuitable, describe, suggest
from benchmark.evaluations.itr import rate_of_answers

_OURS = ("roc_auc", "accuracy", "balanced_accuracy", "kappa", "f1", "average_precision", "itr")
_ALIASES = {"auc": "roc_auc", "cohen_kappa": "kappa"}
# What a metric for two classes means for more.
_FOR_MANY_CLASSES = {
    "roc_auc": "roc_auc_ovr",
    "f1": "f1_macro",
    "precision": "precision_macro",
    "recall": "recall_macro",
}


@dataclass(frozen=True)
class Predictions:
    """A classifier's answers for some trials. Labels and columns count the classes in alphabetical order."""

    labels: NDArray[np.intp]
    decisions: NDArray[np.float64] | None = None
    probabilities: NDArray[np.float64] | None = None

    def take(self, index: NDArray[Any]) -> "Predictions":
        optional = (None if part is None else part[index] for part in (self.decisions, self.probabilities))
        return Predictions(self.labels[index], *optional)


def metric_name(name: str) -> str:
    """The canonical spelling of a metric."""
    key = str(name).strip().lower().replace("-", "_").replace(" ", "_")
    key = _ALIASES.get(key, key)
    if key in _OURS:
        return key
    from sklearn.metrics import get_scorer_names

    if key not in get_scorer_names():
        raise InputError(f"there is no metric {name!r}. {suggest(key, [*_OURS, *get_scorer_names()])}")
    return key


def default_metric(n_classes: int) -> str:
    return "roc_auc" if n_classes == 2 else "accuracy"


def scorer(metric: str, n_classes: int) -> Any:
    """The scikit-learn scorer of a metric. The transfer rate rises with balanced accuracy, its stand-in."""
    from sklearn.metrics import cohen_kappa_score, get_scorer, make_scorer

    if metric == "kappa":
        return make_scorer(cohen_kappa_score)
    name = "balanced_accuracy" if metric == "itr" else metric
    return get_scorer(_FOR_MANY_CLASSES.get(name, name) if n_classes > 2 else name)


def score(metric: str, truth: NDArray[np.intp], predictions: Predictions, n_classes: int, seconds: float) -> float:
    """The score of one test set; `seconds` is the time that one selection takes. Never NaN."""
    if metric == "accuracy":
        return float(np.mean(truth == predictions.labels))
    if metric == "itr":
        return rate_of_answers(truth, predictions.labels, n_classes, seconds)
    if len(np.unique(truth)) < 2:
        raise Unsuitable(f"{metric} is undefined where the tested trials are of one class. Try --metric accuracy.")
    if metric == "roc_auc" and n_classes == 2:
        if predictions.decisions is not None and predictions.decisions.ndim == 1:
            return roc_auc(truth, predictions.decisions)
        if predictions.decisions is None and predictions.probabilities is not None:
            return roc_auc(truth, predictions.probabilities[:, 1])
    from benchmark.evaluations.replay import Replay

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            value = float(scorer(metric, n_classes)(Replay(predictions, np.arange(n_classes)), Replay.trials, truth))
        except AttributeError:
            raise InputError(
                f"{metric} needs a classifier that gives probabilities or decision values of the right kind. "
                "Use --metric accuracy, or another last step."
            ) from None
        except ValueError as error:
            raise InputError(f"{metric} cannot be computed here ({describe(error)}). Choose another metric.") from None
    if not np.isfinite(value):
        raise Unsuitable(f"{metric} is undefined for these trials. Try --metric accuracy.")
    return value


def roc_auc(truth: NDArray[np.intp], values: NDArray[np.float64]) -> float:
    """`sklearn.metrics.roc_auc_score` for labels 0 and 1, to the last bit, without its costly input checks.

    Grid points often tie, and then rounding picks the winner: an equivalent formula would pick another.
    """
    if not np.isfinite(values).all():
        raise ValueError("the classifier's scores hold NaN or infinity")
    order = np.argsort(values)[::-1]
    ends = np.append(np.flatnonzero(np.diff(values[order])), len(values) - 1)
    hits = np.cumsum(truth[order], dtype=np.float64)[ends]
    alarms = 1 + ends - hits
    if not hits[-1] or not alarms[-1]:
        return float("nan")
    if len(ends) > 2:
        corners = np.concatenate([[True], (np.diff(alarms, 2) != 0) | (np.diff(hits, 2) != 0), [True]])
        hits, alarms = hits[corners], alarms[corners]
    height, width = np.append(0.0, hits) / hits[-1], np.append(0.0, alarms) / alarms[-1]
    return float(np.sum(np.diff(width) * (height[1:] + height[:-1]) / 2.0))
