"""The driver's side of a unit of several subjects: plans their join, and collects their reduced trials."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from benchmark.definitions.pipelines import Pipeline
from benchmark.engine.epochs import takes_epochs
from benchmark.engine.rank import needs_full_rank
from benchmark.engine.reducing import Reduced, chains_of, trial_bytes
from benchmark.engine.steps import Step
from benchmark.paradigms.joined import plan_join
from benchmark.paradigms.loader import TrialLoader
from benchmark.runner.tasks import Loaded, ReduceTask, Subjects
from benchmark.runner.workers.pool import Parcel

# The reduced trials are held by the driver and by each worker, so they may take only a share of the memory, and of
# what the signals would. Beyond that, as with a grid over augmented covariances, each worker makes them as it goes.
_OF_MEMORY, _OF_SIGNALS = 0.2, 0.9


class Gathering:
    def __init__(
        self,
        subjects: Sequence[tuple[TrialLoader, Loaded]],
        align: str | None,
        pipelines: Mapping[int, Pipeline],
        plain: bool,
        seed: int,
        memory: float,
    ) -> None:
        """`pipelines` are those that have something to fit, by position. `memory` is a worker's, in bytes."""
        paradigm = subjects[0][0].paradigm
        self.trials, self._parts = plan_join(
            [(source, loaded.cache_key, loaded.trials) for source, loaded in subjects],
            align,
            intersect=bool(align) or paradigm.channels == "common",
            trim=paradigm.resample is not None,
        )
        self._origins = [loaded.origins for _, loaded in subjects]
        self._starts = np.cumsum([0, *map(len, self._origins)]).tolist()
        self._pipelines, self._seed, self._signal = pipelines, seed, trial_bytes(self.trials)
        self._room = min(_OF_SIGNALS * self._signal, _OF_MEMORY * memory / self._starts[-1])
        chains = [] if plain else chains_of(list(pipelines.values()), self.trials, seed)
        self._reducible = [number for number, its in zip(pipelines, chains, strict=False) if any(its)]
        self._reduced: Reduced | None = None
        self._is_whole = True
        self.waiting = len(subjects) if self._reducible else 0
        """How many subjects are yet to be reduced."""

    def task(self, part: int, environment: str) -> ReduceTask:
        trials = replace(self.trials, origins=self._origins[part], notes=())
        pipelines = [self._pipelines[number] for number in self._reducible]
        return ReduceTask(self._parts[part], trials, pipelines, self._seed, self._room, environment)

    def add(self, part: int, reduced: Reduced | None) -> None:
        """None if the subject could not be reduced."""
        self.waiting -= 1
        if reduced:
            self._reduced = self._reduced or reduced.spread(self._starts[-1])
            self._reduced.fill(slice(*self._starts[part : part + 2]), reduced)
        self._is_whole &= reduced is not None
        if self._reduced and not self._is_whole:
            self._reduced = replace(self._reduced, results={}, has_full_rank=False)

    @cached_property
    def parcel(self) -> Parcel:
        assert not self.waiting
        return Parcel(Subjects(self.trials, self._parts, self._reduced or Reduced()))

    def reads_signals(self, pipeline: int) -> bool:
        if not self._reduced or not self._is_reduced(pipeline):
            return True
        # Without full rank it runs on fewer channels, which the engine chooses.
        return not self._reduced.has_full_rank and needs_full_rank([Step(self._pipelines[pipeline].estimator)])

    def _is_reduced(self, pipeline: int) -> bool:
        reduced = self._reduced
        return bool(reduced and pipeline in self._reducible and reduced.suffices(self._reducible.index(pipeline)))

    def width(self, pipeline: int) -> int:
        """The bytes of one trial as it reaches the pipeline's first step that learns."""
        if self._reduced and pipeline in self._reducible:
            return self._reduced.widths[self._reducible.index(pipeline)]
        return self._signal

    def held(self, pipeline: int) -> int:
        """The bytes that a worker keeps from fold to fold. MNE's epochs cannot stay on disk."""
        estimator = self._pipelines[pipeline].estimator
        as_epochs = hasattr(estimator, "get_params") and takes_epochs(estimator)
        is_own = as_epochs or (pipeline in self._reducible and not self._is_reduced(pipeline))
        return (self._reduced.n_bytes if self._reduced else 0) + is_own * self.width(pipeline) * self._starts[-1]
