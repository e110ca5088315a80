"""Fits one step, with all that it asks for. The plain and the fast path both go through here."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.pipeline import Pipeline

from benchmark.definitions.mentions import StrictLabels, is_from_library
from benchmark.engine.answers import fresh
from benchmark.engine.domains import Remember, fit_with_domains
from benchmark.engine.inner_folds import keep_stretches_whole
from benchmark.engine.inputs import configured, restore_globals
from benchmark.engine.stages import Batch, Setting, Stage, StepError, blamed, suited
from benchmark.engine.steps import TARGET, Step
from benchmark.errors import Unsuitable
from benchmark.evaluations.base import is_target_alone
from benchmark.evaluations.folds import Index
from benchmark.evaluations.metadata import routing


def unfitted(step: Step, stage: Stage, setting: Setting) -> Any:
    """A copy that knows the facts of the trials as they reach it."""
    if not step.needs:
        return clone(step.estimator, safe=False)
    return configured(step.estimator, stage.facts(setting).for_step(step, step.needs), setting.seed)


def fit_step(
    stage: Stage,
    step: Step,
    setting: Setting,
    last: bool,
    stand_in: Callable[[], Any] = lambda: None,
    remember: Remember | None = None,
) -> Stage:
    """`stand_in` may give a kernel to fit in the step's place, and `remember` keeps what one domain alone decides."""
    with blamed(step, stage):
        restore_globals(stage.random)
        if step.takes_domains:
            if asked := set(step.requests("fit").values()) & set(TARGET):
                raise Unsuitable(
                    f"{step} has target_domain, and so finds the target among its trials. Do not also request "
                    f"{min(asked)}."
                )
            return fit_with_domains(stage, step, unfitted(step, stage, setting), setting, last, remember)
        transforms_too = not last and hasattr(step.estimator, "fit_transform")
        method = "fit_resample" if step.is_sampler else "fit_transform" if transforms_too else "fit"
        arguments, saw_target = _arguments(stage, step, setting, method)
        kernel = None if arguments or stage.index is None else stand_in()
        fitted, labels = (
            (kernel, stage.codes) if kernel else (unfitted(step, stage, setting), setting.classes[stage.codes])
        )
        notes = [] if kernel else _notes(stage, step, setting, fitted, arguments)
        unrouted = _unrouted(stage, step, setting) if last else {}
        data = suited(step, stage.train_data())
        labels = labels if is_from_library(step.estimator) else labels.view(StrictLabels)
        restore_globals(stage.random)
        with routing(arguments):
            result = getattr(fitted, method)(data, labels, **unrouted | arguments)
        changes = {"fitted": fitted, "basis": object(), "saw_target": stage.saw_target or saw_target}
        changes["notes"] = (*stage.notes, *notes)
        if step.is_sampler:
            codes = np.argmax(np.asarray(result[1])[:, None] == setting.classes, axis=1)
            return stage.then(step, training=result[0], codes=codes, index=_sampled(stage, fitted), **changes)
        if method == "fit" and not last:
            with routing(arguments := _per_trial(stage, step, setting, "transform")):
                result = fitted.transform(data, **arguments)
        if not last and (count := getattr(result, "shape", [None])[0] or len(result)) != len(labels):
            raise StepError(
                f"{step} turns {len(labels)} trials into {count}. Only a sampler, with fit_resample, may do so."
            )
        return stage.then(step, training=None if last else result, **changes)


def _sampled(stage: Stage, sampler: Any) -> Index | None:
    chosen = getattr(sampler, "sample_indices_", None)
    return None if chosen is None or stage.index is None else stage.index[chosen]


def _per_trial(stage: Stage, step: Step, setting: Setting, method: str) -> dict[str, Any]:
    asked = {argument: name for argument, name in step.requests(method).items() if name not in TARGET}
    if stage.index is not None:
        return {argument: setting.metadata.of(name, stage.index) for argument, name in asked.items()}
    if asked:
        raise Unsuitable(
            f"{step} asks for {min(asked.values())}, which the trials that a sampler has made lack. Put it before the "
            "sampler, or use a sampler that has `sample_indices_`."
        )
    return {}


def _arguments(stage: Stage, step: Step, setting: Setting, method: str) -> tuple[dict[str, Any], bool]:
    """The metadata that the step has asked for, and whether the target's trials are among it."""
    if method == "fit_resample" and hasattr(step.estimator, "get_metadata_routing"):
        method = "fit"  # scikit-learn routes to no other method of a sampler
    split, offered = setting.split, dict[str, Any]()
    for argument, name in step.requests(method).items():
        if name not in TARGET:
            continue
        if len(split.target) and split.labelled == (name != "X_target_unlabeled"):
            source = stage if argument in step.transform_input else Stage.first(setting, split.train)
            target = setting.target
            if is_target_alone(split) and stage.index is not None:
                target = Batch(np.unique(stage.index))  # without those that validate a grid point
            is_labels = name.startswith("y")
            offered[argument] = (
                setting.classes[setting.codes[target.index]] if is_labels else source.apply(target, setting).data
            )
        elif argument in step.fit_arguments and step.fit_arguments[argument].default is inspect.Parameter.empty:
            raise Unsuitable(
                f"{step} needs {name}, which this evaluation does not offer. `benchmark list evaluations` shows those "
                "that do."
            )
    return _per_trial(stage, step, setting, method) | offered, bool(offered)


def _unrouted(stage: Stage, step: Step, setting: Setting) -> dict[str, Any]:
    """What a last step gets just by naming it in `fit`."""
    split, arguments = setting.split, dict[str, Any]()
    if "groups" in step.fit_arguments and split.groups is not None and stage.index is not None:
        groups = np.full(len(setting.codes), -1)
        groups[split.train] = split.groups
        arguments["groups"] = groups[stage.index]
    if step.takes_validation and len(split.select):
        features = suited(step, stage.apply(setting.select, setting).data)
        arguments |= {"X_val": fresh(features), "y_val": setting.classes[setting.codes[split.select]]}
    return arguments


def _notes(stage: Stage, step: Step, setting: Setting, fitted: Any, arguments: dict[str, Any]) -> list[str]:
    origins, notes = setting.trials.origins, []
    if any(hasattr(part, "cv") for part in step.parts) and (origins.stretch != "").any():
        notes += keep_stretches_whole(fitted, None if stage.index is None else origins.take(stage.index), setting.seed)
    if arguments and origins.weight is None and "sample_weight" in step.requests("fit").values():
        notes.append(f"{step} asks for sample_weight. The trials have none, so each got 1.")
    for inner in [part for part in step.parts if isinstance(part, Pipeline) and step.needs]:
        steps = [Step(one) for _, one in inner.steps if hasattr(one, "fit")]
        if any(
            one.needs and (not earlier.is_known or earlier.takes_epochs)
            for at, one in enumerate(steps)
            for earlier in steps[:at]
        ):
            notes.append(
                f"the steps inside {step} are told the channels and times that reach {step} itself, even if one of "
                "them changes those."
            )
    return notes
