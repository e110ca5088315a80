"""Leave one dataset out."""

from collections.abc import Iterator
from typing import ClassVar, Literal

import numpy as np

from benchmark.errors import Unsuitable
from benchmark.evaluations.base import Split, leave_one_out
from benchmark.evaluations.transfer import Transfer
from benchmark.paradigms.trials import Origins


class CrossDataset(Transfer):
    scope: ClassVar[Literal["subject", "dataset", "all"]] = "all"

    def held_out(self, origins: Origins) -> Iterator[Split]:
        datasets = origins.groups("dataset")
        if not datasets.any():
            raise Unsuitable("no other dataset has the same classes, and two are needed. Add one with --dataset.")
        return leave_one_out(datasets, np.arange(len(origins)))

    def method(self) -> str:
        return (
            "Each dataset was scored, session by session, after training on the other datasets, all reduced to their "
            "common channels, lowest sampling rate and "
            + ("the times from the event that they share." if self.align == "event" else "shortest window.")
            + self._access()
        )
