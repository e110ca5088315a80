"""`benchmark check`: validates definitions, and tries pipelines and datasets against their contract."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmark.datasets.base import Dataset
from benchmark.datasets.contract import check_dataset
from benchmark.datasets.load import load_dataset, simulated_files
from benchmark.definitions.code import OwnCode
from benchmark.definitions.document import read_document
from benchmark.definitions.lookup import KINDS, YAML_SUFFIXES, files_in, find, locate
from benchmark.definitions.pipelines import load_pipelines, pipeline_files
from benchmark.definitions.registry import find_type
from benchmark.engine.fitting import Engine
from benchmark.engine.fold import Fit
from benchmark.errors import InputError, Unsuitable, suggest
from benchmark.evaluations.base import Evaluation
from benchmark.evaluations.load import load_evaluation
from benchmark.paradigms.base import Paradigm
from benchmark.paradigms.load import load_paradigm
from benchmark.paradigms.loader import TrialLoader
from benchmark.results.log import RunLog
from benchmark.runner.options import Options
from benchmark.runner.planning import plan
from benchmark.runner.subjects import SubjectChoice
from benchmark.runner.units import make_folds
from benchmark.runner.workers.pool import Failed, call
from benchmark.studies.running import plan_study
from benchmark.studies.study import load_study


@dataclass(frozen=True)
class Checked:
    what: str
    status: str
    """`ok`, `skipped` or `error`."""
    text: str


def check(given: Sequence[str], options: Options) -> Iterator[Checked]:
    for item in [item for name in given for item in _expand(name)]:
        outcome = call(_check_one, (item, options))
        if isinstance(outcome, Failed):
            yield Checked(str(item), "skipped" if outcome.declined else "error", outcome.reason)
        else:
            yield Checked(str(item), "ok", outcome)


def _expand(name: str) -> list[Path | str]:
    path = Path(name).expanduser()
    if path.is_dir():
        is_bids = (path / "dataset_description.json").is_file()
        files = [] if is_bids else sorted({*files_in(path), *pipeline_files(path)})
        return [*files] or [path]
    return [next(filter(None, (find(kind, name) for kind in KINDS)), name)]


def _check_one(item: Path | str, options: Options) -> str:
    kind = _kind_of(item) if isinstance(item, Path) and item.is_file() else "datasets"
    if kind == "pipelines":
        return _try_pipeline(Path(item), options)
    if kind == "datasets":
        dataset = load_dataset(item, options.data_dir, options.seed, options.accept_licence)
        subjects = SubjectChoice.parse(options.subjects).pick(dataset.subject_ids()) if options.subjects else None
        if options.subjects and not subjects:
            raise InputError(f"{dataset.name} has none of the --subjects. {suggest('', dataset.subject_ids())}")
        checked = check_dataset(dataset, subjects)
        if checked.problems:
            raise InputError(str(checked))
        return f"\n{checked}"
    if kind == "studies":
        study = load_study(item)
        stages = [*study.stages("before"), *study.stages("after")]
        experiments = plan_study(study, study.load_datasets(options), options, RunLog(), check_ready=False)
        return f"study {study.name}, experiments: {len(experiments)}, stages: {len(stages)}."
    definition = load_paradigm(item) if kind == "paradigms" else load_evaluation(item)
    return f"{kind[:-1]} {definition.name}. {definition.method()}"


def _kind_of(path: Path) -> str:
    if path.suffix.lower() == ".py":
        return "pipelines"
    if path.suffix.lower() not in YAML_SUFFIXES:
        return "datasets"  # whose loader says how to describe a recording
    document = read_document(path)
    keys = document.data
    if "pipelines" in keys:
        return "studies"
    if keys.keys() & {"pipeline", "paradigms", "param_grid"}:
        return "pipelines"
    if keys.keys() & {"files", "events", "interval", "paradigm"}:
        return "datasets"
    bases = {"datasets": Dataset, "paradigms": Paradigm, "evaluations": Evaluation}
    for kind, base in bases.items():
        if "extends" in keys and find(kind, str(keys["extends"]), path.parent):
            return kind
        if isinstance(keys.get("type"), str) and not isinstance(
            call(find_type, (base, keys["type"], OwnCode(path.parent))), Failed
        ):
            return kind
    if path.parent.name in KINDS:
        return path.parent.name
    if "extends" in keys:
        locate("paradigms", str(keys["extends"]), path.parent)
    raise document.error(
        ("type",),
        "it is no known kind of definition. A pipeline has the key 'pipeline', a dataset 'files', a study "
        "'pipelines', and a paradigm or evaluation a valid 'type' or 'extends'.",
    )


def _try_pipeline(path: Path, options: Options) -> str:
    """Fit it twice on one fold of simulated data: it must predict, and the same both times."""
    pipelines, skipped = load_pipelines(path, out=options.out.resolve())
    if skipped:
        raise Unsuitable(*skipped.values())
    datasets = [load_dataset(file, seed=options.seed) for file in simulated_files()]
    experiments = plan(datasets, [], load_evaluation("within-session"), pipelines, Options(), RunLog())
    name, notes = pipelines[0].name, "".join(f" Note: {note}" for note in pipelines[0].notes)
    if not experiments:
        return f"{name} is valid. It was not fitted, since no simulated dataset suits it.{notes}"
    experiment = experiments[0]
    trials, _ = TrialLoader(experiment.dataset, experiment.paradigm, experiment.subjects[0], options.seed).load()
    fold = make_folds(experiment, trials.origins, options.seed)[0][0]
    fits = [Engine(trials, options.seed).fit(pipelines, [(fold, [0])])[0][0] for _ in range(2)]
    if not isinstance(fits[0], Fit) or not isinstance(fits[1], Fit):
        shape = " x ".join(map(str, trials.data.shape))
        raise InputError(f"{path}: fails on simulated trials of {shape}. {next(f for f in fits if isinstance(f, str))}")
    for first, second in zip(vars(fits[0].predictions).values(), vars(fits[1].predictions).values(), strict=True):
        if first is not None and not np.allclose(first, second):
            raise InputError(
                f"{path}: two fits with one seed differ. Give its random steps a `random_state` parameter."
            )
    return f"{name} fits and predicts, repeatably, on simulated {experiment.paradigm.name} trials.{notes}"
