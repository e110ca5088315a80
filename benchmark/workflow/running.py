"""Carries out a plan, and writes the results folder."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from benchmark.atomic import replacing
from benchmark.cache import cache_limit
from benchmark.errors import InputError
from benchmark.ordering import natural_order
from benchmark.paradigms.base import Paradigm
from benchmark.runner.workers.opening import open_pool
from benchmark.store.database import Store
from benchmark.store.record import RunRecord
from benchmark.workflow import messages
from benchmark.workflow.execution import Execution
from benchmark.workflow.journal import Journal, name_subjects
from benchmark.workflow.options import Options
from benchmark.workflow.planning import Experiment, with_metric
from benchmark.workflow.provenance import describe_run
from benchmark.workflow.recorded import Checksums, Recorded, one_checksum, score_checksums
from benchmark.workflow.results import as_frame
from benchmark.workflow.scoring import score_run
from benchmark.workflow.study_file import Origin, StudyFile
from benchmark.workflow.units import units_of


@dataclass(frozen=True)
class Outcome:
    scores: pd.DataFrame
    stats: list[dict[str, Any]]
    record: RunRecord


def carry_out(
    experiments: Sequence[Experiment],
    options: Options,
    journal: Journal,
    origin: Origin | None = None,
    paradigms: Sequence[Paradigm] = (),
) -> Outcome:
    """`paradigms` are those that the user chose, if any."""
    if not experiments:
        raise InputError("\n".join(["There is nothing to run.", *messages.skip_lines(journal.skipped)]))
    experiments = with_metric(experiments, options.metric)
    origin = origin or Origin()
    record, earlier = describe_run(experiments, options, origin.keys.get("name")), origin.recorded
    journal.note(earlier.version_changes(record.versions) if earlier else ())
    if options.dry_run:
        _print_plan(experiments)
        record = replace(record, skipped=journal.skipped, notes=journal.notes)
        messages.tell(record)
        return Outcome(as_frame([]), [], record)
    study_file = StudyFile(experiments, options, paradigms, origin)
    journal.note(study_file.notes())
    scores, record = compute(experiments, options, journal, record, earlier)
    if scores.empty and not any(failure["pipeline"] for failure in record.failures):
        lines = [*messages.failure_lines(record.failures)[:5], *messages.skip_lines(record.skipped)]
        raise InputError("\n".join(["No score could be computed.", *lines]))
    messages.tell(record)
    checksums = score_checksums(scores)
    study_file.write(record.versions, record.checksums, checksums)
    if earlier:
        messages.say(earlier.verdict(checksums))
    return Outcome(scores, write_outputs(scores, record, options), record)


def compute(
    experiments: Sequence[Experiment],
    options: Options,
    journal: Journal,
    record: RunRecord,
    earlier: Recorded | None = None,
) -> tuple[pd.DataFrame, RunRecord]:
    """Fit what the store lacks and score it all. Writes the store and nothing else."""
    cache_limit()  # a wrong setting is one mistake, not a failure of every subject
    import benchmark.paradigms.cutting  # noqa: F401  (once here, and not in each forked worker)

    units = units_of(experiments, options.seed)
    with open_pool(options.jobs, options.scheduler) as pool, Store(options.out, write=True) as store:
        if getattr(pool, "workers", None) == 0:
            messages.say(f"Waiting for a worker. Start one with `dask worker {options.scheduler} --nthreads 1`.")
        with messages.progress("Fitting", sum(len(unit.parts) for unit in units)) as advance:
            execution = Execution(store, pool, options, journal, advance)
            execution.complete(units)
        pool.close()
        scores = score_run(store, execution.run, journal)
        checksums = _data_checksums(execution, experiments)
        journal.note(earlier.data_changes(checksums) if earlier else ())
        record = replace(
            record,
            settings=record.settings | {f"fits {kind}": execution.folds[kind] for kind in ("computed", "reused")},
            failures=sorted(journal.failures, key=lambda failure: list(failure.values())),
            skipped=journal.skipped,
            notes=journal.notes,
            findings=execution.audit.findings(),
            confusions=scores.confusions,
            checksums=checksums,
        )
        store.finish_run(execution.run, record)
    return as_frame(scores.rows), record


def _data_checksums(execution: Execution, experiments: Sequence[Experiment]) -> Checksums:
    """In a fixed order, whichever worker was first. Simulated data has no files: its keys and the seed decide it."""
    simulated = tuple(f"{one.dataset.name} (" for one in experiments if one.dataset.simulated)
    return {
        data: {subject: one_checksum(found[subject]) for subject in sorted(found, key=natural_order)}
        for data, found in sorted(execution.checksums.items())
        if not data.startswith(simulated)
    }


def write_outputs(scores: pd.DataFrame, record: RunRecord, options: Options) -> list[dict[str, Any]]:
    """Write the table, the statistics and the report, and return the statistics."""
    from benchmark.report.files import remove_report
    from benchmark.report.tables import write_csv
    from benchmark.statistics.analysis import analyse, as_json

    write_csv(scores, options.out / "scores.csv")
    stats = [] if scores.empty else analyse(scores)
    with replacing(options.out / "stats.json") as scratch:
        scratch.write_text(as_json(stats), encoding="utf-8")
    if options.no_report or scores.empty:
        remove_report(options.out)  # an earlier run's plots must not stand beside these scores
    else:
        from benchmark.report.outputs import write_report

        write_report(scores, stats, record, options.out)
    return stats


def _print_plan(experiments: Sequence[Experiment]) -> None:
    for one in experiments:
        print(f"{one.label}{', simulated' * one.dataset.simulated}: {name_subjects(one.subjects)}")
        print(f"  {', '.join(pipeline.name for pipeline in one.pipelines)}")
    count = sum(len(one.subjects) * len(one.pipelines) for one in experiments)
    print(f"{count} combinations of subject and pipeline. Nothing was loaded or written.")
