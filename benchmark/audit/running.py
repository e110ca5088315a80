"""`benchmark audit`: the cheap checks of every run, and the controls that need fits."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from benchmark.audit import probe
from benchmark.audit.checks import Audit
from benchmark.audit.controls import Control, run_controls
from benchmark.audit.findings import Finding, gravest_first, subjects
from benchmark.audit.output import AuditReport
from benchmark.audit.signals import Inspection, inspect_trials
from benchmark.audit.verdicts import judge, summarise
from benchmark.console import progress
from benchmark.definitions.pipelines import Pipeline
from benchmark.errors import InputError, Unsuitable
from benchmark.evaluations.base import Evaluation
from benchmark.paradigms.loader import TrialLoader
from benchmark.paradigms.trials import Origins
from benchmark.results.log import RunLog, skip_lines
from benchmark.runner.options import Options
from benchmark.runner.workers.opening import open_pool
from benchmark.runner.workers.pool import Failed


@dataclass
class _Subject:
    """What a worker sends back."""

    origins: Origins
    inspection: Inspection
    notes: tuple[str, ...]
    controls: list[Control] = field(default_factory=list)
    declined: list[str] = field(default_factory=list)
    failure: str = ""


def run_audit(
    sources: Sequence[TrialLoader],
    evaluation: Evaluation,
    pipeline: Pipeline | None,
    permutations: int,
    options: Options,
    log: RunLog,
) -> AuditReport:
    """Audit each subject's trials. Without a `pipeline`, the controls use the built-in classifier."""
    skipped = skip_lines(log.skipped)
    if not sources:
        raise InputError(f"Nothing could be audited. {' '.join(skipped) or 'No paradigm suits these datasets.'}")
    results: dict[int, _Subject | Failed] = {}
    with open_pool(options.jobs, options.scheduler) as pool, progress("Auditing", len(sources)) as advance:
        for (number, _), result in pool.map(partial(_examine, pipeline, permutations), enumerate(sources)):
            results[number] = result
            advance(1)
    done, failures = [], []
    for number, source in enumerate(sources):
        result, who = results[number], f"{source.dataset.name}, subject {source.subject}"
        if isinstance(result, Failed):
            failures.append(result.reason if result.reason.startswith(who) else f"{who}: {result.reason}")
            continue
        done.append((source, result))
        failures += [f"{who}: {result.failure}"] * bool(result.failure)
    if not done:
        raise InputError(f"Nothing could be audited. {failures[0]}")
    classifier = pipeline.name if pipeline else probe.NAME
    findings, rows, unchecked = _conclude(done, evaluation, classifier)
    notes = list(dict.fromkeys([*log.notes, *(note for _, result in done for note in result.notes)]))
    return AuditReport(evaluation.name, classifier, rows, findings, failures, skipped + unchecked, notes)


def _examine(pipeline: Pipeline | None, permutations: int, task: tuple[int, TrialLoader]) -> _Subject:
    source = task[1]
    trials, _ = source.load()
    result = _Subject(trials.origins, inspect_trials(trials), trials.notes)
    try:
        for outcome in run_controls(
            trials,
            pipeline,
            family=source.dataset.paradigm,
            joined=result.inspection.joined,
            permutations=permutations,
            seed=source.seed,
        ):
            if isinstance(outcome, Control):
                result.controls.append(outcome)
            else:
                result.declined.append(str(outcome))
    except InputError as error:  # the cheap checks may well say why
        result.failure = str(error)
    return result


def _conclude(
    done: list[tuple[TrialLoader, _Subject]], evaluation: Evaluation, classifier: str
) -> tuple[list[Finding], list[dict[str, Any]], list[str]]:
    """The findings, each dataset's row, and what could not be checked."""
    checks = Audit()
    groups: dict[tuple[str, str], list[tuple[TrialLoader, _Subject]]] = defaultdict(list)
    for source, result in done:
        checks.add_trials(result.origins, result.inspection, source.paradigm.name)
        groups[source.dataset.name, source.paradigm.name].append((source, result))
    skipped = _check_splits(checks, done, evaluation)
    findings = checks.findings()
    cut = {found["dataset"] for found in findings if (found["check"], found["level"]) == ("blocked labels", "leak")}
    rows = []
    for (dataset, paradigm), group in groups.items():
        controls = [control for _, result in group for control in result.controls]
        findings += judge(dataset, controls, classifier, dataset in cut)
        if declined := {source.subject: result.declined[0] for source, result in group if result.declined}:
            reason = next(iter(declined.values()))
            skipped.append(f"{dataset}, {subjects(declined)}: the controls could not be run: {reason}")
        sizes = {"subjects": len(group), "trials": sum(len(result.origins) for _, result in group)}
        names = {"dataset": dataset, "paradigm": paradigm, "simulated": group[0][0].dataset.simulated}
        rows.append(names | sizes | summarise(controls))
    return gravest_first(findings), rows, skipped


def _check_splits(checks: Audit, done: list[tuple[TrialLoader, _Subject]], evaluation: Evaluation) -> list[str]:
    """Returns why some trials could not be split, once for each dataset."""
    units: dict[tuple[str, ...], list[Origins]] = defaultdict(list)
    depth = {"all": 1, "dataset": 2, "subject": 3}[evaluation.scope]
    for source, result in done:
        units[(source.paradigm.name, source.dataset.name, source.subject)[:depth]].append(result.origins)
    declined: dict[str, dict[str, str]] = defaultdict(dict)
    for parts in units.values():
        origins = Origins.join(parts)
        try:
            splits, reasons = evaluation.splits(origins, done[0][0].seed)
        except Unsuitable as reason:
            splits, reasons = [], [str(reason)]
        checks.add_splits(origins, splits, evaluation.name)
        for part in parts if reasons else ():
            declined[str(part.dataset[0])][str(part.subject[0])] = reasons[0]
    return [
        f"{dataset}, {subjects(reasons)}: {evaluation.name} was not checked in full: {next(iter(reasons.values()))}"
        for dataset, reasons in declined.items()
    ]
