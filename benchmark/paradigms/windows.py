"""Finds the trials that are windows of one longer trial. They share samples or slow changes, and so must stay on one
side of every split."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmark.paradigms.trials import Origins

_LEAST_OVERLAP = 0.1  # of a window; trials that were recorded back to back share a sample or two
_MOST_CANDIDATES = 50  # for one trial; a flat or periodic signal matches everywhere
_ALIKE = 0.5  # filtering each window alone changes its ends
_MOST_BLOCKS = 0.8  # a window at the end of a trial may have the next one's label

Pairs = list[tuple[int, int]]


def shared_samples(data: NDArray[np.float64], labels: NDArray[np.str_]) -> Pairs:
    """The pairs among (trials, channels, samples) of one class in which one begins as the other goes on.

    Second differences are compared, so that a baseline or a trend may have been taken from each.
    """
    length = data.shape[-1]
    reach = length - max(6, round(_LEAST_OVERLAP * length))
    if reach < 1:
        return []
    # One number for each moment, from four samples of all channels. Any weights will do.
    bends = np.diff(np.sqrt(np.arange(data.shape[1]) + 2) @ data[:, :, : reach + 4], 2)
    moments = (bends[:, :-1] + np.pi * bends[:, 1:]).astype(np.float32)
    later = moments[:, 1:].ravel()
    found = np.flatnonzero(np.isin(later, moments[:, 0]))
    pairs = []
    for second, start in enumerate(moments[:, 0]) if len(found) else ():
        for first, offset in zip(*np.divmod(found[later[found] == start][:_MOST_CANDIDATES], reach), strict=True):
            if (
                first != second
                and labels[first] == labels[second]
                and _likeness(data[first], data[second], offset + 1) > 1 - 1e-9
            ):
                pairs.append((int(first), second))
    return pairs


def _likeness(first: NDArray[np.float64], second: NDArray[np.float64], lag: int, differences: int = 2) -> float:
    """The correlation of their overlap, where the second trial begins `lag` samples after the first."""
    parts = (np.diff(part, differences) for part in (first[:, lag:], second[:, : second.shape[1] - lag]))
    tail, head = ((part - part.mean(axis=1, keepdims=True)).ravel() for part in parts)
    return float(tail @ head / size) if (size := np.linalg.norm(tail) * np.linalg.norm(head)) else 0.0


def shared_times(first_samples: NDArray[Any], length: int, labels: NDArray[np.str_]) -> Pairs:
    """The same, for neighbours of `length` samples whose places in the run are known."""
    order = np.argsort(first_samples, kind="stable")
    close = (np.diff(first_samples[order]) <= (1 - _LEAST_OVERLAP) * length) & (labels[order][1:] == labels[order][:-1])
    return list(zip(order[:-1][close].tolist(), order[1:][close].tolist(), strict=True))


def shared_events(data: NDArray[np.float64], first_samples: NDArray[Any], labels: NDArray[np.str_]) -> Pairs:
    """The same, for epochs that were filtered one by one. Their events may be made up, so the signal must agree."""
    lags = {
        (a, b): round(first_samples[b] - first_samples[a])
        for a, b in shared_times(first_samples, data.shape[-1], labels)
    }
    likeness = [_likeness(data[a], data[b], lag, differences=0) * (lag > 1) for (a, b), lag in lags.items()]
    return list(lags) if lags and np.median(likeness) > _ALIKE else []


def with_stretches(origins: Origins, pairs: Pairs) -> Origins:
    """Name a stretch for each set of linked trials, which takes in the stretches that they are in."""
    if not pairs:
        return origins
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    pairs = pairs + _members(origins, "stretch", "session")
    links = coo_array((np.ones(len(pairs)), np.transpose(pairs)), shape=(len(origins),) * 2)
    numbers = connected_components(links, directed=False)[1]
    return replace(origins, stretch=np.array([f"{origins.run[0]}/{number}" for number in numbers]))


def blocks_of_one_class(origins: Origins) -> Pairs:
    """Links within the blocks, if nearly all of them hold one class. Their names may count in sessions or in runs."""
    named = origins.take(origins.block != "")
    for levels in (("session",), ("session", "run")) if len(named) else ():
        blocks = named.groups(*levels, "block")
        kinds = np.bincount(blocks[np.unique(named.groups(*levels, "block", "label"), return_index=True)[1]])
        if np.mean(kinds == 1) >= _MOST_BLOCKS:
            return _members(origins, "block", *levels)
    return []


def _members(origins: Origins, name: str, *levels: str) -> Pairs:
    """Links each trial that has a value in a column to the first with the same."""
    named = np.flatnonzero(getattr(origins, name) != "")
    groups = origins.take(named).groups(*levels, name)
    firsts = named[np.unique(groups, return_index=True)[1]][groups]
    return [pair for pair in zip(firsts.tolist(), named.tolist(), strict=True) if pair[0] != pair[1]]
