"""Scores the pipelines that the controls are set beside, exactly as a run would."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from benchmark.audit.brain import control_metric
from benchmark.audit.checks import Audit
from benchmark.console import progress
from benchmark.definitions.pipelines import load_pipelines
from benchmark.results.log import RunLog
from benchmark.results.scoring import score_run
from benchmark.runner.execution import Execution
from benchmark.runner.options import Options
from benchmark.runner.planning import Experiment
from benchmark.runner.units import units_of
from benchmark.runner.workers.pool import Pool
from benchmark.statistics.groups import TIME
from benchmark.store.database import ResultsStore

_USUAL = {
    "imagery": ("ts-lr", "csp-lda"),
    "state": ("ts-lr",),
    "p300": ("xdawncov-ts-lr", "erp-shlda"),
    "ssvep": ("cca",),
    "cvep": ("ecca",),
}


def with_usual_pipelines(experiment: Experiment) -> Experiment:
    """For an audit that was given none. They take one band."""
    usual = () if experiment.paradigm.filter_bank else load_pipelines(_USUAL[experiment.dataset.paradigm])[0]
    return replace(experiment, pipelines=tuple(usual))


def score_rivals(
    experiments: Sequence[Experiment], options: Options, pool: Pool, log: RunLog
) -> dict[tuple[str, str], dict[str, dict[str, float]]]:
    """By dataset and paradigm, pipeline, and subject: the mean score of its sessions."""
    experiments = [
        replace(one, evaluation=one.evaluation.with_keys(metric=control_metric(len(one.classes))))
        for one in experiments
        if one.pipelines
    ]
    if not (units := units_of(experiments, options.seed)):
        return {}
    with ResultsStore(None, write=True) as store, progress("Fitting", sum(len(x.parts) for x in units)) as advance:
        execution = Execution(store, pool, replace(options, writes=False), log, Audit(), advance)
        execution.complete(units)
        rows = score_run(store, execution.run, log).rows
    sessions = defaultdict(list)
    for row in (row for row in rows if TIME not in row):  # a course over time is no one score
        sessions[row["dataset"], row["paradigm"], row["pipeline"], row["subject"]].append(row["score"])
    found: dict[tuple[str, str], dict[str, dict[str, float]]] = {}
    for (dataset, paradigm, pipeline, subject), scores in sessions.items():
        found.setdefault((dataset, paradigm), {}).setdefault(pipeline, {})[subject] = float(np.mean(scores))
    return found
