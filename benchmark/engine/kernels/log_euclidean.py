"""pyRiemann's log-Euclidean tangent space, with one eigendecomposition of each training matrix in place of two."""

from typing import Any

import numpy as np

from benchmark.engine.kernels.per_trial import are_trials
from benchmark.engine.kernels.spectra import Array, decompose, pieces, upper
from benchmark.engine.kernels.wrapping import StandIn

_SINGULAR = 1e-9  # of the largest eigenvalue: below it a logarithm is mostly rounding, and pyRiemann's own is kept


def logarithms(matrices: Any) -> Array | None:
    """Of (n, size, size) matrices. None unless all are symmetric and clearly positive definite."""
    if not are_trials(matrices) or matrices.shape[1] != matrices.shape[2]:
        return None
    logs = np.empty(matrices.shape)
    for piece in pieces(matrices):
        part = np.ascontiguousarray(matrices[piece])
        values, rows = decompose(part)
        if (values.min(axis=1) <= _SINGULAR * values.max(axis=1)).any() or (part - part.mT).max() > 1e-12 * part.max():
            return None
        logs[piece] = rows.mT @ (np.log(values)[:, :, None] * rows)
    return logs


class LogEuclideanSpace(StandIn):
    centre: Array | None = None

    @staticmethod
    def serves(step: Any) -> bool:
        return bool(step.metric == "logeuclid" and not step.tsupdate)

    def fit_transform(self, X: Any, y: Any) -> Any:
        if (logs := logarithms(X)) is None:
            return self.step.fit_transform(X, y)
        self.centre = logs.mean(axis=0)
        values, self.vectors = np.linalg.eigh(self.centre)
        self.step.reference_ = (self.vectors * np.exp(values)) @ self.vectors.T
        # The divided differences of exp, which give its derivative at the centre.
        gaps = values[:, None] - values
        self.slopes = np.exp(values) * np.divide(np.expm1(gaps), gaps, out=np.ones_like(gaps), where=gaps != 0)
        return self._tangents(logs)

    def transform(self, X: Any) -> Any:
        logs = None if self.centre is None else logarithms(X)
        return self.step.transform(X) if logs is None else self._tangents(logs)

    def _tangents(self, logs: Array) -> Array:
        assert self.centre is not None
        vectors = self.vectors
        turned = (self.slopes * (vectors.T @ (logs[piece] - self.centre) @ vectors) for piece in pieces(logs))
        return np.concatenate([upper(vectors @ part @ vectors.T) for part in turned])
