"""The Riemannian mean by Newton's method, and tangent vectors from the decompositions that it leaves behind.

pyRiemann's gradient descent decomposes each matrix about ten times; this does it twice, or once from a nearby start.
Where the descent might stop short of the mean, its own steps are taken, so that both end at the same point. For nearly
singular matrices these functions return None and pyRiemann is used.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmark.engine.kernels.spectra import (
    Array,
    apply,
    curvatures,
    decompose,
    decompose_whitened,
    pieces,
    symmetric,
    upper,
)

Single = NDArray[np.float32]

_TOLERANCE = 1e-8  # pyRiemann's, on the length of the gradient
_SURE_STEP = 3e-4  # the error after a step is at most a tenth of its square
_LONGEST_LAST_STEP = 2e-3  # for the tangent vectors, which follow it to first order
_MAX_STEPS = 8
_MAX_CONDITION = 1e8  # beyond it rounding, and not the data, decides the small eigenvalues
# Near a curvature of 2 pyRiemann's descent overshoots, shortens its steps and stops before it reaches the mean.
_MAX_CURVATURE = 1.75
_MANY = 200  # matrices, of which a third lead nearer to the mean than a guess from all


def _are_regular(eigenvalues: Array) -> bool:
    return bool((eigenvalues.min(axis=1) * _MAX_CONDITION > np.abs(eigenvalues).max(axis=1)).all())


@dataclass(frozen=True)
class Point:
    """The matrix `frame @ frame.T`. A step is a symmetric matrix in the coordinates that the frame gives."""

    frame: Array
    inverse: Array

    @staticmethod
    def at(matrix: Array) -> "Point":
        values, vectors = np.linalg.eigh(matrix)
        if not values[0] * _MAX_CONDITION > values[-1] > 0:
            raise np.linalg.LinAlgError
        return Point((vectors * values**0.5) @ vectors.T, (vectors * values**-0.5) @ vectors.T)

    def moved(self, step: Array) -> "Point":
        if np.linalg.norm(step) <= _LONGEST_LAST_STEP:  # the series of the exponential, to 1e-13
            square = step @ step
            even, odd = np.eye(len(step)) + square / 8, step / 2 + square @ step / 48
            return Point(self.frame @ (even + odd), (even - odd) @ self.inverse)
        values, vectors = np.linalg.eigh(step / 2)
        forth, back = ((vectors * np.exp(sign * values)) @ vectors.T for sign in (1, -1))
        return Point(self.frame @ forth, back @ self.inverse)


@dataclass(frozen=True)
class Chart:
    """Matrices as seen from a point: each is `frame @ rows.T @ diag(exp(logs)) @ rows @ frame.T`."""

    point: Point
    logs: Array
    rows: Array

    @staticmethod
    def of(matrices: Array, point: Point) -> "Chart":
        values, rows = decompose_whitened(matrices, point.inverse)
        if not _are_regular(values):
            raise np.linalg.LinAlgError
        return Chart(point, np.log(values), rows)

    def take(self, index: NDArray[Any] | slice) -> "Chart":
        return replace(self, logs=self.logs[index], rows=self.rows[index])

    @cached_property
    def gradient(self) -> Array:
        """The mean logarithm, which is zero at the mean."""
        size = self.logs.shape[1]
        total = np.zeros((size, size))
        for piece in pieces(self.rows):
            rows = self.rows[piece].reshape(-1, size)
            total += (rows * self.logs[piece].reshape(-1, 1)).T @ rows
        return (total + total.T) / (2 * len(self.logs))

    @cached_property
    def _single(self) -> tuple[Single, Single]:
        """The rows, and the Hessian in their basis.

        Single precision is enough: its error is relative to the step, and the last step is tiny.
        """
        return self.rows.astype(np.float32), curvatures(self.logs)

    def changes(self, step: Array) -> Iterator[tuple[slice, Single, Single]]:
        """For each piece, its rows and how much each logarithm falls in their basis when the point moves by `step`."""
        single, (all_rows, weights) = step.astype(np.float32), self._single
        for piece in pieces(all_rows):
            rows = all_rows[piece]
            change = (rows.reshape(-1, len(step)) @ single).reshape(rows.shape) @ rows.mT
            change *= weights[piece]
            yield piece, rows, change

    def hessian(self, step: Array) -> Array:
        size, total = len(step), np.zeros_like(step)
        for _, rows, change in self.changes(step):
            total += rows.reshape(-1, size).T @ (change @ rows).reshape(-1, size)
        return (total + total.T) / (2 * len(self.logs))


@dataclass(frozen=True)
class Space:
    """The tangent space at a matrix."""

    matrix: Array

    @cached_property
    def whitener(self) -> Array:
        return apply(lambda values: values**-0.5, self.matrix)

    def tangents(self, matrices: Array) -> Array | None:
        """None if a matrix is nearly singular."""
        found = []
        for piece in pieces(matrices):
            values, rows = decompose_whitened(matrices[piece], self.whitener)
            if not _are_regular(values):
                return None
            found.append(upper((rows * np.log(values)[:, :, None]).mT @ rows))
        return np.concatenate(found)

    def matrices(self, tangents: Array) -> Array:
        """The inverse of `tangents`."""
        values, rows = decompose(symmetric(tangents, len(self.matrix)))
        halves = (rows * np.exp(values / 2)[:, :, None]) @ (self.whitener @ self.matrix)
        return halves.mT @ halves


@dataclass(frozen=True)
class Mean:
    chart: Chart
    """From the last point at which the matrices were decomposed."""
    step: Array
    """From that point to the mean."""

    @cached_property
    def _point(self) -> Point:
        return self.chart.point.moved(self.step)

    @cached_property
    def matrix(self) -> Array:
        return self._point.frame @ self._point.frame.T

    @cached_property
    def space(self) -> Space:
        return Space(self.matrix)

    def own_tangents(self) -> Array:
        """Tangent vectors of the averaged matrices, moved along the last step and not decomposed again."""
        turn, diagonal, found = (self.space.whitener @ self._point.frame).T, np.arange(len(self.step)), []
        for piece, _, change in self.chart.changes(-self.step):
            logs, rows = change.astype(np.float64), self.chart.rows[piece] @ turn
            logs[:, diagonal, diagonal] += self.chart.logs[piece]
            found.append(upper(rows.mT @ (logs @ rows)))
        return np.concatenate(found)


def first_chart(matrices: Array) -> Chart | None:
    """The matrices as seen from a point near their mean."""
    try:
        if len(matrices) >= _MANY and (part := first_chart(matrices[::3])):
            return Chart.of(matrices, part.point.moved(_newton_step(part, 0.05)[0]))
        return Chart.of(matrices, _first_guess(matrices))
    except np.linalg.LinAlgError:
        return None


def _first_guess(matrices: Array) -> Point:
    """Midway between the arithmetic and the harmonic mean, which costs no decomposition of the matrices."""
    inverses = np.linalg.inv(matrices)
    flat, flat_inverses = matrices.reshape(len(matrices), -1), inverses.reshape(len(matrices), -1)
    # The mean of the sizes can be taken apart, and the guess is better for matrices of one size.
    ratios = (flat @ flat_inverses.mean(axis=0)) / (flat_inverses @ flat.mean(axis=0))
    if not (ratios > 0).all():
        raise np.linalg.LinAlgError
    sizes = np.sqrt(ratios / np.exp(np.log(ratios).mean()))
    factor = np.linalg.cholesky(np.tensordot(1 / sizes, matrices, 1))
    precision = factor.T @ np.tensordot(sizes, inverses, 1) @ factor
    return Point.at(factor @ apply(lambda values: values**-0.5, precision) @ factor.T)


def riemannian_mean(matrices: Array, start: Chart | None = None) -> Mean | None:
    """The mean of (n, channels, channels) matrices. `start` holds the same matrices, seen from any point."""
    chart, previous = start or first_chart(matrices), 0.0
    if chart is None:
        return None
    try:
        for _ in range(_MAX_STEPS):
            length = float(np.linalg.norm(chart.gradient))
            # Each step squares the error, by a factor that the one before has shown.
            last = length <= _SURE_STEP or (length <= _LONGEST_LAST_STEP and length**3 <= _TOLERANCE / 2 * previous**2)
            # No step is solved more exactly than Newton's own error, or the next step's limit, makes worthwhile.
            enough = 3 * _TOLERANCE if last else max(min(5 * _SURE_STEP, length / 10), 2e-3 * min(length, length**2))
            step, curvature = _newton_step(chart, enough)
            if last:
                gentle = curvature <= _MAX_CURVATURE or _is_gently_curved(chart)
                return Mean(chart, step) if gentle else mean_by_descent(matrices)
            chart, previous = Chart.of(matrices, chart.point.moved(step)), length
    except np.linalg.LinAlgError:
        return None
    return mean_by_descent(matrices)


def mean_by_descent(matrices: Array) -> Mean | None:
    """Where pyRiemann's `mean_riemann` ends, converged or not: its start, its rule for the rate and its limits."""
    try:
        chart, rate, shortest = Chart.of(matrices, Point.at(matrices.mean(axis=0))), 1.0, np.inf
        for _ in range(50):
            length = float(np.linalg.norm(chart.gradient))
            step = rate * chart.gradient
            rate, shortest = (0.95 * rate, rate * length) if rate * length < shortest else (rate / 2, shortest)
            if length <= _TOLERANCE:
                return Mean(chart, step)
            chart = Chart.of(matrices, chart.point.moved(step))
            if rate <= _TOLERANCE:
                break
    except np.linalg.LinAlgError:
        return None
    return Mean(chart, np.zeros_like(step))


