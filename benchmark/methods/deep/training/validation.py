"""Which training trials are held out to choose the epoch."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from benchmark.errors import InputError

_FARTHEST = 0.1  # of all trials: how far whole groups may miss the share, and never by more than half of it


def held_out(labels: NDArray[np.intp], groups: ArrayLike | None, share: float, seed: int) -> NDArray[np.bool_]:
    """About `share` of the trials, such that every class keeps one to train on.

    They are whole groups if some come near the share and hold every class. Otherwise they are the end of each group,
    which shares less with the rest than a random draw would, where neighbouring trials are alike.
    """
    held = whole_groups(labels, groups, share, seed)
    # A loss without one of the classes is lowest for a network that never names it.
    lacks_a_class = share > 0 and not np.isin(np.flatnonzero(np.bincount(labels) > 1), labels[held]).all()
    if groups is None or (abs(held.mean() - share) <= min(share / 2, _FARTHEST) and not lacks_a_class):
        return held
    return _ends(labels, np.unique(np.asarray(groups), return_inverse=True)[1], share)


def whole_groups(labels: NDArray[np.intp], groups: ArrayLike | None, share: float, seed: int) -> NDArray[np.bool_]:
    """As near to `share` of each class as whole groups come, while every class keeps a trial to train on."""
    if not (isinstance(share, int | float) and 0 <= share < 1):
        raise InputError(f"validation_share is {share!r}. Give a share from 0 up to, but not including, 1.")
    group_of = np.arange(len(labels)) if groups is None else np.unique(np.asarray(groups), return_inverse=True)[1]
    counts = np.zeros((group_of.max() + 1, labels.max() + 1), int)
    np.add.at(counts, (group_of, labels), 1)
    total, taken, chosen = counts.sum(axis=0), np.zeros(counts.shape[1], int), []
    for group in np.random.default_rng(seed).permutation(len(counts)):
        after = taken + counts[group]
        # A group is taken if it brings the classes nearer their quotas, or holds the first trial of a class.
        nearer = np.abs(after - share * total).sum() < np.abs(taken - share * total).sum()
        if share and (after < total).all() and (nearer or (counts[group] > 0)[taken == 0].any()):
            taken = after
            chosen.append(group)
    return np.isin(group_of, chosen)


def _ends(labels: NDArray[np.intp], groups: NDArray[np.intp], share: float) -> NDArray[np.bool_]:
    held = np.zeros(len(labels), bool)
    for label in np.unique(labels):
        members = np.flatnonzero(labels == label)
        lateness = np.empty(len(members))
        for group in np.unique(groups[members]):
            inside = groups[members] == group
            lateness[inside] = (np.arange(inside.sum()) + 0.5) / inside.sum()
        count = min(max(round(share * len(members)), 1), len(members) - 1)
        held[members[np.argsort(-lateness, kind="stable")[:count]]] = True
    return held
