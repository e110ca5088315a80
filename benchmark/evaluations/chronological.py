"""Contiguous folds in recording order."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

from benchmark.errors import Unsuitable
from benchmark.evaluations.base import Evaluation, Split, each_session, leave_one_out, stretch_groups
from benchmark.evaluations.folds import Index
from benchmark.evaluations.order import comes_in_blocks, is_sorted
from benchmark.paradigms.trials import Origins


class Chronological(Evaluation):
    folds: Annotated[int, Field(ge=2)] = 5
    """Contiguous parts of each session."""

    def split(self, origins: Origins, seed: int) -> Iterator[Split | Unsuitable]:
        for session, index in each_session(origins):
            index = index[time_order(origins.take(index))]
            stretches = stretch_groups(origins.take(index))
            position, first = np.arange(len(index)), np.arange(len(index))
            if stretches is not None:
                _, first, members = np.unique(stretches, return_index=True, return_inverse=True)
                position = np.argsort(np.argsort(first))[members]
            count = position.max() + 1
            if self._is_by_class(origins.take(index[np.sort(first)])):
                yield Unsuitable(
                    f"the trials of session {session} lie class by class, so their order is not that of time, or else "
                    "cannot be told from the class. Use --evaluation within-session or leave-one-block-out."
                )
            elif count < self.folds:
                yield Unsuitable(f"session {session} has {count} trials or stretches, too few for {self.folds} folds.")
            else:
                yield from leave_one_out(position * self.folds // count, index)

    def _is_by_class(self, session: Origins) -> bool:
        """Loaders also join sorted trials into a recording with made-up times, so times alone prove no order."""
        if np.isnan(session.start).any() and comes_in_blocks(session.label):
            return True
        runs = (session.label[session.run == run] for run in set(session.run.tolist()))
        return is_sorted(session.label) or any(map(is_sorted, runs))

    def method(self) -> str:
        return (
            f"Each session was cut into {self.folds} contiguous parts in recording order (trials without times, in "
            "their stored order), and each part was scored after training on the others."
        )


def time_order(session: Origins) -> Index:
    """Runs by their numbers, if they have any. Epochs may have been shuffled or sorted, but keep their samples."""
    runs = session.run.astype(float) if all(run.isdecimal() for run in session.run) else session.groups("run")
    if session.sample is None or session.groups("run", "sample").max() < len(session) - 1:
        return np.argsort(runs, kind="stable")
    return np.lexsort((session.sample, runs))
