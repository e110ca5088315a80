"""Keeps windows of one trial together in the folds that a step makes for itself."""

from typing import Any

from sklearn.model_selection import KFold, StratifiedKFold

from benchmark.definitions.pipelines import parts_of
from benchmark.evaluations.base import stretch_groups
from benchmark.evaluations.folds import stratified_folds
from benchmark.paradigms.trials import Origins


def keep_stretches_whole(step: Any, training: Origins, seed: int) -> list[str]:
    """Give a search, stack or calibration folds of whole stretches. Returns what the user should be told."""
    stretches, notes = stretch_groups(training), []
    for part in parts_of(step) if stretches is not None else ():
        name, cv = type(part).__name__, part.get_params(deep=False).get("cv", "none")
        if isinstance(cv, str) or "Group" in type(cv).__name__:
            continue
        if part is step and (cv is None or isinstance(cv, int | KFold | StratifiedKFold)):
            count = getattr(cv, "n_splits", cv) or 5
            step.set_params(cv=stratified_folds(training.label, count, seed, stretches))
            notes.append(f"{name} got {count} folds that keep the windows of a trial together, in place of its own.")
        else:
            notes.append(f"the folds of {name} may part the windows of one trial. Give it StratifiedGroupKFold as cv.")
    return notes
