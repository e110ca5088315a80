"""Stand-ins for scikit-learn's linear classifiers. They leave the real step fitted, and it predicts."""

from typing import Any, Self

import numpy as np
from sklearn.utils import check_random_state

from benchmark.engine.kernels import compiled
from benchmark.engine.kernels.discriminant import shrinkage_discriminant
from benchmark.engine.kernels.wrapping import StandIn


class _Linear(StandIn):
    def fit(self, X: Any, y: Any) -> Self:
        self.step._validate_params()
        table = type(X) is np.ndarray and X.dtype == np.float64 and X.ndim == 2 and X.size > 0 and np.isfinite(X).all()
        coded = type(y) is np.ndarray and y.dtype.kind in "iuU" and y.ndim == 1
        found = self._solve(X, y) if table and coded and len(y) == len(X) and len(np.unique(y)) > 1 else None
        if found is None or not all(np.isfinite(part).all() for part in found):
            self.step.fit(X, y)
        else:
            self.step.coef_, self.step.intercept_ = found
            self.step.classes_, self.step.n_features_in_ = np.unique(y), X.shape[1]
        return self

    def _solve(self, X: Any, y: Any) -> tuple[Any, Any] | None:
        raise NotImplementedError


class ShrinkageLda(_Linear):
    @staticmethod
    def serves(step: Any) -> bool:
        unset = all(value is None for value in (step.priors, step.n_components, step.covariance_estimator))
        return bool(unset and step.solver == "lsqr" and step.shrinkage == "auto")

    def _solve(self, X: Any, y: Any) -> tuple[Any, Any] | None:
        return shrinkage_discriminant(X, y)


class Saga(_Linear):
    @staticmethod
    def serves(step: Any) -> bool:
        penalty = getattr(step, "penalty", "deprecated")
        seeded = isinstance(step.random_state, int)  # a generator would be drawn from twice if the kernel declined
        plain = step.class_weight is None and not step.dual and step.l1_ratio is not None
        return bool(step.solver == "saga" and penalty in ("deprecated", "elasticnet", "l1", "l2") and seeded and plain)

    def _solve(self, X: Any, y: Any) -> tuple[Any, Any] | None:
        step, kernel, classes = self.step, compiled.load("saga"), np.unique(y)
        if kernel is None or step.max_iter < 1:
            return None
        share = {"l1": 1.0, "l2": 0.0}.get(getattr(step, "penalty", ""), step.l1_ratio)
        weights, offsets, epochs = kernel.solve(
            np.require(X, requirements=["C", "W"]),
            (y[:, None] == (classes[1:] if len(classes) == 2 else classes)).astype(np.float64),
            ridge=(1 - share) / step.C / len(X),
            lasso=share / step.C / len(X),
            with_offset=bool(step.fit_intercept),
            tol=step.tol,
            epochs=step.max_iter,
            seed=check_random_state(step.random_state).randint(1, np.iinfo(np.int32).max),
        )
        step.n_iter_ = np.array([epochs], np.int32)
        return weights, offsets
