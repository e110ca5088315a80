"""Repeats experiments over the values of some of their keys."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from benchmark.definitions.document import Document, Location, YesNo
from benchmark.definitions.steps import parameter_problem
from benchmark.errors import InputError, Unsuitable, suggest
from benchmark.evaluations.learning_curve import size_tag
from benchmark.results.log import RunLog
from benchmark.runner.planning import Experiment

MAX_SWEEP_POINTS = 1000
_PARTS = ("dataset", "paradigm", "evaluation", "pipeline")
_SIZE = "evaluation.train_size"


def swept(
    experiments: Sequence[Experiment],
    sweep: Mapping[str, Sequence[Any]],
    document: Document,
    at: Location,
    log: RunLog,
) -> list[Experiment]:
    """The experiments at every combination of the values."""
    for key in sweep:
        part, _, name = key.partition(".")
        if part not in _PARTS or not name or name == "name":
            raise document.error(
                (*at, key), f"{key!r} cannot be swept. Write PART.KEY, as in paradigm.window. {suggest(part, _PARTS)}"
            )
    if math.prod(map(len, sweep.values())) > MAX_SWEEP_POINTS:
        raise document.error(at, f"this sweep has over {MAX_SWEEP_POINTS} points. Try fewer values.")
    found = []
    for values in itertools.product(*sweep.values()):
        point = dict(zip(sweep, values, strict=True))
        try:
            changed = [_at_point(one, point, sweep.get(_SIZE, ())) for one in experiments]
            if experiments and not any(one.pipelines for one in changed):
                raise InputError(_no_such_parameter(point, experiments))
        except InputError as error:
            raise document.error((*at, next(iter(sweep))), str(error)) from None
        left_out = {p.name for one in experiments for p in one.pipelines} - {
            p.name for one in changed for p in one.pipelines
        }
        for name in sorted(left_out):
            log.skip(name, f"it lacks a parameter of the sweep over {', '.join(sweep)}, and is left out of it.")
        for one in [one for one in changed if one.pipelines]:
            unused = "paradigm.band" if one.paradigm.filter_bank else "paradigm.bands"
            if unused in point:
                names = ", ".join(pipeline.name for pipeline in one.pipelines)
                log.skip(names, f"{unused} has no effect on it: one band is 'band', and a filter bank 'bands'.")
                continue
            try:
                one.paradigm.classes_for(one.dataset)
                one.paradigm.bands_for(one.dataset)
                found.append(one)
            except Unsuitable as reason:
                log.skip(one.label, str(reason))
    return found


def _at_point(experiment: Experiment, point: Mapping[str, Any], sizes: Sequence[Any]) -> Experiment:
    keys = {part: {k.partition(".")[2]: v for k, v in point.items() if k.startswith(f"{part}.")} for part in _PARTS}
    parameters = {
        name: value.boolean if isinstance(value, YesNo) else value for name, value in keys.pop("pipeline").items()
    }
    changed = {part: getattr(experiment, part).with_keys(**values) for part, values in keys.items() if values}
    if "dataset" in changed and list(changed["dataset"].subject_ids()) != list(experiment.dataset.subject_ids()):
        raise InputError("a sweep cannot change the subjects. List the datasets apart, each with its own name.")
    if parameters:
        changed["pipelines"] = tuple(
            _with_parameters(pipeline, parameters)
            for pipeline in experiment.pipelines
            if parameters.keys() <= pipeline.estimator.get_params().keys()
        )
    cells = {key: as_cell(size_tag(value, sizes) if key == _SIZE else value) for key, value in point.items()}
    return replace(experiment, unswept=experiment, sweep=cells, **changed)


def _with_parameters(pipeline: Any, parameters: Mapping[str, Any]) -> Any:
    known = pipeline.estimator.get_params()
    for key, value in parameters.items():
        owner, _, name = key.rpartition("__")
        if problem := parameter_problem(known.get(owner, pipeline.estimator), name, value):
            raise InputError(problem)
    return pipeline.with_parameters(parameters)


def _no_such_parameter(point: Mapping[str, Any], experiments: Sequence[Experiment]) -> str:
    names = [key.partition(".")[2] for key in point if key.startswith("pipeline.")]
    known = {key for one in experiments for pipeline in one.pipelines for key in pipeline.estimator.get_params()}
    return f"no pipeline of the study has the parameter {' and '.join(names)}. {suggest(names[0], known)}"


def as_cell(value: Any) -> Any:
    """A swept value as it stands in a table: a number, or else text."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value
    if isinstance(value, list | tuple):
        return f"[{', '.join(str(as_cell(item)) for item in value)}]"
    if isinstance(value, Mapping):
        return ", ".join(f"{key}: {as_cell(item)}" for key, item in value.items())
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)
