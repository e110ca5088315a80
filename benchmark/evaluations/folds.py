"""Stratified folds that decline, with the reason, when there are too few trials."""

import numpy as np
from numpy.typing import NDArray

from benchmark.errors import Unsuitable

Index = NDArray[np.intp]


def stratified_folds(
    labels: NDArray[np.str_], count: int, seed: int | np.random.RandomState, groups: NDArray[np.intp] | None = None
) -> list[tuple[Index, Index]]:
    """(train, test) positions. Without groups these are MOABB's folds for the same seed."""
    from sklearn.model_selection import StratifiedGroupKFold, StratifiedKFold

    classes = np.unique(labels)
    if len(classes) < 2:
        raise Unsuitable(f"all trials are of one class, {classes[0]}.")
    members = np.arange(len(labels)) if groups is None else groups
    fewest, rarest = min((len(np.unique(members[labels == name])), name) for name in classes)
    if fewest < count:
        what = "trials" if groups is None else "separate stretches or groups"
        fix = "Use fewer folds, or --evaluation cross-subject."
        raise Unsuitable(f"{count} folds need {count} {what} of each class, and {rarest} has {fewest}. {fix}")
    if groups is None:
        return list(StratifiedKFold(count, shuffle=True, random_state=seed).split(labels, labels))
    folds = StratifiedGroupKFold(count, shuffle=True, random_state=seed).split(labels, labels, groups)
    return [(train, test) for train, test in folds if len(test)]
