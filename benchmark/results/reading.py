"""Reads the last finished run of a results folder."""

import html
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from benchmark.errors import InputError
from benchmark.evaluations.metrics import metric_name
from benchmark.results.details import fits_of, predictions_of
from benchmark.results.log import RunLog
from benchmark.results.models import Models
from benchmark.results.scoring import score_run
from benchmark.statistics.rule import Rule
from benchmark.store.database import ResultsStore
from benchmark.store.provenance import SCORE_COLUMNS, SWEPT, Provenance


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """One finished run, as `benchmark.load` returns it. Only asking for a model unpickles anything.

    Attributes
    ----------
    scores : pandas.DataFrame
        The rows of `scores.csv`: one for each session, pipeline and metric. `fit_time` is in seconds.
    record : Provenance
        Settings, versions, notes and audit findings.
    folder : pathlib.Path
        The results folder.
    run : int
        The run's number in the folder's store.

    Examples
    --------
    >>> import benchmark
    >>> _ = benchmark.run("mdm", dataset="simulated-imagery-easy", subjects=1, no_report=True, jobs=1)
    >>> sorted(set(benchmark.load("results").predictions.predicted))
    ['left_hand', 'right_hand']
    """

    scores: pd.DataFrame
    record: Provenance
    folder: Path
    run: int

    @cached_property
    def stats(self) -> list[dict[str, Any]]:
        """The content of `stats.json`."""
        from benchmark.statistics.analysis import analyse

        return [] if self.scores.empty else analyse(self.scores, Rule.of(self.record.settings))

    @cached_property
    def predictions(self) -> pd.DataFrame:
        """A row for each time that a pipeline was tested on a trial. `position` is the trial's row in its
        subject's `benchmark.trials`, and `start` and `stop` are in seconds from the start of its run."""
        return predictions_of(self.folder, self.run)

    @cached_property
    def fits(self) -> pd.DataFrame:
        """A row for each pipeline and fold: seconds, chosen grid point, and the classifier's record in `details`."""
        return fits_of(self.folder, self.run)

    @property
    def failures(self) -> pd.DataFrame:
        """A row for each result that failed, with the reason. `pipeline` is empty where loading failed."""
        return pd.DataFrame(self.record.failures, columns=["dataset", "subject", "pipeline", "reason"])

    @cached_property
    def models(self) -> Models:
        """The fitted pipelines of a run with `save_models`. Taking one unpickles it, which can run any code."""
        return Models(self.folder, self.run)

    def __repr__(self) -> str:
        return f"{self._headline()}\n{self._means().to_string(index=False)}"

    def _repr_html_(self) -> str:
        return f"<p>{html.escape(self._headline())}</p>{self._means().to_html(index=False)}"

    def _headline(self) -> str:
        counts = f"{len(self.scores)} scores, {len(self.record.failures)} failures, {len(self.models)} saved models"
        return f"Results in {self.folder}: {counts}{', on SIMULATED data' * bool(self.scores['simulated'].any())}."

    def _means(self) -> pd.DataFrame:
        swept = [name for name in self.scores if name.startswith(SWEPT) and name != f"{SWEPT}time"]
        keys = ["dataset", "task", "evaluation", "metric", *swept, "pipeline"]
        by_subject = self.scores.groupby([*keys, "subject"], sort=False, dropna=False)["score"].mean()
        return (
            by_subject.groupby(keys, sort=False, dropna=False).agg(subjects="size", mean="mean").round(3).reset_index()
        )


def as_frame(rows: list[dict[str, Any]]) -> pd.DataFrame:
    columns = list(dict.fromkeys([*SCORE_COLUMNS, *(column for row in rows for column in row)]))
    return pd.DataFrame(rows, columns=columns)


def open_results(folder: Path, metric: str | None = None) -> Results:
    log = RunLog()
    with ResultsStore(folder) as store:
        run, record = store.last_run()
        is_own = any(metric in result.own_scores for result in store.results(run)) if metric else False
        scores = score_run(store, run, log, metric if is_own else metric and metric_name(metric))
    if not scores.rows:
        reasons = [entry["reason"] for entry in (*log.failures, *log.skipped, *record.failures)]
        raise InputError(f"{folder}: has no scores. {' '.join(reasons[:1])}")
    failures = record.failures + [entry for entry in log.failures if entry not in record.failures]
    skipped = record.skipped + [entry for entry in log.skipped if entry not in record.skipped]
    record = replace(record, failures=failures, skipped=skipped, confusions=scores.confusions)
    return Results(as_frame(scores.rows), record, folder.resolve(), run)


def read_results(folder: str | Path, metric: str | None = None) -> tuple[pd.DataFrame, Provenance]:
    """Read the scores and the record of a folder's last run. `benchmark.load` gives these and more.

    Parameters
    ----------
    folder : str or pathlib.Path
        A results folder.
    metric : str, optional
        Compute this metric from the stored predictions.

    Returns
    -------
    scores : pandas.DataFrame
        The rows of `scores.csv`.
    record : Provenance
        Settings, versions, notes and failures.

    Examples
    --------
    >>> import benchmark
    >>> _ = benchmark.run("mdm", dataset="simulated-imagery-easy", subjects=1, jobs=1, no_report=True)
    >>> read_results("results")[1].settings["seed"]
    42
    """
    results = open_results(Path(folder), metric)
    return results.scores, results.record


def read_predictions(folder: str | Path) -> pd.DataFrame:
    """Read the predictions of a folder's last run, as `benchmark.load(folder).predictions` does.

    Parameters
    ----------
    folder : str or pathlib.Path
        A results folder.

    Returns
    -------
    pandas.DataFrame
        A row for each time that a pipeline was tested on a trial, with the trial's origin.

    Examples
    --------
    >>> import benchmark
    >>> _ = benchmark.run("mdm", dataset="simulated-imagery-easy", subjects=1, jobs=1, no_report=True)
    >>> "fold" in read_predictions("results")
    True
    """
    return predictions_of(Path(folder))


def read_fits(folder: str | Path) -> pd.DataFrame:
    """Read the fits of a folder's last run, as `benchmark.load(folder).fits` does.

    Parameters
    ----------
    folder : str or pathlib.Path
        A results folder.

    Returns
    -------
    pandas.DataFrame
        A row for each pipeline and fold: seconds, chosen grid point, and the classifier's own record.

    Examples
    --------
    >>> import benchmark
    >>> _ = benchmark.run("mdm", dataset="simulated-imagery-easy", subjects=1, jobs=1, no_report=True)
    >>> "fold" in read_fits("results")
    True
    """
    return fits_of(Path(folder))
