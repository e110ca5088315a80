"""How labels and windows lie in time. Trials are in recording order."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from benchmark.paradigms.trials import Origins

_RUN_SHARE = 0.5
_BY_LUCK = 1e-3


def number_spans(*columns: NDArray[Any]) -> NDArray[np.intp]:
    """Count up from 0 wherever one of the columns changes."""
    changes = np.zeros(len(columns[0]), dtype=bool)
    for column in columns:
        changes[1:] |= column[1:] != column[:-1]
    return np.cumsum(changes)


def session_numbers(origins: Origins) -> NDArray[np.intp]:
    return number_spans(origins.dataset, origins.subject, origins.session)


def slices(numbers: NDArray[np.intp]) -> Iterator[slice]:
    """The rows of each span."""
    edges = [*np.flatnonzero(np.diff(numbers, prepend=-1)).tolist(), len(numbers)]
    return map(slice, edges, edges[1:])


def has_times(origins: Origins, rows: slice) -> bool:
    """Trials that came cut have none, and need not be stored in the order of their recording."""
    return not np.isnan(origins.start[rows]).any()


def classes_by_run(labels: NDArray[Any], runs: NDArray[Any]) -> bool:
    """Whether a session's runs tell its classes apart: each run holds one, or two classes hardly ever share a run."""
    names, codes = zip(*(np.unique(column, return_inverse=True) for column in (labels, runs)), strict=True)
    table = np.zeros((len(names[0]), len(names[1])))
    np.add.at(table, codes, 1)
    if min(table.shape) < 2 or np.median(table.sum(axis=0)) < 2:  # a file for each trial is no run
        return False
    if np.count_nonzero(table) == table.shape[1]:
        return True
    first, second = np.triu_indices(len(table), 1)
    both, total = table[first] + table[second], (table[first] + table[second]).sum(axis=1)
    share = table[first].sum(axis=1) / total
    # Pearson's statistic of each pair; over its total, it is the share of the label that the run explains.
    statistic = np.sum((table[first] - share[:, None] * both) ** 2 / both.clip(1), axis=1) / (share * (1 - share))
    by_luck = special.chdtrc((np.count_nonzero(both, axis=1) - 1).clip(1), statistic) * len(first)
    expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()
    overall = special.chdtrc((len(table) - 1) * (table.shape[1] - 1), np.sum((table - expected) ** 2 / expected))
    return bool(((statistic > _RUN_SHARE * total) & (by_luck.clip(max=overall) < _BY_LUCK)).any())


def overlapping_pairs(origins: Origins) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """All pairs of trials whose windows share more than an end point."""
    runs = number_spans(session_numbers(origins), origins.run)
    order = np.lexsort((origins.start, runs))
    runs, start, stop = runs[order], origins.start[order], origins.stop[order]
    first, second = [order[:0]], [order[:0]]
    for lag in range(1, len(order)):
        at = np.flatnonzero((runs[lag:] == runs[:-lag]) & (start[lag:] < stop[:-lag] - 1e-6))
        if not len(at):
            break
        first.append(order[at])
        second.append(order[at + lag])
    return np.concatenate(first), np.concatenate(second)
