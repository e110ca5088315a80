"""Asks a fitted pipeline about trials that it was not trained on."""

from typing import Any

import numpy as np

from benchmark.engine.answers import predict
from benchmark.engine.domains import encoded
from benchmark.engine.inputs import restore_globals
from benchmark.engine.stages import Batch, Setting, Stage, blamed, suited
from benchmark.engine.steps import Step
from benchmark.errors import Unsuitable
from benchmark.evaluations.metrics import Predictions, roc_auc, scorer
from benchmark.evaluations.scorers import at_time, named_score, takes_first_as_positive

_METHODS = ("predict", "decision_function", "predict_proba")


def is_sliding(step: Step) -> bool:
    names = [f"{kind.__module__.partition('.')[0]}.{kind.__name__}" for kind in type(step.estimator).__mro__]
    if "mne.GeneralizingEstimator" in names:
        raise Unsuitable(
            "GeneralizingEstimator gives a matrix of scores, and a result holds a curve. Use SlidingEstimator."
        )
    return "mne.SlidingEstimator" in names


def answers(last: Stage, batch: Batch, setting: Setting) -> Predictions:
    step, before = last.step, last.parent
    assert step and before
    features = before.apply(batch, setting)
    classifier = setting.guarded(step, last.fitted)
    # A kernel was fitted on the codes.
    classes = setting.classes if type(last.fitted) is type(step.estimator) else np.arange(len(setting.classes))
    if step.takes_domains:
        # pyRiemann's wrapper hides the decision values and the classes of its classifier.
        classifier, classes = classifier.estimator if str(step) == "TLClassifier" else classifier, encoded(setting)
    arguments = {method: setting.routed(step, method, batch.index) for method in _METHODS}
    with blamed(step, before, lambda stage: stage.apply(batch, setting).data):
        restore_globals(features.random)
        return predict(classifier, suited(step, features.data), classes, arguments, is_sliding(step))


def test(last: Stage, setting: Setting) -> Predictions:
    """In the order of the split's test trials."""
    if not len(setting.split.test):
        return Predictions(setting.split.test)
    parts = [vars(answers(last, batch, setting)).values() for batch in setting.tests]
    joined = [None if its[0] is None else np.concatenate(its) for its in zip(*parts, strict=True)]
    order = np.argsort(np.concatenate([batch.index for batch in setting.tests]), kind="stable")
    return Predictions(*joined).take(order[np.argsort(np.argsort(setting.split.test, kind="stable"))])  # type: ignore[arg-type]


def validate(last: Stage, batch: Batch, setting: Setting, metric: str) -> float:
    """A grid point's score on one inner fold."""
    step, before, truth = last.step, last.parent, setting.codes[batch.index]
    assert step and before
    own, classifier = np.unique(setting.trials.origins.y) if setting.trials.origins.values else None, last.fitted
    is_usual = setting.classes.tolist() == list(range(len(setting.classes))) and not takes_first_as_positive(
        metric, own
    )
    if not is_usual or step.takes_domains or is_sliding(step) or any(map(step.requests, _METHODS)):
        found = answers(last, batch, setting)
        courses = [found] if found.labels.ndim == 1 else [at_time(found, at) for at in range(found.labels.shape[1])]
        return float(
            np.mean([named_score(metric, truth, one, setting.classes if own is None else own, 1.0) for one in courses])
        )
    features = before.apply(batch, setting)
    with blamed(step, before, lambda stage: stage.apply(batch, setting).data):
        restore_globals(features.random)
        well_known = type(classifier).__module__.startswith("sklearn.") and hasattr(classifier, "decision_function")
        if metric == "roc_auc" and well_known and len(classifier.classes_) == len(setting.classes) == 2:
            return roc_auc(truth, classifier.decision_function(features.data))
        return float(scorer(metric, len(setting.classes))(classifier, suited(step, features.data), truth))


def record_of(last: Stage, setting: Setting) -> dict[str, Any]:
    """The last step's `training_record_`, the notes of all steps, and what the pipeline saw."""
    assert last.step and last.parent
    record, split = dict(getattr(last.fitted, "training_record_", None) or {}), setting.split
    if notes := [*record.get("notes", []), *last.notes]:
        record["notes"] = notes
    if is_sliding(last.step):
        times = last.parent.facts(setting).for_step(last.step, {"times"})["times"]
        if len(times) != len(last.fitted.estimators_):
            raise Unsuitable(
                f"{last.step} slides over {len(last.fitted.estimators_)} features, and not over the {len(times)} "
                "times of a trial."
            )
        record["times"] = np.round(times, 6)
    if len(split.target):
        is_scored = bool(np.isin(split.target, split.test).any())
        offer = {"trials": len(split.target), "labelled": split.labelled, "scored": is_scored}
        offer["timed"] = setting.trials.epoching.get("has_rate", True)
        record["target"] = offer | {"used": last.saw_target or bool(np.isin(split.target, split.train).all())}
    return record
