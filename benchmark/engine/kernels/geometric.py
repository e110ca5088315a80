"""Stand-ins for pyRiemann's steps on covariance matrices."""

from functools import cached_property
from typing import Any, Self

import numpy as np
from sklearn.base import clone
from sklearn.utils.extmath import softmax

from benchmark.engine.kernels import compiled
from benchmark.engine.kernels.discriminant import shrinkage_discriminant
from benchmark.engine.kernels.means import class_means
from benchmark.engine.kernels.per_trial import are_trials
from benchmark.engine.kernels.riemann import Space, distances, mean_by_descent
from benchmark.engine.kernels.spectra import Array, pieces
from benchmark.engine.kernels.wrapping import StandIn


def _are_matrices(data: Any) -> bool:
    """Symmetric, and with no flat channel: its features are pure rounding, which a later step may scale up."""
    if not are_trials(data) or data.shape[1] != data.shape[2] or not len(data):
        return False
    sizes = np.maximum(data.max(axis=0), -data.min(axis=0))
    coupled = (sizes > 1e-6 * np.sqrt(np.outer(sizes.diagonal(), sizes.diagonal()))).all()
    return bool(coupled and all((data[one] - data[one].mT).max() <= 1e-12 * sizes.max() for one in pieces(data)))


class _Riemannian(StandIn):
    @staticmethod
    def serves(step: Any) -> bool:
        return bool(step.metric == "riemann" and not getattr(step, "tsupdate", False))

    def _keep_for_exact(self, X: Any, y: Any) -> None:
        self._matrices, self._labels = X if self.training.whole is None else None, y
        self._unfitted = clone(self.step)

    @cached_property
    def _exact(self) -> Any:
        """The real step, fitted only once a singular trial comes: the mean's last digits decide what it gives."""
        matrices = self.training.whole[self.training.index] if self._matrices is None else self._matrices
        return self._unfitted.fit(matrices, self._labels)


class TangentSpace(_Riemannian):
    space: Space | None = None

    def fit_transform(self, X: Any, y: Any) -> Any:
        mean = self.training.mean(X) if _are_matrices(X) else None
        if mean is None:
            return self.step.fit_transform(X, y)
        self._keep_for_exact(X, y)
        self.space, self.step.reference_ = mean.space, mean.matrix
        return mean.own_tangents()

    def transform(self, X: Any) -> Any:
        if self.space is None:
            return self.step.transform(X)
        found = self.space.tangents(X) if _are_matrices(X) else None
        return self._exact.transform(X) if found is None else found


class Csp(StandIn):
    """All filters are found once, whatever `nfilter` is."""

    @staticmethod
    def serves(step: Any) -> bool:
        named = isinstance(step.metric, str) and isinstance(step.ajd_method, str)
        return named and isinstance(step.nfilter, int) and isinstance(step.log, bool)

    def fit(self, X: Any, y: Any) -> Self:
        if not are_trials(X):
            self.step.fit(X, y)
            return self
        full = self.training.once(("csp", self.step.metric, self.step.ajd_method), lambda: self._all_filters(X, y))
        self.step.filters_, self.step.patterns_ = (
            full.filters_[: self.step.nfilter],
            full.patterns_[: self.step.nfilter],
        )
        return self

    def _all_filters(self, X: Any, y: Any) -> Any:
        full, classes = clone(self.step).set_params(nfilter=X.shape[1]), np.unique(y)
        if len(classes) > 2:
            # The means stay pyRiemann's: the diagonalisation magnifies their last digits.
            if full.ajd_method == "ajd_pham" and X.shape[1] >= 8 and (kernel := compiled.load("pham")):
                full.set_params(
                    ajd_method=lambda means, init, eps, n_iter_max: kernel.diagonalise(means, eps, n_iter_max)
                )
        elif full.metric == "riemann" and _are_matrices(X) and (means := self.training.class_means(X, y)) is not None:
            # With two classes CSP uses nothing but their means, and the arithmetic mean of one matrix is that matrix.
            return full.set_params(metric="euclid").fit(means, classes)
        return full.fit(X, y)


class Mdm(_Riemannian):
    _last: tuple[Any, Array] | None = None

    def fit(self, X: Any, y: Any) -> Self:
        self._keep_for_exact(X, y)
        means = self.training.class_means(X, y) if _are_matrices(X) else None
        _fit_means(self.step, X, y, means)
        if means is None:
            self._exact = self.step
        return self

    def transform(self, X: Any) -> Array:
        # Labels and probabilities are asked for in turn, of the same trials.
        if self._last is None or not np.array_equal(self._last[0], X):
            self._last = np.array(X), self._distances(X)
        return self._last[1].copy()

    def _distances(self, X: Any) -> Array:
        found = _distances_of(self.step, X)
        return np.asarray(self._exact.transform(X)) if found is None else found

    def predict(self, X: Any) -> Any:
        return self.step.classes_[self.transform(X).argmin(axis=1)]

    def predict_proba(self, X: Any) -> Any:
        return softmax(-(self.transform(X) ** 2))


def _fit_means(mdm: Any, X: Any, y: Any, means: Array | None) -> Any:
    if means is None:
        return mdm.fit(X, y)
    return mdm.set_params(metric={"mean": "euclid", "distance": "riemann"}).fit(means, np.unique(y))


def _distances_of(mdm: Any, X: Any) -> Array | None:
    fitting = _are_matrices(X) and X.shape[1:] == mdm.covmeans_.shape[1:]
    return distances(X, mdm.covmeans_) if fitting else None


class FgMdm(Mdm):
    """Without the square matrices of all tangent features that its discriminant analysis and its filter need."""

    space: Space | None = None

    def fit(self, X: Any, y: Any) -> Self:
        from pyriemann.classification import MDM
        from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

        mean = None
        if _are_matrices(X) and len(np.unique(y)) > 1:
            # Of three or more discriminants one is made of what the mean has left to go, so that must be pyRiemann's.
            mean = self.training.mean(X) if len(np.unique(y)) == 2 else mean_by_descent(X)
        # A feature that is constant but for rounding would be scaled up by the shrinkage.
        if mean is None or np.ptp(tangents := mean.own_tangents(), axis=0).min() <= 1e-6 * np.abs(tangents).max():
            self.step.fit(X, y)
            return self
        self._keep_for_exact(X, y)
        self.space, quick = mean.space, shrinkage_discriminant(tangents, y)
        self.weights = quick[0] if quick else LinearDiscriminantAnalysis("lsqr", "auto").fit(tangents, y).coef_
        self.back = np.linalg.pinv(self.weights @ self.weights.T) @ self.weights
        filtered = self._filtered(tangents)
        self.mdm, self.step.classes_ = _fit_means(MDM(), filtered, y, class_means(filtered, y)), np.unique(y)
        return self

    def _filtered(self, tangents: Array) -> Array:
        assert self.space is not None
        return self.space.matrices(tangents @ self.weights.T @ self.back)

    def _distances(self, X: Any) -> Array:
        if self.space is None:
            return np.asarray(self.step.transform(X))
        tangents = self.space.tangents(X) if _are_matrices(X) else None
        found = None if tangents is None else _distances_of(self.mdm, self._filtered(tangents))
        return np.asarray(self._exact.transform(X)) if found is None else found
