"""The user's own scorers, which read stored predictions as the named metrics do."""

import inspect
import re
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmark.definitions.mentions import StrictLabels, texts_in
from benchmark.errors import InputError, Unsuitable, describe
from benchmark.evaluations.folds import Index
from benchmark.evaluations.metadata import routing
from benchmark.evaluations.metrics import Predictions, metric_name, score, scorer
from benchmark.paradigms.trials import Origins

_WITH_POSITIVE_CLASS = ("average_precision", "f1", "jaccard", "precision", "recall")
_OF_DISTANCES = ("_error", "_deviance", "explained_variance", "r2")  # between labels, which must keep their values


def named_metrics(given: Any) -> dict[str, Any]:
    """By the name that its rows get: the scorer, or None for one of the metrics that are known by name."""
    if isinstance(given, Mapping):
        pairs = [(str(name), _scorer(one)) for name, one in given.items()]
    else:
        listed = given if isinstance(given, list | tuple) else [given]
        pairs = [(_known(one), None) if isinstance(one, str) else (_name_of(_scorer(one)), one) for one in listed]
    metrics = dict(pairs)
    if twice := [name for name, one in pairs if metrics[name] is not one]:
        raise InputError(f"metric: two scorers would be called {twice[0]}. Give a dict of names and scorers.")
    if not metrics:
        raise InputError("metric: the list is empty. Name a metric, or leave the argument out.")
    return metrics


def _known(name: str) -> str:
    try:
        return metric_name(name)
    except InputError as error:
        raise InputError(f"metric: {error}") from None


def _scorer(given: Any) -> Any:
    if isinstance(given, str):
        return _known(given)
    if not callable(given):
        raise InputError(f"metric: {given!r} is no metric. Give a name, a scorer from make_scorer, or a list of them.")
    try:
        inspect.signature(given).bind("estimator", "X", "y")
    except TypeError:
        name = getattr(given, "__name__", "function")
        raise InputError(f"metric: {name} does not take (estimator, X, y). Give make_scorer({name}).") from None
    return given


def _name_of(scorer: Any) -> str:
    """`make_scorer(recall_score, pos_label=0)` is called `recall_score(pos_label=0)`."""
    made = re.fullmatch(r"make_scorer\(([^,)]+)(.*)\)", " ".join(repr(scorer).split()))
    if not made:
        return str(getattr(scorer, "__name__", type(scorer).__name__)).strip("<>")
    keys = re.sub(r", (greater_is_better=False|response_method=('\w+'|[(\[].*?[)\]]))", "", made[2]).removeprefix(", ")
    return "neg_" * ("greater_is_better=False" in made[2]) + made[1].strip("<>") + f"({keys})" * bool(keys)


def at_time(predictions: Predictions, position: int) -> Predictions:
    """One point of a sliding classifier's answers."""
    return predictions.take((slice(None), position))  # type: ignore[arg-type]


def takes_first_as_positive(metric: str, classes: NDArray[Any] | None) -> bool:
    """scikit-learn's positive class is the label 1. Where there is none, ours is the last."""
    return metric in _WITH_POSITIVE_CLASS and classes is not None and len(classes) == 2 and classes.tolist()[0] == 1


def named_score(metric: str, truth: Index, predictions: Predictions, classes: NDArray[Any], seconds: float) -> float:
    """`classes` holds the user's label for each code."""
    if takes_first_as_positive(metric, classes):
        decisions, probabilities = predictions.decisions, predictions.probabilities
        turned = None if decisions is None else -decisions, None if probabilities is None else probabilities[:, ::-1]
        truth, predictions = 1 - truth, Predictions(1 - predictions.labels, *turned)
    if classes.dtype.kind in "iuf" and metric.endswith(_OF_DISTANCES):
        return own_score(metric, scorer(metric, len(classes)), truth, predictions, [classes], {})
    return score(metric, truth, predictions, len(classes), seconds)


def labellings_for(scorer: Any, origins: Origins) -> list[NDArray[Any]]:
    """The labels to try: the user's own, or as in MOABB the classes' numbers, unless the scorer names a class."""
    own = np.unique(origins.y)
    if own.dtype.kind != "U":
        return [own]  # other numbers would mean other classes
    is_named = (
        origins.values is not None
        or any(len(text) > 2 and text in name for text in texts_in(scorer) for name in own)
        or not set(own.tolist()).isdisjoint(texts_in(scorer))
    )
    return [own, np.arange(len(own))][:: 1 if is_named else -1]


def own_score(
    name: str,
    scorer: Any,
    truth: Index,
    predictions: Predictions,
    labellings: Sequence[NDArray[Any]],
    metadata: dict[str, Any],
) -> float:
    """A scorer's value for one test set, with the first of the `labellings` of the classes that it can take."""
    from benchmark.evaluations.replay import Replay

    errors = []
    for labels in labellings:
        replay = Replay(predictions, labels)
        try:
            with warnings.catch_warnings(action="ignore"), routing(metadata):
                value = float(scorer(replay, replay.trials, labels[truth].view(StrictLabels), **metadata))
        except Exception as error:
            errors.append(error)
            continue
        if not np.isfinite(value):
            raise Unsuitable(f"{name} is undefined for these trials. Choose another metric.")
        return value
    if "pos_label" in str(errors[0]):
        raise InputError(f"{name} cannot be computed ({describe(errors[0])}). Give it a pos_label among those labels.")
    raise InputError(
        f"{name} cannot be computed ({describe(errors[0])}). A scorer can ask the classifier for its predictions, "
        "probabilities or decision values on all of X, and for nothing else."
    )
