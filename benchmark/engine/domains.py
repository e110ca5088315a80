"""Supplies the domains to steps in the style of `pyriemann.transfer`: labels such as `3/1`, and `target_domain`."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.base import clone

from benchmark.definitions.pipelines import parts_of
from benchmark.engine.kernels.per_trial import class_name
from benchmark.engine.stages import Batch, Setting, Stage, suited
from benchmark.engine.steps import Step
from benchmark.errors import Unsuitable
from benchmark.evaluations.base import is_target_alone
from benchmark.evaluations.folds import Index
from benchmark.evaluations.metadata import routing

Remember = Callable[[Hashable, Callable[[], Any]], Any]
"""Gives the value that was kept under a key, or computes it."""

# They read no class, and treat each domain alone.
_EACH_ALONE = (
    "pyriemann.transfer._estimators.TLCenter",
    "pyriemann.transfer._estimators.TLScale",
    "benchmark.methods.transfer.alignment.EuclideanAlignment",
)
_NEED_LABELS = ("pyriemann.transfer._estimators.TLRotate", "pyriemann.transfer._estimators.MDWM")
_NO_TARGET = "where no trial of the target is offered, {} treats it as the training trials taken together."


def domains_of(setting: Setting) -> NDArray[np.str_]:
    """Each trial's subject, or its session where one subject trains and is tested."""
    origins, split = setting.trials.origins, setting.split
    subjects, sessions = origins.groups("dataset", "subject"), origins.groups("dataset", "subject", "session")
    trained = np.unique(sessions[split.train])
    is_one_subject = len(np.unique(subjects[np.concatenate([split.train, split.test])])) == 1
    by_session = (
        is_one_subject
        and not is_target_alone(split)
        and (len(trained) > 1 or not np.isin(sessions[split.test], trained).any())
    )
    levels = [origins.dataset, origins.subject, *[origins.session] * bool(by_session)]
    varying = [level for level in levels[:-1] if (level != level[0]).any()]
    return np.array([" ".join(names).replace("/", "|") for names in zip(*varying, levels[-1], strict=True)])


def encoded(setting: Setting) -> NDArray[np.str_]:
    """The classes as such a step reads them back from its labels."""
    return np.array([str(label).replace("/", "|") for label in setting.classes.tolist()])


def fit_with_domains(
    stage: Stage, step: Step, estimator: Any, setting: Setting, last: bool, remember: Remember | None
) -> Stage:
    if stage.index is None:
        raise Unsuitable(f"{step} needs each trial's domain, which those that a sampler has made lack. Swap the two.")
    split, domains = setting.split, domains_of(setting)
    if len(np.unique(domains[np.concatenate([split.train, split.test])])) == 1 and not is_target_alone(split):
        raise Unsuitable(
            "it aligns subjects or sessions, and this evaluation trains and tests on one. See the study `transfer`."
        )
    if split.labelled and len(split.target) and not np.isin(split.target, stage.index).any():
        stage = _with_target(stage, step, setting)
    if class_name(estimator) in _EACH_ALONE and not last:
        return _each_alone(stage, step, estimator, setting, domains, remember or (lambda _, compute: compute()))
    return _all_together(stage, step, estimator, setting, domains, last)


def _with_target(stage: Stage, step: Step, setting: Setting) -> Stage:
    """From here on the target's labelled trials train too, as with pyRiemann's `TLSplitter`."""
    assert stage.index is not None
    index = np.concatenate([stage.index, setting.split.target])
    training = stage.training
    if stage.whole is None:
        parts = [suited(step, part) for part in (training, stage.apply(setting.target, setting).data)]
        if not all(isinstance(part, np.ndarray) for part in parts):
            raise Unsuitable(f"the target's trials can join {step} only as arrays. Let {stage.step} return those.")
        training = np.concatenate(parts)
    return replace(stage, index=index, codes=setting.codes[index], training=training, saw_target=True)


