"""Reads the last finished run of a results folder."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmark.errors import InputError
from benchmark.evaluations.metrics import metric_name
from benchmark.results.log import RunLog
from benchmark.results.scoring import score_run, stored_results, swept_columns
from benchmark.store.database import ResultsStore
from benchmark.store.provenance import SCORE_COLUMNS, Provenance


def as_frame(rows: list[dict[str, Any]]) -> pd.DataFrame:
    columns = list(dict.fromkeys([*SCORE_COLUMNS, *(column for row in rows for column in row)]))
    return pd.DataFrame(rows, columns=columns)


def read_results(folder: str | Path, metric: str | None = None) -> tuple[pd.DataFrame, Provenance]:
    """The scores and the record of the run. Another `metric` is computed from the stored predictions."""
    log = RunLog()
    with ResultsStore(Path(folder)) as store:
        run, record = store.last_run()
        rows = score_run(store, run, log, metric and metric_name(metric)).rows
    if not rows:
        reasons = [entry["reason"] for entry in (*log.failures, *log.skipped, *record.failures)]
        raise InputError(f"{folder}: has no scores. {' '.join(reasons[:1])}")
    failures = record.failures + [entry for entry in log.failures if entry not in record.failures]
    skipped = record.skipped + [entry for entry in log.skipped if entry not in record.skipped]
    return as_frame(rows), replace(record, failures=failures, skipped=skipped)


def read_predictions(folder: str | Path) -> pd.DataFrame:
    """One row for each time that a pipeline was tested on a trial, with the trial's origin."""
    frames = []
    for about, origins, fold in _folds(Path(folder)):
        classes, answers = np.unique(origins.label), fold.fit.predictions
        tested = origins.take(fold.test).columns()
        columns = {name: tested[name] for name in ("dataset", "subject", "session", "run", "block")}
        columns |= {"trial": _number_in_run(origins)[fold.test], "start": tested["start"], "stop": tested["stop"]}
        columns |= about | {"label": tested["label"], "predicted": classes[answers.labels]}
        for kind, values in (("decision", answers.decisions), ("probability", answers.probabilities)):
            if values is not None and values.ndim == 1:
                columns[f"{kind}:{classes[-1]}"] = values
            elif values is not None and values.shape[1] == len(classes):
                columns |= {f"{kind}:{name}": values[:, number] for number, name in enumerate(classes)}
        frames.append(pd.DataFrame(columns))
    return pd.concat(frames, ignore_index=True)


def read_fits(folder: str | Path) -> pd.DataFrame:
    """One row for each pipeline and fold: time, chosen grid point, and the classifier's own record in `details`."""
    rows = []
    for about, origins, fold in _folds(Path(folder)):
        tested = origins.take(fold.test)
        who = {name: " ".join(dict.fromkeys(getattr(tested, name))) for name in ("dataset", "subject", "session")}
        sizes = {"n_train": fold.n_train, "n_test": len(fold.test), "fit_time": fold.fit.fit_time}
        rows.append(who | about | sizes | {"parameters": fold.fit.parameters, "details": fold.fit.details})
    return pd.DataFrame(rows)


def as_text(fits: pd.DataFrame) -> pd.DataFrame:
    return fits.assign(**{name: fits[name].map(json.dumps) for name in ("parameters", "details")})


def _folds(folder: Path) -> Iterator[tuple[dict[str, Any], Any, Any]]:
    with ResultsStore(folder) as store:
        for result, origins in stored_results(store, store.last_run()[0]):
            about = {"paradigm": result.paradigm, "evaluation": result.evaluation, "pipeline": result.pipeline}
            for number, (key, tags) in enumerate(result.folds, 1):
                extra = {"simulated": result.simulated, "fold": number} | swept_columns(result, tags)
                yield about | extra, origins, store.fold(key)


def _number_in_run(origins: Any) -> Any:
    """From 1, among the trials that the paradigm kept."""
    runs = origins.groups("dataset", "subject", "session", "run")
    return pd.Series(runs).groupby(runs).cumcount().to_numpy() + 1


@dataclass(frozen=True)
class Outcome:
    scores: pd.DataFrame
    stats: list[dict[str, Any]]
    record: Provenance
