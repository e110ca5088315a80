"""The user's own scorers, which read stored predictions as the named metrics do."""

import inspect
import re
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmark.errors import InputError, Unsuitable, describe
from benchmark.evaluations.metrics import Predictions, metric_name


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


def own_score(
    name: str, scorer: Any, truth: NDArray[np.intp], predictions: Predictions, classes: NDArray[Any]
) -> float:
    """A scorer's value for one test set. It gets the class names, or their numbers from 0 if it takes no names."""
    from benchmark.evaluations.replay import Replay

    errors = []
    for labels in (classes, np.arange(len(classes)))[: 2 if classes.dtype.kind == "U" else 1]:
        replay = Replay(predictions, labels)
        try:
            with warnings.catch_warnings(action="ignore"):
                value = float(scorer(replay, replay.trials, labels[truth]))
        except Exception as error:
            errors.append(error)
            continue
        if not np.isfinite(value):
            raise Unsuitable(f"{name} is undefined for these trials. Choose another metric.")
        return value
    raise InputError(
        f"{name} cannot be computed ({describe(errors[0])}). A scorer can ask the classifier for its predictions, "
        "probabilities or decision values on all of X, and for nothing else."
    )
