"""Leave one subject out."""

from collections.abc import Iterator
from typing import ClassVar, Literal

import numpy as np

from benchmark.errors import Unsuitable
from benchmark.evaluations.base import Split, leave_one_out
from benchmark.evaluations.transfer import Transfer
from benchmark.paradigms.trials import Origins


class CrossSubject(Transfer):
    scope: ClassVar[Literal["subject", "dataset", "all"]] = "dataset"

    def held_out(self, origins: Origins) -> Iterator[Split]:
        subjects = origins.groups("subject")
        if not subjects.any():
            raise Unsuitable("it has one subject, and two are needed. Choose more with --subjects.")
        return leave_one_out(subjects, np.arange(len(origins)))

    def method(self) -> str:
        return (
            "Each subject was scored, session by session, after training on all other subjects of the dataset."
            + self._access()
        )
