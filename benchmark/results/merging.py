"""Merges the results folders of several machines into one."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

from benchmark.definitions.lookup import STUDY_FILES
from benchmark.digests import digest
from benchmark.errors import InputError
from benchmark.results.earlier_run import row_name
from benchmark.results.folder import free_name, put, write_outputs
from benchmark.results.log import RunLog, tell
from benchmark.results.merged_provenance import Job, check_settings, merged_provenance, merged_rule
from benchmark.results.reading import Results, as_frame
from benchmark.results.scoring import pipeline_name, score_run, stored_results, swept_columns
from benchmark.store.database import CrossValidation, ResultsStore
from benchmark.store.models import model_path
from benchmark.store.provenance import COMMAND_LINE

_MOST_CONFLICTS = 10
_SAME = 1e-12  # scores closer than this differ only by the order of a sum

Row = tuple[str, ...]


@dataclass(frozen=True, eq=False)
class _Piece:
    """One stored result. It is taken whole or not at all."""

    store: ResultsStore
    result: CrossValidation
    scores: dict[Row, float]
    subjects: frozenset[tuple[str, str]]
    """All whose trials were split together, each with its dataset."""

    @property
    def folder(self) -> Path:
        return self.store.path.parent


def merge_folders(
    folders: Sequence[Path], out: Path, no_report: bool, verdict: str | None = None, margin: float | None = None
) -> Results:
    """Each folder gives its last finished run. Nothing is written unless all of them agree."""
    folders = list({folder.resolve(): folder for folder in folders}.values())
    if len(folders) < 2:
        raise InputError("There is nothing to merge. Give two or more different results folders.")
    with ExitStack() as stack:
        records, pieces = {}, []
        for folder in folders:
            store = stack.enter_context(ResultsStore(folder))
            run, records[folder] = store.last_run()
            pieces += _pieces(store, run)
        if not pieces:
            raise InputError("There is nothing to merge: none of the folders holds a score.")
        check_settings(records)
        _check_training_subjects(pieces)
        taken = _without_repeats(pieces)
        record = merged_provenance(records, COMMAND_LINE.get() or "benchmark.api.merge", _scored(pieces))
        record = replace(record, settings=record.settings | merged_rule(records, verdict, margin).settings())
        with ResultsStore(out, write=True) as store:
            run = store.begin_run()
            for position, piece in enumerate(taken):
                store.add_folds({key: piece.store.fold(key) for key, _ in piece.result.folds})
                _copy_models(piece, out)
                trial_sets = {one: piece.store.origins([one]) for one in piece.result.trial_sets}
                store.add_results(run, position, [piece.result], trial_sets)
            scores = score_run(store, run, RunLog())
            _check_copy(taken, {row_name(row): row["score"] for row in scores.rows}, out)
            record = replace(record, confusions=scores.confusions)
            store.finish_run(run, record)
    _gather_studies(folders, out)
    tell(record)
    results = Results(as_frame(scores.rows), record, out, run)
    write_outputs(results, no_report)
    return results


def _pieces(store: ResultsStore, run: int) -> list[_Piece]:
    any_row = {"session": "", "metric": ""}
    scores: dict[Row, dict[Row, float]] = {}
    for row in score_run(store, run, RunLog()).rows:
        scores.setdefault(row_name(row | any_row), {})[row_name(row)] = row["score"]
    pieces = []
    for result, origins in stored_results(store, run):
        subjects = frozenset(zip(origins.dataset.tolist(), origins.subject.tolist(), strict=True))
        about = any_row | {"paradigm": result.paradigm, "evaluation": result.evaluation}
        names = {
            row_name(
                about
                | {"dataset": dataset, "subject": subject, "pipeline": pipeline_name(result, tags)}
                | swept_columns(result, tags)
            )
            for tags in {repr(tags): tags for _, tags in result.folds}.values()
            for dataset, subject in subjects
        }
        its = {row: score for name in names for row, score in scores.get(name, {}).items()}
        pieces += [_Piece(store, result, its, subjects)] if its else []
    return pieces


def _copy_models(piece: _Piece, out: Path) -> None:
    """As bytes: merging unpickles nothing."""
    for key, _ in [] if piece.result.refits is None else [*piece.result.folds, *piece.result.refits]:
        if (path := model_path(piece.folder, key)).is_file():
            put(model_path(out, key), path.read_bytes())


def _scored(pieces: Sequence[_Piece]) -> dict[Path, set[Job]]:
    scored: dict[Path, set[Job]] = {}
    for piece in pieces:
        names = (piece.result.pipeline, "")  # a failure to load has no pipeline
        scored.setdefault(piece.folder, set()).update((row[0], row[1], name) for row in piece.scores for name in names)
    return scored


def _check_training_subjects(pieces: Sequence[_Piece]) -> None:
    """Where subjects train for each other, half of them on each machine is another experiment than all together."""
    first: dict[tuple[str, str], _Piece] = {}
    sets: dict[tuple[Path, str, str], set[frozenset[tuple[str, str]]]] = {}
    for piece in [piece for piece in pieces if len(piece.subjects) > 1]:
        for dataset in {dataset for dataset, _ in piece.subjects}:
            experiment = (dataset, f"{piece.result.paradigm}, {piece.result.evaluation}")
            sets.setdefault((piece.folder, *experiment), set()).add(piece.subjects)
            other = first.setdefault(experiment, piece)
            if piece.subjects not in sets[other.folder, *experiment]:
                raise InputError(
                    f"{other.folder} and {piece.folder} ran {dataset} ({experiment[1]}) on different subjects, and "
                    "this evaluation trains on the other subjects. Give every machine the same --subjects, and divide "
                    "the work by pipeline. Nothing was written."
                )


def _without_repeats(pieces: Sequence[_Piece]) -> list[_Piece]:
    owners: dict[Row, _Piece] = {}
    conflicts: list[str] = []
    for piece in sorted(pieces, key=lambda piece: -len(piece.scores)):  # a complete result before one that lost folds
        shared = sorted(row for row in piece.scores if row in owners)
        if not shared:
            owners |= dict.fromkeys(piece.scores, piece)
        differing = [row for row in shared if abs(piece.scores[row] - owners[row].scores[row]) > _SAME]
        for row in differing:
            both = (f"{one.scores[row]:.12g} in {one.folder}" for one in (owners[row], piece))
            conflicts.append(f"{_in_words(row)}: {' and '.join(both)}")
        if shared and not differing and len(shared) < len(piece.scores):
            where = f"{owners[shared[0]].folder} and {piece.folder}"
            conflicts.append(f"{_in_words(shared[0])}: is in {where}, each time with scores that the other lacks")
    if conflicts:
        more = [f"... and {len(conflicts) - _MOST_CONFLICTS} more"] * (len(conflicts) > _MOST_CONFLICTS)
        lines = "".join(f"\n  {line}" for line in conflicts[:_MOST_CONFLICTS] + more)
        raise InputError(
            f"These rows conflict:{lines}\nRun one of the folders again without them, or leave it out. "
            "Nothing was written."
        )
    taken = set(owners.values())
    return [piece for piece in pieces if piece in taken]


def _check_copy(pieces: Sequence[_Piece], merged: dict[Row, float], out: Path) -> None:
    """A store keeps the first fit under a key, and a pipeline that ignores the seed gives another each time."""
    for piece in pieces:
        for row, score in piece.scores.items():
            if abs(merged[row] - score) > _SAME:
                raise InputError(
                    f"{_in_words(row)}: the same fit gave other predictions in {piece.folder} than those that {out} "
                    "holds. Merge into an empty folder, and check that the pipeline follows the seed."
                )


def _in_words(row: Row) -> str:
    dataset, subject, session, paradigm, evaluation, pipeline, *rest = row
    return f"{pipeline} on {dataset}, subject {subject}, session {session} ({', '.join([paradigm, evaluation, *rest])})"


def _gather_studies(folders: Sequence[Path], out: Path) -> None:
    """One study cannot say who ran what, so the merged folder gets the study file of each part."""
    for folder in folders:
        own = free_name(folder)
        for study in [own] if own.exists() else folder.glob("study-part-*.yml"):
            put(out / f"study-part-{digest(text := study.read_bytes())[:8]}.yml", text)
        for file in [file for file in (folder / STUDY_FILES).rglob("*") if file.is_file()]:
            put(out / file.relative_to(folder), file.read_bytes())
    free_name(out).unlink(missing_ok=True)  # it would not give this folder's scores any more