def distances(matrices: Array, centres: Array) -> Array | None:
    """The Riemannian distance of each matrix from each centre: (n, centres)."""
    try:
        return np.stack([np.linalg.norm(Chart.of(matrices, Point.at(one)).logs, axis=1) for one in centres], axis=1)
    except np.linalg.LinAlgError:
        return None


def _newton_step(chart: Chart, enough: float) -> tuple[Array, float]:
    """Conjugate gradients, until the residual is no longer than `enough`.

    Also the Hessian's largest eigenvalue, as far as these iterations show it (Lanczos), or infinity if they are few.
    """
    residual, length, kept = chart.gradient.copy(), 1.0, 0.0
    step, direction, size = np.zeros_like(residual), residual.copy(), float(np.vdot(residual, residual))
    diagonal: list[float] = []
    beside = []
    while size**0.5 > enough and len(diagonal) < 30:
        product, carried = chart.hessian(direction), kept / length
        length = size / float(np.vdot(direction, product))
        step += length * direction
        residual -= length * product
        previous, size = size, float(np.vdot(residual, residual))
        kept = size / previous
        direction = residual + kept * direction
        diagonal.append(1 / length + carried)
        beside.append(kept**0.5 / length)
    seen = np.linalg.eigvalsh(np.diag(diagonal) + np.diag(beside[:-1], -1))[-1] if len(diagonal) >= 4 else np.inf
    return step + length * direction, seen  # the lengths vary little, so one more step needs no product


def _is_gently_curved(chart: Chart) -> bool:
    """Whether the Hessian's largest eigenvalue is small, by an upper bound or else by power iteration."""
    half_ranges = np.ptp(chart.logs, axis=1) / 2 + 1e-6
    if np.mean(half_ranges / np.tanh(half_ranges)) <= 1.95:
        return True
    direction = np.random.default_rng(0).normal(size=chart.rows.shape[1:])  # any fixed start; it decides no result
    direction += direction.T
    for _ in range(8):
        direction /= np.linalg.norm(direction)
        direction = chart.hessian(direction) - direction
    return bool(1 + np.linalg.norm(direction) <= _MAX_CURVATURE)
