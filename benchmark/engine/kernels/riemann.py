"""The Riemannian mean by Newton's method, and tangent vectors from the decompositions that it leaves behind.

Nearly all the cost of either is one eigendecomposition for each matrix and iteration. pyRiemann's gradient descent
takes about ten iterations; this takes two, or one from a nearby start. Where the two might end at different points,
these functions return None and pyRiemann is used.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# After a step this short the error, about a tenth of its square, is below pyRiemann's tolerance of 1e-8.
_LAST_STEP = 3e-4
_MAX_STEPS = 8
_MAX_CONDITION = 1e8  # beyond it rounding, and not the data, decides the small eigenvalues
# Near a curvature of 2 pyRiemann's descent overshoots, shortens its steps and stops before it reaches the mean.
_MAX_CURVATURE = 1.75


@dataclass(frozen=True)
class Chart:
    """Matrices as seen from a point: each is `root @ vectors @ diag(exp(logs)) @ vectors.T @ root`."""

    root: Array
    logs: Array
    vectors: Array

    def take(self, index: NDArray[Any]) -> "Chart":
        return replace(self, logs=self.logs[index], vectors=self.vectors[index])

    @cached_property
    def gradient(self) -> Array:
        """The mean logarithm, which is zero at the mean."""
        rows = self.vectors.mT.reshape(-1, len(self.root))
        return np.asarray((rows.T * self.logs.reshape(-1)) @ rows / len(self.logs))

    @cached_property
    def weights(self) -> NDArray[np.float32]:
        """x coth x of half of each difference of logarithms: the Hessian, in each matrix's eigenbasis."""
        logs = self.logs.astype(np.float32)
        half = np.abs(logs[:, :, None] - logs[:, None, :]) * np.float32(0.5) + np.float32(1e-6)
        return np.asarray(half / np.tanh(half))

    @cached_property
    def _single(self) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        return self.vectors.astype(np.float32), self.vectors.mT.astype(np.float32, order="C")

    def change(self, step: Array) -> NDArray[np.float32]:
        """How much each logarithm falls, in its own eigenbasis, when the point moves by `step`.

        Single precision is enough: its error is relative to the step, and the last step is tiny.
        """
        vectors, transposed = self._single
        return np.asarray(self.weights * (transposed @ step.astype(np.float32) @ vectors))

    def hessian(self, step: Array) -> Array:
        transposed, size = self._single[1], len(step)
        total = transposed.reshape(-1, size).T @ (self.change(step) @ transposed).reshape(-1, size)
        return np.asarray((total + total.T).astype(np.float64) / (2 * len(self.logs)))


@dataclass(frozen=True)
class Mean:
    chart: Chart
    """From the last point at which the matrices were decomposed."""
    step: Array
    """From that point to the mean."""

    @cached_property
    def _frame(self) -> Array:
        return self.chart.root @ _apply(np.exp, self.step / 2)

    @cached_property
    def matrix(self) -> Array:
        return self._frame @ self._frame.T

    @cached_property
    def whitener(self) -> Array:
        return _apply(lambda values: values**-0.5, self.matrix)

    def own_tangents(self) -> Array:
        """Tangent vectors of the averaged matrices, moved along the last step and not decomposed again."""
        logs = -self.chart.change(self.step).astype(np.float64)
        diagonal = np.arange(len(self.step))
        logs[:, diagonal, diagonal] += self.chart.logs
        vectors = (self.whitener @ self._frame) @ self.chart.vectors
        return _upper(vectors @ logs @ vectors.mT)

    def tangents(self, matrices: Array) -> Array:
        return _upper(_apply(np.log, self.whitener @ matrices @ self.whitener))


def riemannian_mean(matrices: Array, start: Chart | None = None) -> Mean | None:
    """The mean of (n, channels, channels) matrices. `start` holds the same matrices, seen from any point."""
    try:
        chart = start or _chart(matrices, _first_guess(matrices))
        for _ in range(_MAX_STEPS):
            if chart is None:
                return None
            mean = Mean(chart, _newton_step(chart))
            if np.linalg.norm(mean.step) <= _LAST_STEP:
                return mean if _is_gently_curved(chart) else None
            chart = _chart(matrices, mean.matrix)
    except np.linalg.LinAlgError:
        pass
    return None


def _first_guess(matrices: Array) -> Array:
    """Midway between the arithmetic and the harmonic mean, which costs no decomposition of the matrices."""
    factor = np.linalg.cholesky(matrices.mean(axis=0))
    precision = factor.T @ np.linalg.inv(matrices).mean(axis=0) @ factor
    return np.asarray(factor @ _apply(lambda values: values**-0.5, precision) @ factor.T)


def _chart(matrices: Array, point: Array) -> Chart | None:
    values, vectors = np.linalg.eigh(point)
    if not values[0] * _MAX_CONDITION > values[-1] > 0:
        return None
    whitener = (vectors * values**-0.5) @ vectors.T
    own_values, own_vectors = np.linalg.eigh(whitener @ matrices @ whitener)
    if not (own_values[:, 0] * _MAX_CONDITION > own_values[:, -1]).all() or not (own_values > 0).all():
        return None
    return Chart((vectors * values**0.5) @ vectors.T, np.log(own_values), own_vectors)


def _newton_step(chart: Chart) -> Array:
    """Conjugate gradients, only as exact as this step can make use of."""
    residual = chart.gradient.copy()
    step, direction, size = np.zeros_like(residual), residual.copy(), np.vdot(residual, residual)
    enough = 1e-9 if size**0.5 <= 2 * _LAST_STEP else max(2e-5, 1e-4 * size)
    for _ in range(30):
        if size**0.5 <= enough:
            break
        product = chart.hessian(direction)
        length = size / np.vdot(direction, product)
        step += length * direction
        residual -= length * product
        previous, size = size, np.vdot(residual, residual)
        direction = residual + size / previous * direction
    return np.asarray((step + step.T + residual + residual.T) / 2)  # the Hessian is near the identity


def _is_gently_curved(chart: Chart) -> bool:
    """Whether the Hessian's largest eigenvalue is small, by an upper bound or else by power iteration."""
    if chart.weights.max(axis=(1, 2)).mean() <= 1.95:
        return True
    direction = np.random.default_rng(0).normal(size=chart.root.shape)  # any fixed start; it decides no result
    direction += direction.T
    for _ in range(8):
        direction /= np.linalg.norm(direction)
        direction = chart.hessian(direction) - direction
    return bool(1 + np.linalg.norm(direction) <= _MAX_CURVATURE)


def _apply(function: Any, matrices: Array) -> Array:
    values, vectors = np.linalg.eigh(matrices)
    return np.asarray((vectors * function(values)[..., None, :]) @ vectors.mT)


def _upper(matrices: Array) -> Array:
    rows, columns = np.triu_indices(matrices.shape[-1])
    return np.asarray(np.where(rows == columns, 1.0, np.sqrt(2)) * matrices[:, rows, columns])
