"""`benchmark audit`: the cheap checks of every run, and the controls that need fits."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from benchmark.audit import probe
from benchmark.audit.artefacts import CONTROLS, Features, artefact_features
from benchmark.audit.brain import Scored, judge_controls, score_control
from benchmark.audit.checks import Audit
from benchmark.audit.controls import Control, run_controls
from benchmark.audit.findings import Finding, gravest_first, subjects
from benchmark.audit.output import AuditReport
from benchmark.audit.rivals import score_rivals
from benchmark.audit.signals import Inspection, inspect_trials
from benchmark.audit.verdicts import judge, summarise
from benchmark.console import progress
from benchmark.definitions.pipelines import Pipeline
from benchmark.errors import InputError, Unsuitable
from benchmark.evaluations.base import Evaluation, Split
from benchmark.paradigms.loader import TrialLoader
from benchmark.paradigms.trials import Origins
from benchmark.results.log import RunLog, failure_lines, skip_lines
from benchmark.runner.options import Options
from benchmark.runner.planning import Experiment
from benchmark.runner.workers.opening import open_pool
from benchmark.runner.workers.pool import Failed


@dataclass
class _Subject:
    """What a worker sends back."""

    origins: Origins
    inspection: Inspection
    notes: tuple[str, ...]
    artefacts: dict[str, Features | str]
    controls: list[Control] = field(default_factory=list)
    declined: list[str] = field(default_factory=list)
    failure: str = ""


class _Brain:
    """The controls' scores, by dataset and paradigm, control, and subject; and why one could not be run."""

    def __init__(self) -> None:
        self.scores: dict[tuple[str, str], dict[str, dict[str, Scored]]] = defaultdict(lambda: defaultdict(dict))
        self.not_run: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)

    def add(self, paradigm: str, unit: list[_Subject], origins: Origins, splits: list[Split], by_session: bool) -> None:
        for name in CONTROLS:
            parts, sizes = [one.artefacts[name] for one in unit], [len(one.origins) for one in unit]
            try:
                scored, why = score_control(parts, sizes, origins, splits, by_session), ""
            except Unsuitable as reason:
                scored, why = {}, str(reason)
            for one, part in zip(unit, parts, strict=True):
                dataset, subject = str(one.origins.dataset[0]), str(one.origins.subject[0])
                if (dataset, subject) in scored:
                    self.scores[dataset, paradigm][name][subject] = scored[dataset, subject]
                elif isinstance(part, str) or why:
                    self.not_run[dataset, paradigm].setdefault(name, part if isinstance(part, str) else why)


def run_audit(
    experiments: Sequence[Experiment],
    evaluation: Evaluation,
    pipeline: Pipeline | None,
    permutations: int,
    options: Options,
    log: RunLog,
) -> AuditReport:
    """Audit each subject's trials. Without a `pipeline`, the search for leaks uses the built-in classifier."""
    sources = [TrialLoader(x.dataset, x.paradigm, name, options.seed) for x in experiments for name in x.subjects]
    skipped = skip_lines(log.skipped)
    if not sources:
        raise InputError(f"Nothing could be audited. {' '.join(skipped) or 'No paradigm suits these datasets.'}")
    results: dict[int, _Subject | Failed] = {}
    with open_pool(options.jobs, options.scheduler) as pool:
        with progress("Auditing", len(sources)) as advance:
            for (number, _), result in pool.map(partial(_examine, pipeline, permutations), enumerate(sources)):
                results[number] = result
                advance(1)
        rivals = score_rivals(experiments, options, pool, fitting := RunLog())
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
    findings, rows, unchecked = _conclude(done, evaluation, classifier, rivals)
    unscored = failure_lines([one for one in fitting.failures if one["pipeline"]])
    log.note(f"Not set beside the controls: {line}" for line in unscored)
    notes = list(dict.fromkeys([*log.notes, *(note for _, result in done for note in result.notes)]))
    return AuditReport(evaluation.name, classifier, rows, findings, failures, skipped + unchecked, notes)


def _examine(pipeline: Pipeline | None, permutations: int, task: tuple[int, TrialLoader]) -> _Subject:
    source = task[1]
    trials, _ = source.load()
    result = _Subject(trials.origins, inspect_trials(trials), trials.notes, artefact_features(source, trials))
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
    done: list[tuple[TrialLoader, _Subject]],
    evaluation: Evaluation,
    classifier: str,
    rivals: dict[tuple[str, str], Any],
) -> tuple[list[Finding], list[dict[str, Any]], list[str]]:
    """The findings, each dataset's row, and what could not be checked."""
    checks = Audit()
    groups: dict[tuple[str, str], list[tuple[TrialLoader, _Subject]]] = defaultdict(list)
    for source, result in done:
        checks.add_trials(result.origins, result.inspection, source.paradigm.name)
        groups[source.dataset.name, source.paradigm.name].append((source, result))
    brain = _Brain()
    skipped = _check_splits(checks, brain, done, evaluation)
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
        n_classes = len(group[0][0].paradigm.classes_for(group[0][0].dataset))
        scored, not_run = brain.scores[dataset, paradigm], brain.not_run[dataset, paradigm]
        figures, warnings = judge_controls(dataset, n_classes, scored, rivals.get((dataset, paradigm), {}))
        findings += warnings
        rows.append(names | sizes | summarise(controls) | {"brain": figures | {"not_run": not_run}})
    return gravest_first(findings), rows, skipped


def _check_splits(
    checks: Audit, brain: _Brain, done: list[tuple[TrialLoader, _Subject]], evaluation: Evaluation
) -> list[str]:
    """Returns why some trials could not be split, once for each dataset."""
    units: dict[tuple[str, ...], list[_Subject]] = defaultdict(list)
    depth = {"all": 2, "dataset": 3, "subject": 4}[evaluation.scope]
    for source, result in done:
        classes = repr([sorted(source.paradigm.classes_for(source.dataset)), source.dataset.simulated])
        units[(source.paradigm.name, classes, source.dataset.name, source.subject)[:depth]].append(result)
    declined: dict[str, dict[str, str]] = defaultdict(dict)
    for (paradigm, *_), results in units.items():
        parts = [result.origins for result in results]
        origins = Origins.join(parts)
        try:
            splits, reasons = evaluation.splits(origins, done[0][0].seed)
        except Unsuitable as reason:
            splits, reasons = [], [str(reason)]
        checks.add_splits(origins, splits, evaluation.name)
        brain.add(paradigm, results, origins, splits, evaluation.score_by == "session")
        for part in parts if reasons else ():
            declined[str(part.dataset[0])][str(part.subject[0])] = reasons[0]
    return [
        f"{dataset}, {subjects(reasons)}: {evaluation.name} was not checked in full: {next(iter(reasons.values()))}"
        for dataset, reasons in declined.items()
    ]
