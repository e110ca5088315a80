"""One group as the plots and the page see it."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from benchmark.report.palette import Look, dataset_looks, pipeline_looks
from benchmark.report.wording import Entry, pipelines
from benchmark.statistics.groups import Group, comparable_groups


@dataclass(frozen=True, eq=False)
class View:
    group: Group
    entry: Entry
    looks: dict[str, Look]
    """By pipeline, for the whole report."""

    @cached_property
    def dataset_looks(self) -> dict[str, Look]:
        return dataset_looks(self.entry["datasets"])

    @cached_property
    def times(self) -> pd.DataFrame:
        """The rows that can be drawn on logarithmic axes, with `size` = channels x trials."""
        rows = self.group.rows
        rows = rows.assign(size=rows["n_channels"] * rows[self._trials])
        return rows[(rows["size"] > 0) & (rows["fit_time"] > 0) & rows["score"].notna()]

    @property
    def size_label(self) -> str:
        return "Channels × training trials" if self._trials == "n_train" else "Channels × trials"

    @cached_property
    def thresholds(self) -> dict[str, tuple[float, float]]:
        """For each dataset, the lowest and the highest chance threshold of its sessions."""
        found: dict[str, list[float]] = {}
        for session in self.entry["chance"]:
            found.setdefault(session["dataset"], []).append(session["threshold"])
        return {name: (min(values), max(values)) for name, values in found.items()}

    def look(self, level: str) -> Look:
        return self.looks[self.entry["pipeline"] or level]

    @property
    def _trials(self) -> str:
        return "n_train" if self.group.rows["n_train"].notna().any() else "n_trials"


def views_of(scores: pd.DataFrame, stats: list[Entry]) -> list[View]:
    """`stats` is what `analyse` gave for these scores."""
    looks = pipeline_looks(name for entry in stats for name in pipelines(entry))
    return [View(group, entry, looks) for group, entry in zip(comparable_groups(scores), stats, strict=True)]
