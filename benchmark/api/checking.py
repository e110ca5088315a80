"""`benchmark check`: validates definitions, and tries pipelines and datasets against their contract."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmark.atomic import replacing
from benchmark.datasets.base import Dataset
from benchmark.datasets.contract import check_dataset
from benchmark.datasets.load import load_dataset, simulated_files
from benchmark.datasets.preview import preview
from benchmark.definitions.code import OwnCode
from benchmark.definitions.document import read_document
from benchmark.definitions.lookup import KINDS, YAML_SUFFIXES, files_in, find, locate
from benchmark.definitions.pipelines import load_pipelines, pipeline_files
from benchmark.definitions.registry import find_type
from benchmark.engine.facts import Facts
from benchmark.engine.fitting import Engine
from benchmark.engine.fold import Declined, Fit
from benchmark.engine.inputs import configured
from benchmark.engine.kernels.claims import false_claim
from benchmark.engine.steps import Step
from benchmark.errors import InputError, Unsuitable, suggest
from benchmark.evaluations.base import Evaluation
from benchmark.evaluations.load import load_evaluation
from benchmark.paradigms.base import Paradigm
from benchmark.paradigms.from_moabb import is_moabb_paradigm
from benchmark.paradigms.load import load_paradigm
from benchmark.paradigms.loader import TrialLoader
from benchmark.results.log import RunLog
from benchmark.runner.options import Options, as_path
from benchmark.runner.planning import plan
from benchmark.runner.resolving import as_list
from benchmark.runner.subjects import SubjectChoice
from benchmark.runner.units import make_folds
from benchmark.runner.workers.pool import Failed, call
from benchmark.studies.running import plan_study
from benchmark.studies.study import load_study


def check(
    *definitions: Any,
    data_dir: str | Path | None = None,
    subjects: str | int | Iterable[int | str] | None = None,
    accept_licence: bool = False,
    raises: bool = True,
    plot: str | Path | None = None,
) -> pd.DataFrame:
    """Validate definitions: fit each pipeline twice on simulated trials, and read each dataset in full.

    Parameters
    ----------
    *definitions : str, pathlib.Path or object
        Files, folders or names of any kind, and the objects that `run` takes as pipelines, datasets, paradigms or
        evaluations.
    data_dir : str or pathlib.Path, optional
        Where the recordings are. Default: MNE_DATA.
    subjects : str, int or list, optional
        The subjects of a dataset to read. Default: all.
    accept_licence : bool
        Accept the terms of datasets that ask for it before a download.
    raises : bool
        With False, a faulty definition gives a row and no error.
    plot : str or pathlib.Path, optional
        A folder that gets a picture of each dataset: ten seconds of its first run with the events, and its spectrum.

    Returns
    -------
    pandas.DataFrame
        A row for each definition: `what`, `status` (`ok`, `skipped` or `error`) and `text`.

    Raises
    ------
    InputError
        With the fault and the fix of each definition that has one.

    Examples
    --------
    >>> import benchmark
    >>> benchmark.check("mdm", "P300").status.tolist()
    ['ok', 'ok']
    """
    options, rows = Options.of(locals()), []
    folder = None if plot is None else as_path("plot", plot)
    items = [item for given in definitions for one in as_list(given) for item in _expand(one)]
    if not items:
        raise InputError("definitions: there is nothing to check. Give a file, a folder, a name or an object.")
    for item in items:
        what, outcome = (
            str(item) if isinstance(item, str | Path) else type(item).__name__,
            call(_check_one, (item, options, folder)),
        )
        status = "ok" if isinstance(outcome, str) else "skipped" if outcome.declined else "error"
        text = outcome if isinstance(outcome, str) else outcome.reason
        rows.append((what, status, text if text.startswith(what) else f"{what}: {text}"))
    if raises and (faults := [text for _, status, text in rows if status == "error"]):
        raise InputError("\n".join(faults))
    return pd.DataFrame(rows, columns=["what", "status", "text"])


def _expand(name: Any) -> list[Any]:
    if isinstance(name, Mapping) and name and all(hasattr(one, "fit") for one in name.values()):
        return [{key: one} for key, one in name.items()]
    if not isinstance(name, str | Path):
        return [name]
    path = Path(name).expanduser()
    if path.is_dir():
        is_bids = (path / "dataset_description.json").is_file()
        files = [] if is_bids else sorted({*files_in(path), *pipeline_files(path)})
        return [*files] or [path]
    return [next(filter(None, (find(kind, name) for kind in KINDS)), name)]


def _check_one(item: Any, options: Options, plots: Path | None) -> str:
    kind = _kind_of(item) if isinstance(item, Path) and item.is_file() else _kind_of_object(item)
    if kind == "pipelines":
        return _try_pipeline(item, options)
    if kind == "datasets":
        dataset = load_dataset(item, options.data_dir, options.seed, options.accept_licence)
        subjects = SubjectChoice.parse(options.subjects).pick(dataset.subject_ids()) if options.subjects else None
        if options.subjects and not subjects:
            raise InputError(f"{dataset.name} has none of the --subjects. {suggest('', dataset.subject_ids())}")
        checked = check_dataset(dataset, subjects)
        drawn = next((one.subject for one in checked.sessions if one.trials), None)
        picture = f"\nIts signal is drawn in {_draw(dataset, drawn, plots)}." if plots and drawn else ""
        if checked.problems:
            raise InputError(f"{checked}{picture}")
        return f"\n{checked}{picture}"
    if kind == "studies":
        study = load_study(item)
        stages = [*study.stages("before"), *study.stages("after")]
        experiments = plan_study(study, study.load_datasets(options), options, RunLog(), check_ready=False)
        return f"study {study.name}, experiments: {len(experiments)}, stages: {len(stages)}."
    groups = "run" if type(item).__module__.startswith("sklearn.") and "Group" in type(item).__name__ else None
    definition = load_paradigm(item) if kind == "paradigms" else load_evaluation(item, groups=groups)
    return f"{kind[:-1]} {definition.name}. {definition.method()}"


def _draw(dataset: Dataset, subject: str, folder: Path) -> Path:
    from benchmark.report.plots.signals import signal_figure

    path = folder / (re.sub(r"\W+", "-", dataset.name).strip("-") + ".png")
    figure = signal_figure(preview(dataset, subject))
    try:
        with replacing(path) as scratch:
            figure.savefig(scratch)
    except OSError as error:
        raise InputError(f"{path}: cannot be saved ({error.strerror}). Choose another --plot.") from None
    return path


def _kind_of_object(item: Any) -> str:
    if hasattr(item, "fit") or (isinstance(item, Mapping) and any(hasattr(one, "fit") for one in item.values())):
        return "pipelines"
    if isinstance(item, Paradigm) or is_moabb_paradigm(item):
        return "paradigms"
    module = (item if isinstance(item, type) else type(item)).__module__
    if module.startswith("moabb.evaluations") or (hasattr(item, "split") and not isinstance(item, str)):
        return "evaluations"
    return (isinstance(item, Mapping) and _kind_by_type(item, Path())) or "datasets"


def _kind_by_type(keys: Mapping[str, Any], folder: Path) -> str | None:
    bases = {"datasets": Dataset, "paradigms": Paradigm, "evaluations": Evaluation}
    for kind, base in bases.items():
        if isinstance(keys.get("extends"), str | Path) and find(kind, str(keys["extends"]), folder):
            return kind
        if isinstance(keys.get("type"), str) and not isinstance(
            call(find_type, (base, keys["type"], OwnCode(folder))), Failed
        ):
            return kind
    return None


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
    if kind := _kind_by_type(keys, path.parent):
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


def _try_pipeline(given: Any, options: Options) -> str:
    """Fit it twice on one fold of simulated data: it must predict, and the same both times."""
    pipelines, skipped = load_pipelines(given, out=options.out.resolve())
    if skipped:
        raise Unsuitable(*skipped.values())
    datasets = [load_dataset(file, seed=options.seed) for file in simulated_files()]
    experiments = plan(datasets, [], load_evaluation("within-session"), pipelines, Options(), RunLog())
    name, notes = pipelines[0].name, "".join(f" Note: {note}" for note in pipelines[0].notes)
    if not experiments:
        return f"{name} is valid. It was not fitted, since no simulated dataset suits it.{notes}"
    experiment, path = experiments[0], pipelines[0].path or name
    trials, _ = TrialLoader(experiment.dataset, experiment.paradigm, experiment.subjects[0], options.seed).load()
    fold = make_folds(experiment, trials.origins, options.seed)[0][0]
    fits = [Engine(trials, options.seed).fit(pipelines, [(fold, [0])])[0][0] for _ in range(2)]
    if isinstance(fits[0], Declined):
        return f"{name} is valid. It was not fitted, since it does not apply within a session: {fits[0]}{notes}"
    if not isinstance(fits[0], Fit) or not isinstance(fits[1], Fit):
        shape = " x ".join(map(str, trials.data.shape))
        raise InputError(f"{path}: fails on simulated trials of {shape}. {next(f for f in fits if isinstance(f, str))}")
    whole = Step(pipelines[0].estimator)
    estimator = configured(whole.estimator, Facts(trials).for_step(whole, whole.needs), options.seed)
    if fault := false_claim(estimator, pipelines[0].grid, trials.data, trials.origins.codes):
        raise InputError(f"{path}: {fault}")
    for first, second in zip(vars(fits[0].predictions).values(), vars(fits[1].predictions).values(), strict=True):
        if first is not None and not np.allclose(first, second):
            raise InputError(
                f"{path}: two fits with one seed differ. Give its random steps a `random_state` parameter."
            )
    return f"{name} fits and predicts, repeatably, on simulated {experiment.paradigm.name} trials.{notes}"
