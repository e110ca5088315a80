"""Finds the trials that are windows of one longer trial. They share samples or slow changes, and so must stay on one
side of every split."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from benchmark.paradigms.trials import Origins

_LEAST_OVERLAP = 0.1  # of a window; trials that were recorded back to back share a sample or two
_MOST_CANDIDATES = 50  # for one trial; a flat or periodic signal matches everywhere


def shared_samples(data: NDArray[np.float64], labels: NDArray[np.str_]) -> list[tuple[int, int]]:
    """The pairs among (trials, channels, samples) of one class in which one begins as the other goes on."""
    length = data.shape[-1]
    reach = length - max(4, round(_LEAST_OVERLAP * length))
    if reach < 1:
        return []
    # One number for each moment, from two samples of all channels. Any weights will do.
    mixed = np.zeros((len(data), reach + 2))
    for channel in range(data.shape[1]):
        mixed += np.sqrt(channel + 2) * data[:, channel, : reach + 2]
    moments = mixed[:, :-1] + np.pi * mixed[:, 1:]
    later = moments[:, 1:].ravel()
    found = np.flatnonzero(np.isin(later, moments[:, 0]))
    pairs = []
    for second, start in enumerate(moments[:, 0]) if len(found) else ():
        for first, offset in zip(*np.divmod(found[later[found] == start][:_MOST_CANDIDATES], reach), strict=True):
            tail, head = data[first, :, offset + 1 :], data[second, :, : length - offset - 1]
            if (
                first != second
                and labels[first] == labels[second]
                and np.ptp(head, axis=1).any()
                and np.array_equal(tail, head)
            ):
                pairs.append((int(first), second))
    return pairs


def shared_times(first_samples: NDArray[np.int64], length: int, labels: NDArray[np.str_]) -> list[tuple[int, int]]:
    """The same, for trials of `length` samples whose places in the run are known."""
    order = np.lexsort((first_samples, labels))
    close = (np.diff(first_samples[order]) <= (1 - _LEAST_OVERLAP) * length) & (labels[order][1:] == labels[order][:-1])
    return list(zip(order[:-1][close].tolist(), order[1:][close].tolist(), strict=True))


def with_stretches(origins: Origins, pairs: list[tuple[int, int]]) -> tuple[Origins, bool]:
    """Name a run's stretches from linked pairs, and from blocks if each holds one class. And whether any is new."""
    if (origins.stretch != "").any():
        return origins, False
    named = np.flatnonzero(origins.block != "")
    blocks = origins.take(named).groups("block")
    if len(named) and blocks.max() == origins.take(named).groups("block", "label").max():
        firsts = named[np.unique(blocks, return_index=True)[1]][blocks]
        pairs = pairs + [pair for pair in zip(firsts.tolist(), named.tolist(), strict=True) if pair[0] != pair[1]]
    if not pairs:
        return origins, False
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(len(pairs)), np.transpose(pairs)), shape=(len(origins),) * 2)
    numbers = connected_components(links, directed=False)[1]
    return replace(origins, stretch=np.array([f"{origins.run[0]}/{number}" for number in numbers])), True