def _each_alone(
    stage: Stage, step: Step, estimator: Any, setting: Setting, domains: NDArray[np.str_], remember: Remember
) -> Stage:
    index, split = stage.index, setting.split
    assert index is not None

    def fit(name: str, among: Index, rows: Any, data_of: Callable[[Any], Any], pooled: bool = False) -> tuple[Any, Any]:
        """The step fitted on some `rows` of the trials `among`, and what it makes of them."""
        trials = among[rows]
        if len(trials) < 2 and str(step) == "TLScale":
            raise Unsuitable(f"{step} needs two trials of each domain, and {name} has one.")

        def compute() -> tuple[Any, Any]:
            fitted, labels = clone(estimator).set_params(target_domain=name), np.full(len(trials), f"{name}/0")
            weights = setting.routed(step, "fit", trials)
            return fitted, fitted.fit_transform(suited(step, data_of(rows)), labels, **weights)

        return tuple(remember((stage.path, step.key, stage.basis, name, pooled, trials.tobytes()), compute))

    def passed(batch: Batch) -> Callable[[Any], Any]:
        return lambda rows: stage.apply(batch, setting).data[rows]

    rows = {name: np.flatnonzero(domains[index] == name) for name in np.unique(domains[index]).tolist()}
    known = {name: fit(name, index, its, stage.train_data) for name, its in rows.items()}
    training = _in_order([aligned for _, aligned in known.values()], list(rows.values()))
    unseen = [name for name in np.unique(domains[split.target]).tolist() if name not in known]
    known |= {name: fit(name, split.target, domains[split.target] == name, passed(setting.target)) for name in unseen}
    steps = {name: fitted for name, (fitted, _) in known.items()}
    pooled = cache(lambda: fit("all", index, slice(None), passed(Batch(index, "new")), pooled=True)[0])

    def transform(data: Any, batch: Batch, _: Setting) -> Any:
        if batch.role == "new":
            return pooled().transform(data)
        names, parts = domains[batch.index], []
        places = [np.flatnonzero(names == name) for name in np.unique(names)]
        for its in places:
            if (name := str(names[its[0]])) not in steps and batch.role == "held out":
                parts.append(fit(name, batch.index, its, data.__getitem__)[1])
            else:
                parts.append((steps.get(name) or pooled()).transform(data[its]))
        return _in_order(parts, places)

    tested = np.unique(domains[split.test] if len(split.test) else domains).tolist()
    fitted = steps[tested[0]] if len(tested) == 1 and tested[0] in steps else pooled()
    notes = [_NO_TARGET.format(step)] * (len(split.test) > 0 and not set(tested) <= steps.keys())
    changes = {"saw_target": stage.saw_target or bool(unseen), "notes": (*stage.notes, *notes)}
    return stage.then(step, fitted=fitted, training=training, transform=transform, **changes)


def _in_order(parts: list[Any], places: list[Index]) -> Any:
    joined = np.empty((sum(map(len, places)), *parts[0].shape[1:]), parts[0].dtype)
    for part, rows in zip(parts, places, strict=True):
        joined[rows] = part
    return joined


def per_trial_by_domain(
    stage: Stage, step: Step, setting: Setting, transform: Callable[[Any], Any], remember: Remember
) -> Any:
    """A per-trial step's result for the training trials, from that of each domain."""
    assert stage.index is not None
    names = domains_of(setting)[stage.index]
    places = [np.flatnonzero(names == name) for name in np.unique(names)]

    def compute(rows: Index) -> Any:
        return transform(stage.train_data(rows))

    key = stage.path, step.key, stage.basis
    return _in_order([remember((key, stage.index[its].tobytes()), partial(compute, its)) for its in places], places)


def _all_together(
    stage: Stage, step: Step, estimator: Any, setting: Setting, domains: NDArray[np.str_], last: bool
) -> Stage:
    index, split = stage.index, setting.split
    assert index is not None
    tested = np.unique(domains[split.test] if len(split.test) else domains[index[-1:]]).tolist()
    kinds = [class_name(part) for part in parts_of(estimator)]
    aimed = [str(Step(part)) for part in parts_of(estimator) if hasattr(part, "target_domain")]
    if set(aimed) - {"TLClassifier"} and not set(tested) <= set(domains[index].tolist()):
        raise Unsuitable(
            f"{step} needs labelled trials of the target. Use an evaluation such as train_and_target_labeled_20p."
        )
    sources = sorted(set(domains[index].tolist()) - {tested[0]})
    if len(tested) > 1 and set(kinds) & set(_NEED_LABELS):
        raise Unsuitable(f"{step} has one target, and this evaluation tests {len(tested)} at once. Use another.")
    offered = stage.codes[domains[index] == tested[0]]
    if set(kinds) & set(_NEED_LABELS) and (missing := np.delete(setting.trials.origins.classes, offered)).size:
        raise Unsuitable(f"{step} needs each class, and the target's first trials hold no {missing[0]}. Offer more.")
    if not sources and any(kind.endswith("MDWM") for kind in kinds):
        raise Unsuitable(f"{step} needs the trials of other subjects or sessions. Use a transfer evaluation.")
    for part in parts_of(estimator):
        if hasattr(part, "target_domain"):
            _aim(part, tested[0], sources)
    labels = np.strings.add(np.strings.add(domains[index], "/"), encoded(setting)[stage.codes])
    method = "fit" if last else "fit_transform"
    with routing(arguments := setting.routed(step, "fit", index) if "TLDummy" not in str(step) else {}):
        result = getattr(estimator, method)(suited(step, stage.train_data()), labels, **arguments)
    return stage.then(step, fitted=estimator, training=None if last else result, basis=object())


def _aim(part: Any, target: str, sources: list[str]) -> None:
    """Whatever the user has called the target, it is the one of this fold."""
    weights = getattr(part, "domain_weight", None)
    if weights is not None:
        weights = {str(name): weight for name, weight in weights.items()}
        if len(weights) == 2 and str(part.target_domain) in weights:
            own = weights.pop(str(part.target_domain))
            weights = dict.fromkeys(sources, *weights.values()) | {target: own}
        if missing := [name for name in [*sources, target] if name not in weights]:
            raise Unsuitable(
                f"domain_weight has no weight for {missing[0]}. Give two: one under the name in target_domain, and one "
                "for all other domains."
            )
        part.set_params(domain_weight=weights)
    part.set_params(target_domain=target)
