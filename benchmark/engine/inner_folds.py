"""Keeps windows of one trial together in the folds that a step makes for itself."""

from typing import Any

from sklearn.model_selection import GroupKFold, KFold, StratifiedGroupKFold, StratifiedKFold

from benchmark.definitions.pipelines import parts_of
from benchmark.errors import Unsuitable
from benchmark.evaluations.base import stretch_groups
from benchmark.evaluations.folds import stratified_folds
from benchmark.paradigms.trials import Origins


def keep_stretches_whole(step: Any, training: Origins | None, seed: int) -> list[str]:
    """Give a search, stack or calibration folds of whole stretches, and say so. `training` is None after a sampler."""
    notes = []
    for part in parts_of(step):
        name, cv = type(part).__name__, part.get_params(deep=False).get("cv", "none")
        is_stack = name.startswith("Stacking")  # to which scikit-learn routes no groups
        if isinstance(cv, str) or ("Group" in type(cv).__name__ and not is_stack):
            continue
        is_usual = cv is None or isinstance(cv, int | KFold | StratifiedKFold | GroupKFold | StratifiedGroupKFold)
        if training is None or part is not step or not is_usual:
            raise Unsuitable(
                f"the folds of {name} would part the windows of one trial. Make it a step of its own, before any "
                "sampler and with a number as cv, or give it StratifiedGroupKFold."
            )
        count = getattr(cv, "n_splits", cv) or 5
        step.set_params(cv=stratified_folds(training.label, count, seed, stretch_groups(training)))
        notes.append(f"{name} got {count} folds that keep the windows of a trial together, in place of its own.")
    return notes
