"""What the stand-ins of one outer fold compute once between them. No test trial is involved."""

import weakref
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from benchmark.engine.kernels.riemann import Chart, Mean, first_chart, riemannian_mean
from benchmark.engine.kernels.spectra import Array
from benchmark.engine.timer import FitTimer
from benchmark.evaluations.folds import Index

_KEPT_BYTES = 2**28  # of matrices whose charts are kept; a grid over large matrices would otherwise fill the memory

T = TypeVar("T")


class Means:
    """Every Riemannian mean inside the fold, of a class or an inner fold, starts from one chart of its training set."""

    def __init__(self, timer: FitTimer, train: Index, labels: NDArray[np.intp]) -> None:
        self.timer, self.train = timer, train
        self.position = np.zeros(len(labels), np.intp)
        self.position[train] = np.arange(len(train))
        self._kept: dict[Hashable, int] = {}

    def of(self, name: Hashable, whole: Any, train: Index) -> "Training":
        """`name` tells which steps came before. `whole` holds all trials after them, if each treats a trial alone."""
        return Training(weakref.proxy(self), name, whole, train)  # a fitted step may outlive the fold and its charts

    def chart(self, name: Hashable, whole: Array) -> Chart | None:
        if sum(self._kept.values()) < _KEPT_BYTES:
            self._kept[name] = len(self.train) * whole[self.train[:1]].nbytes
        if name not in self._kept:
            return first_chart(whole[self.train])
        chart: Chart | None = self.timer.shared((name, "chart"), lambda: first_chart(whole[self.train]))
        return chart


@dataclass(frozen=True)
class Training:
    """One step's training set."""

    fold: Means
    name: Hashable
    whole: Any
    index: Index

    def once(self, what: Hashable, compute: Callable[[], T]) -> T:
        """A small result that other steps with the same input may also want."""
        if self.whole is None:  # the steps before may give another input each time that they are fitted
            return compute()
        found: T = self.fold.timer.shared((self.name, self.index.tobytes(), what), compute)
        return found

    def mean(self, matrices: Array) -> Mean | None:
        return riemannian_mean(matrices, self._start())

    def class_means(self, matrices: Array, labels: NDArray[Any]) -> Array | None:
        """(classes, channels, channels), in the order of the sorted labels."""
        return self.once("class means", lambda: class_means(matrices, labels, self._start()))

    def _start(self) -> Chart | None:
        chart = None if self.whole is None else self.fold.chart(self.name, self.whole)
        if chart is None:
            return None
        # A view, so that what is derived from the chart is not kept with it.
        return chart.take(
            slice(None) if np.array_equal(self.index, self.fold.train) else self.fold.position[self.index]
        )


def class_means(matrices: Array, labels: NDArray[Any], start: Chart | None = None) -> Array | None:
    found = []
    for label in np.unique(labels):
        members = labels == label
        mean = riemannian_mean(matrices[members], start and start.take(members))
        if mean is None:
            return None
        found.append(mean.matrix)
    return np.stack(found)
