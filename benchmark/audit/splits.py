"""What ties the test trials of a split to the trials that a pipeline sees."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from benchmark.audit.findings import some
from benchmark.audit.timing import classes_by_run, has_times, number_spans, overlapping_pairs, session_numbers, slices
from benchmark.evaluations.base import Split
from benchmark.evaluations.order import comes_in_blocks
from benchmark.paradigms.trials import Origins

Case = tuple[str, int, float, str]
"""The kind of problem, a trial that shows it, how bad it is, and that in words."""

_CUT_SHARE = 0.8  # of the test trials; contiguous folds cut only the block at each of their ends
_CUT_RUNS = 0.5


def split_cases(origins: Origins, splits: Iterable[Split], overlaps: NDArray[np.intp]) -> Iterator[Case]:
    """`overlaps` holds the pairs of trials that were found to overlap by their content."""
    sessions = session_numbers(origins)
    people = number_spans(origins.dataset, origins.subject)
    tally, counts = None, np.zeros((3, len(origins)), dtype=int)
    for split in splits:
        seen, tested = np.zeros((2, len(origins)), dtype=bool)
        seen[split.train] = seen[split.select] = tested[split.test] = True
        if (seen & tested).any():
            yield "shared", int(np.argmax(seen & tested)), 0, ""
        counts += [tested, in_session := _meet(sessions, seen, tested), _meet(people, seen, tested)]
        if in_session.any():  # else whole sessions are held out, and time ties nothing
            tally = tally or _Tally(origins, sessions, overlaps)
            tally.add(seen, tested)
    if tally:
        yield from tally.cases()
    # Folds over pooled sessions, or subjects, leak in the same way if each of those holds its own class.
    wider = [("cut sessions", sessions, people), ("cut subjects", people, number_spans(origins.dataset))]
    for (kind, parts, wholes), cut in zip(wider, counts[1:], strict=True):
        for rows in slices(wholes):
            labels = origins.label[rows]
            if cut[rows].sum() > _CUT_RUNS * counts[0, rows].sum() and _pooled_by_class(labels, parts[rows]):
                yield kind, rows.start, 0, some(np.unique(labels).tolist())


def _pooled_by_class(labels: NDArray[np.str_], parts: NDArray[np.intp]) -> bool:
    """Whether most parts hold one class, and tell the classes apart. Such parts cannot have been split one by one."""
    pure = [(labels[rows] == labels[rows.start]).all() for rows in slices(parts)]
    return bool(np.mean(pure) > 0.5) and classes_by_run(labels, parts)


def _meet(groups: NDArray[np.intp], seen: NDArray[np.bool_], tested: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The test trials whose group also has a trial that was seen."""
    return tested & (np.bincount(groups, weights=seen) > 0)[groups]


class _Tally:
    """How often each trial is tested: in all, with part of its block seen, and with part of its window seen."""

    def __init__(self, origins: Origins, sessions: NDArray[np.intp], overlaps: NDArray[np.intp]) -> None:
        self.origins, self.sessions = origins, sessions
        self.blocks = number_spans(sessions, origins.run, origins.label)
        self.runs = origins.groups("dataset", "subject", "session", "run")
        self.first, self.second = np.hstack([overlapping_pairs(origins), overlaps.T])
        self.sampled = np.isin(sessions, sessions[overlaps.ravel()])
        self.tested, self.cut, self.run_cut, self.touched = np.zeros((4, len(origins)), dtype=int)

    def add(self, seen: NDArray[np.bool_], tested: NDArray[np.bool_]) -> None:
        touched = np.zeros_like(tested)
        touched[self.first[seen[self.second]]] = touched[self.second[seen[self.first]]] = True
        self.tested += tested
        self.cut += _meet(self.blocks, seen, tested)
        self.run_cut += _meet(self.runs, seen, tested)
        self.touched += touched & tested

    def cases(self) -> Iterator[Case]:
        overlap = "overlap" if self._overlap_shares_labels() else "mixed overlap"
        for rows in slices(self.sessions):
            tested, cut, touched = (counts[rows].sum() for counts in (self.tested, self.cut, self.touched))
            labels = self.origins.label[rows]
            if self.run_cut[rows].sum() > _CUT_RUNS * tested and classes_by_run(labels, self.runs[rows]):
                yield "cut runs", rows.start, 0, some(np.unique(labels).tolist())
            elif cut > _CUT_SHARE * tested and has_times(self.origins, rows) and comes_in_blocks(labels):
                yield "cut blocks", rows.start, 0, some(np.unique(labels).tolist())
            if touched:
                share = "some" if self.sampled[rows.start] else f"up to {max(touched / tested, 0.01):.0%}"
                yield overlap, rows.start, touched / tested, share

    def _overlap_shares_labels(self) -> bool:
        """An overlap gives a label away only as far as overlapping windows tend to have the same one."""
        labels = self.origins.label
        if not len(self.first):
            return False
        chance = np.sum((np.unique(labels, return_counts=True)[1] / len(labels)) ** 2)
        margin = max(0.2 * (1 - chance), 3 * np.sqrt(chance * (1 - chance) / len(self.first)))
        agree = np.mean(labels[self.first] == labels[self.second])
        return bool(agree > chance + margin or (agree == 1 and self.sampled.any()))  # a sample has few pairs
