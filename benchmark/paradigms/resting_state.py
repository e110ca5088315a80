"""Lasting states as MOABB cuts them: one long trial at each event."""

from typing import ClassVar

from benchmark.datasets.base import Dataset
from benchmark.paradigms.base import Paradigm


class RestingState(Paradigm):
    """One trial for each labelled stretch, where `state` cuts it into windows."""

    family: ClassVar[str] = "state"

    def _warnings(self, dataset: Dataset) -> list[str]:
        end, labelled = self.span(dataset, 1)[1], dataset.interval[1]
        return [
            f"{dataset.name}: the trials of {self.name} end {end:g} s after their event, and the dataset's interval "
            f"after {labelled:g} s, so they may hold signal of another class. Shorten 'window'."
        ] * (end > labelled + 1e-9)
