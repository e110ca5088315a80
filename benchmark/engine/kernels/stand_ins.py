"""Faster stand-ins for known steps. A step is known by its exact class: a subclass may do anything."""

from collections.abc import Callable, Hashable
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from sklearn.base import clone

from benchmark.engine.kernels.per_trial import are_trials, class_name
from benchmark.engine.kernels.riemann import Array, Mean, riemannian_mean
from benchmark.engine.timer import FitTimer
from benchmark.evaluations.folds import Index
from benchmark.methods.imagery.covariances import oas_covariance

MeanOf = Callable[[Array, int | None], Mean | None]


_WITH_COVARIANCES = {"pyriemann.estimation.ERPCovariances", "pyriemann.estimation.XdawnCovariances"}


class Means:
    """The Riemannian means inside one outer fold.

    Each is computed once, and that of an inner fold starts from the outer training set's. No test trial is involved.
    """

    def __init__(self, timer: FitTimer, train: Index, labels: NDArray[np.intp]) -> None:
        self.timer, self.train, self.labels = timer, train, labels

    def of(self, name: Hashable, whole: Any, train: Index) -> MeanOf:
        """A function from a step's training matrices and a class (None for all) to their mean.

        `whole` holds the matrices of all trials if they come from per-trial steps alone, and `name` tells which.
        """
        labels = self.labels[train]

        def mean(matrices: Array, label: int | None) -> Mean | None:
            if whole is None:
                return riemannian_mean(matrices if label is None else matrices[labels == label])
            outer, inner = (part if label is None else part[self.labels[part] == label] for part in (self.train, train))
            around: Mean | None = self.timer.shared((name, label), lambda: riemannian_mean(whole[outer]))
            if train is self.train or around is None:
                return around
            position = np.empty(len(self.labels), np.intp)
            position[outer] = np.arange(len(outer))
            return riemannian_mean(whole[inner], around.chart.take(position[inner]))

        return mean


def kernel_for(step: Any, mean: MeanOf) -> Any:
    """An unfitted stand-in for the step, or None if there is none."""
    if class_name(step) in _WITH_COVARIANCES and step.estimator == "oas" and not step.kwds:
        return _QuickOas(clone(step), mean)
    kernel = _KERNELS.get(class_name(step))
    if kernel is None or step.metric != "riemann" or getattr(step, "tsupdate", False):
        return None
    return kernel(clone(step), mean)


def _are_matrices(data: Any) -> bool:
    """Symmetric, and with no flat channel: its features are pure rounding, which a later step may scale up."""
    if not are_trials(data) or data.shape[1] != data.shape[2]:
        return False
    sizes = np.abs(data).max(axis=0)
    coupled = (sizes > 1e-6 * np.sqrt(np.outer(sizes.diagonal(), sizes.diagonal()))).all()
    return bool(coupled and np.abs(data - data.mT).max() <= 1e-12 * sizes.max())


class _Kernel:
    """Wraps the real step, which answers for everything but `fit`, and also fits wherever the kernel declines."""

    def __init__(self, step: Any, mean: MeanOf) -> None:
        self.step, self.mean = step, mean

    def __getattr__(self, name: str) -> Any:
        return getattr(self.step, name)

    def fit_transform(self, X: Any, y: Any) -> Any:
        return self.fit(X, y).transform(X)

    def _class_means(self, X: Any, y: Any) -> Array | None:
        means = [self.mean(X, int(label)) if _are_matrices(X) else None for label in np.unique(y)]
        return np.stack([mean.matrix for mean in means if mean]) if all(means) else None


class _QuickOas(_Kernel):
    """Covariances of trials stacked on a template, as for event-related potentials."""

    def fit(self, X: Any, y: Any) -> Self:
        self.step.fit(X, y)
        return self

    def transform(self, X: Any) -> Any:
        if not are_trials(X):
            return self.step.transform(X)
        X = self.step.Xd_.transform(X) if getattr(self.step, "applyfilters", False) else X
        return np.stack([oas_covariance(np.concatenate([self.step.P_, trial])) for trial in X])


