"""`benchmark.run` and `benchmark.study`: the command line's work, for Python."""

from collections.abc import Iterable, Sequence
from numbers import Integral
from pathlib import Path
from typing import Any

import pandas as pd

from benchmark.audit.checks import Audit
from benchmark.datasets.load import load_dataset, simulated_files
from benchmark.defaults import DEFAULT_SEED
from benchmark.definitions.pipelines import load_pipelines
from benchmark.errors import InputError
from benchmark.evaluations.load import load_evaluation
from benchmark.evaluations.metrics import metric_name
from benchmark.paradigms.load import load_paradigm
from benchmark.results.log import RunLog
from benchmark.results.reading import Outcome
from benchmark.runner.options import Options, as_list
from benchmark.runner.planning import plan
from benchmark.runner.running import carry_out


def run(
    *pipelines: Any,
    dataset: Any = None,
    paradigm: Any = None,
    evaluation: Any = "within-session",
    subjects: str | int | Iterable[int | str] | None = None,
    data_dir: str | Path | None = None,
    out: str | Path = "results",
    jobs: int | None = None,
    scheduler: str | None = None,
    seed: int = DEFAULT_SEED,
    metric: str | None = None,
    plain: bool = False,
    no_report: bool = False,
    dry_run: bool = False,
    accept_licence: bool = False,
) -> pd.DataFrame:
    """Score pipelines, write the results folder and return the rows of `scores.csv`.

    A pipeline is a file, folder or name, a scikit-learn estimator, a `{name: estimator}` mapping, or a mapping like
    MOABB's `PIPELINE`. The keywords are the options of `benchmark run`; `dataset` and `paradigm` may be lists.
    Bad input raises `benchmark.InputError`. Results that failed are listed in the table's `attrs["failures"]`.
    """
    options = make_options(**option_values(locals()), command="benchmark.run")
    return _table(run_pipelines(pipelines, as_list(dataset), as_list(paradigm), evaluation, options))


def study(
    name: str | Path,
    *,
    dataset: Any = None,
    paradigm: Any = None,
    evaluation: Any = None,
    subjects: str | int | Iterable[int | str] | None = None,
    data_dir: str | Path | None = None,
    out: str | Path = "results",
    jobs: int | None = None,
    scheduler: str | None = None,
    seed: int | None = None,
    metric: str | None = None,
    plain: bool = False,
    no_report: bool = False,
    dry_run: bool = False,
    accept_licence: bool = False,
) -> pd.DataFrame:
    """Run a study by name or file, as `run` does. The keywords narrow or replace what the file says."""
    values = option_values(locals()) | {"command": "benchmark.study"}
    return _table(run_named_study(name, as_list(dataset), as_list(paradigm), evaluation, values))


def option_values(arguments: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in arguments.items() if name in Options.__dataclass_fields__}


def make_options(**values: Any) -> Options:
    paths = {name: Path(values[name]).expanduser() for name in ("data_dir", "out") if values.get(name) is not None}
    metric = {"metric": metric_name(values["metric"])} if values.get("metric") else {}
    for name in ("seed", "jobs"):
        if isinstance(values.get(name), Integral):
            values[name] = int(values[name])  # it may be NumPy's
        elif values.get(name) is not None:
            raise InputError(f"{name} is {values[name]!r}. Give a whole number.")
    values = {name: value for name, value in values.items() if value is not None}
    values |= paths
    values |= metric
    return Options(**values)


def run_pipelines(
    pipelines: Sequence[Any], datasets: Sequence[Any], paradigms: Sequence[Any], evaluation: Any, options: Options
) -> Outcome:
    log = RunLog()
    loaded, skipped = load_pipelines(pipelines, options.plain, out=options.out.resolve())
    for name, reason in skipped.items():
        log.skip(name, reason)
    chosen = [load_paradigm(one) for one in paradigms]
    how = load_evaluation(evaluation or "within-session")
    data = [
        load_dataset(one, options.data_dir, options.seed, options.accept_licence)
        for one in datasets or simulated_files()
    ]
    if not datasets and not chosen and not any(pipeline.paradigms for pipeline in loaded):
        data = [one for one in data if one.paradigm == "imagery"]  # bare estimators do not say what they decode
    return carry_out(plan(data, chosen, how, loaded, options, log), options, log, Audit(), paradigms=chosen)


def run_named_study(
    name: str | Path, datasets: Sequence[Any], paradigms: Sequence[Any], evaluation: Any, values: dict[str, Any]
) -> Outcome:
    from benchmark.studies.running import run_study
    from benchmark.studies.study import load_study

    loaded = load_study(name)
    options = make_options(**values | {"seed": loaded.seed if values["seed"] is None else values["seed"]})
    return run_study(loaded, options, datasets, paradigms, evaluation)


def _table(outcome: Outcome) -> pd.DataFrame:
    outcome.scores.attrs = {"failures": outcome.record.failures, "skipped": outcome.record.skipped}
    return outcome.scores
