"""The audit's eye control on a study's own splits: could gaze alone solve the task of the probes?"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from benchmark.audit.artefacts import Features, Windows, artefact_features, eye_features
from benchmark.audit.brain import control_metric, score_control
from benchmark.errors import InputError, Unsuitable
from benchmark.papers.speed.text_tables import write_texts
from benchmark.paradigms.loader import TrialLoader
from benchmark.paradigms.trials import Origins, Trials
from benchmark.report.tables import write_csv
from benchmark.runner.planning import Experiment

_SOURCES = {"recordings": "In the recordings", "trials": "In the trials that the pipelines get"}
_CAPTION = (
    "The same splits, scored from the slow signals at the eyes alone. Mean over subjects, with Student's 95% interval. "
    "Where the last column is above chance, a pipeline's score need not be the brain's."
)

Subject = tuple[Origins, dict[str, Features | str]]


def eye_scores(experiment: Experiment, seed: int) -> Iterator[dict[str, Any]]:
    """One row for the eye signals as they were recorded, and one for what cleaning and filters leave of them."""
    subjects = list(_subjects(experiment, seed))
    units = [[one] for one in subjects] if experiment.evaluation.scope == "subject" else [subjects]
    for source in _SOURCES:
        scores, reason = [], "no subject could be loaded."
        for unit in filter(None, units):
            try:
                scores += _scores(experiment, unit, source, seed)
            except Unsuitable as why:
                reason = str(why)
        row = {"source": source, "metric": control_metric(len(experiment.classes)), "subjects": len(scores)}
        low, high = stats.ttest_1samp(scores, 0).confidence_interval() if len(set(scores)) > 1 else (np.nan, np.nan)
        mean = np.mean(scores) if scores else np.nan
        yield row | {"score": mean, "low": low, "high": high, "not_run": "" if scores else reason}


def _subjects(experiment: Experiment, seed: int) -> Iterator[Subject]:
    for subject in experiment.subjects:
        loader = TrialLoader(experiment.dataset, experiment.paradigm, subject, seed)
        try:
            trials = loader.load()[0]
        except InputError:
            continue  # the run has already reported this subject
        yield trials.origins, {"recordings": artefact_features(loader, trials)["eyes"], "trials": _left_in(trials)}


def _left_in(trials: Trials) -> Features | str:
    if trials.data.ndim != 3:
        return "they are a filter bank."
    is_eog = np.array(["eog" in name.casefold() for name in trials.channels])
    try:
        return eye_features(Windows(trials.data, trials.data[..., :0], trials.channels, is_eog, trials.sfreq, np.inf))
    except Unsuitable as reason:
        return str(reason)


def _scores(experiment: Experiment, unit: list[Subject], source: str, seed: int) -> list[float]:
    evaluation, origins = experiment.evaluation, Origins.join([own for own, _ in unit])
    parts, sizes = [features[source] for _, features in unit], [len(own) for own, _ in unit]
    splits, by_session = evaluation.splits(origins, seed)[0], evaluation.score_by == "session"
    return [one.score for one in score_control(parts, sizes, origins, splits, by_session).values()]


def write_eyes(table: pd.DataFrame, stem: Path) -> str:
    """Returns the table as Markdown."""
    write_csv(table, stem.with_suffix(".csv"))
    rows = [
        [", ".join(filter(None, line)), *map(_cell, part.drop_duplicates("source").itertuples())]
        for line, part in table.groupby(["dataset", "setting", "metric"], sort=False)
    ]
    return write_texts(_CAPTION, ["Dataset, setting, metric", *_SOURCES.values()], rows, stem)


def _cell(row: Any) -> str:
    if row.not_run:
        return f"Not run: {row.not_run}"
    return f"{row.score:.2f}" + ("" if np.isnan(row.low) else f" ({row.low:.2f} to {row.high:.2f})")