class _TangentSpace(_Kernel):
    def fit_transform(self, X: Any, y: Any) -> Any:
        self.found = self.mean(X, None) if _are_matrices(X) else None
        if self.found is None:
            return self.step.fit_transform(X, y)
        self.step.reference_ = self.found.matrix
        return self.found.own_tangents()

    def transform(self, X: Any) -> Any:
        return self.found.tangents(X) if self.found and _are_matrices(X) else self.step.transform(X)


class _Csp(_Kernel):
    def fit(self, X: Any, y: Any) -> Self:
        # With two classes CSP uses nothing but their means, and the arithmetic mean of one matrix is that matrix.
        means = self._class_means(X, y) if len(np.unique(y)) == 2 else None
        if means is None:
            self.step.fit(X, y)
        else:
            self.step.set_params(metric="euclid").fit(means, np.unique(y))
        return self


class _Mdm(_Kernel):
    def fit(self, X: Any, y: Any) -> Self:
        means = self._class_means(X, y)
        if means is None:
            self.step.fit(X, y)
        else:
            self.step.set_params(metric={"mean": "euclid", "distance": "riemann"}).fit(means, np.unique(y))
        return self


class _FgMdm(_Kernel):
    """For two classes, without the square matrix of all tangent features that its discriminant analysis inverts."""

    def fit(self, X: Any, y: Any) -> Self:
        from pyriemann.classification import MDM
        from pyriemann.tangentspace import TangentSpace

        found = self.mean(X, None) if _are_matrices(X) and len(np.unique(y)) == 2 else None
        direction = shrinkage_discriminant(tangents := found.own_tangents(), y) if found else None
        if found is None or direction is None:
            self.step.fit(X, y)
            return self
        space = TangentSpace()
        space.reference_ = found.matrix
        filtered = _GeodesicFilter(space, direction / np.linalg.norm(direction))
        self.step._fgda, self.step.classes_ = filtered, np.unique(y)
        self.step._mdm = MDM().fit(filtered.project(tangents), y)
        return self


class _GeodesicFilter:
    def __init__(self, space: Any, direction: Array) -> None:
        self.space, self.direction = space, direction

    def project(self, tangents: Array) -> Any:
        return self.space.inverse_transform(np.outer(tangents @ self.direction, self.direction))

    def transform(self, X: Any) -> Any:
        return self.project(self.space.transform(X))


def shrinkage_discriminant(features: Array, labels: NDArray[Any]) -> Array | None:
    """`coef_` of LDA(solver="lsqr", shrinkage="auto") for two classes and more features than trials.

    The shrunk covariance is a diagonal plus a matrix of low rank, so the Woodbury identity inverts it.
    """
    from sklearn.covariance import ledoit_wolf_shrinkage

    if features.shape[1] <= len(features):
        return None
    diagonal, rows, means = np.zeros(features.shape[1]), [], []
    for label in np.unique(labels):
        members = features[labels == label]
        centred, spread = members - members.mean(axis=0), members.std(axis=0)
        if spread.min() <= 1e-6 * spread.max():
            return None
        shrinkage = ledoit_wolf_shrinkage(centred / spread, block_size=256)
        if shrinkage < 1e-3:
            return None
        diagonal += len(members) / len(features) * shrinkage * spread**2
        rows.append(centred * np.sqrt((1 - shrinkage) / len(features)))
        means.append(members.mean(axis=0))
    low_rank, first = np.vstack(rows), (means[1] - means[0]) / diagonal
    scaled = low_rank / diagonal
    return np.asarray(first - scaled.T @ np.linalg.solve(np.eye(len(low_rank)) + scaled @ low_rank.T, low_rank @ first))


_KERNELS: dict[str, type[_Kernel]] = {
    "pyriemann.tangentspace.TangentSpace": _TangentSpace,
    "pyriemann.spatialfilters.CSP": _Csp,
    "pyriemann.classification.MDM": _Mdm,
    "pyriemann.classification.FgMDM": _FgMdm,
}
