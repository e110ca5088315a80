"""Shuffled, stratified folds over all sessions of each subject."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from benchmark.errors import Unsuitable
from benchmark.evaluations.base import Evaluation, Split, stretch_groups
from benchmark.evaluations.folds import stratified_folds
from benchmark.paradigms.trials import Origins


class WithinSubject(Evaluation):
    # MOABB draws the folds of all subjects from one generator, so each one's depend on the others.
    scope: ClassVar[Literal["subject", "dataset", "all"]] = "dataset"

    folds: Annotated[int, Field(ge=2)] = 5
    """Folds of each subject."""

    def split(self, origins: Origins, seed: int) -> Iterator[Split | Unsuitable]:
        random, subjects, found = np.random.RandomState(seed), origins.groups("subject"), {}
        for subject in random.permutation(subjects.max() + 1):
            index = np.flatnonzero(subjects == subject)
            stretches = stretch_groups(origins.take(index))
            try:
                folds = stratified_folds(origins.label[index], self.folds, random, stretches)
            except Unsuitable as error:
                yield Unsuitable(f"in subject {origins.subject[index[0]]}, {error}")
                continue
            found[subject] = [
                Split(index[train], index[test], groups=None if stretches is None else stretches[train])
                for train, test in folds
            ]
        yield from (split for subject in sorted(found) for split in found[subject])

    def method(self) -> str:
        return (
            f"Each subject's sessions were pooled for stratified, shuffled {self.folds}-fold cross-validation, and "
            "each session was scored apart."
        )
