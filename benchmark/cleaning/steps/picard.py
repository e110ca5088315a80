"""Maximises the extended-Infomax likelihood (Lee et al. 1999) by preconditioned L-BFGS (Picard; Ablin et al. 2018).

python-picard works in double precision and evaluates three transcendental functions a sample; this takes two, in
single precision. `tests/speed/bench_cleaning.py` measures the difference.
"""

from collections import deque

import numpy as np
from numpy.typing import NDArray

from benchmark.cleaning.signals import Floats

_TOLERANCE = 1e-3  # for the largest entry of the gradient, whose sampling error in a minute of EEG is near 1e-2
_MOST_STEPS = 1000
_REMEMBERED_STEPS = 7
_LEAST_CURVATURE = 0.01


class _Point:
    """One unmixing matrix. Source i has the log density -y^2 / 2 - signs[i] log cosh y."""

    def __init__(self, unmixing: Floats, white: NDArray[np.float32]) -> None:
        self.unmixing = unmixing
        self.sources = unmixing.astype(np.float32) @ white
        self.tanh = np.tanh(self.sources)
        self.covariance = unmixing @ unmixing.T
        scratch = np.abs(self.tanh)
        scratch += 1
        self.log_cosh = -np.log(scratch, out=scratch).mean(axis=1).astype(float)  # log cosh y = |y| - log(1 + |tanh y|)
        self.log_cosh += np.abs(self.sources, out=scratch).mean(axis=1)

    def loss(self, signs: Floats) -> float:
        return float(signs @ self.log_cosh + np.trace(self.covariance) / 2 - np.linalg.slogdet(self.unmixing)[1])

    def derivatives(self) -> tuple[Floats, Floats, Floats]:
        """The signs that suit the sources, the relative gradient, and the diagonal of the Hessian."""
        n_samples = self.sources.shape[1]
        variances = np.diag(self.covariance)
        scores = (self.tanh @ self.sources.T).astype(float) / n_samples
        slopes = 1 - np.square(self.tanh)
        signs = np.where(slopes.mean(axis=1) * variances >= np.diag(scores), 1.0, -1.0)
        gradient = signs[:, None] * scores + self.covariance - np.eye(len(signs))
        return signs, gradient, signs[:, None] * (slopes @ np.square(self.sources).T) / n_samples + variances


def extended_infomax(white: Floats, seed: int) -> tuple[Floats, bool]:
    """The unmixing matrix of centred, whitened (components, samples), and whether the search converged."""
    single = white.astype(np.float32)
    point = _Point(np.linalg.qr(np.random.default_rng(seed).normal(size=(len(white), len(white))))[0], single)
    signs, gradient, curvature = point.derivatives()
    history: deque[tuple[Floats, Floats]] = deque(maxlen=_REMEMBERED_STEPS)
    for _ in range(_MOST_STEPS):
        if np.abs(gradient).max() < _TOLERANCE:
            return point.unmixing, True
        found = _line_search(point, _direction(gradient, curvature, history), signs, single)
        if found is None:
            history.clear()
            found = _line_search(point, -gradient, signs, single)
        if found is None:
            break
        point, step = found
        old_signs, old_gradient = signs, gradient
        signs, gradient, curvature = point.derivatives()
        if (signs != old_signs).any():  # the loss is now another function
            history.clear()
        elif np.vdot(step, gradient - old_gradient) > 0:
            history.append((step, gradient - old_gradient))
    return point.unmixing, False


def _line_search(
    point: _Point, step: Floats, signs: Floats, white: NDArray[np.float32]
) -> tuple[_Point, Floats] | None:
    loss = point.loss(signs)
    for _ in range(10):
        trial = _Point(point.unmixing + step @ point.unmixing, white)
        if trial.loss(signs) < loss:
            return trial, step
        step = step / 2
    return None


def _direction(gradient: Floats, curvature: Floats, history: deque[tuple[Floats, Floats]]) -> Floats:
    """The two loops of L-BFGS, around the inverse of a Hessian that couples only entry (i, j) with (j, i)."""
    shares = []
    for step, change in reversed(history):
        shares.append(np.vdot(step, gradient) / np.vdot(step, change))
        gradient = gradient - shares[-1] * change
    least = (curvature + curvature.T - np.hypot(curvature - curvature.T, 2)) / 2
    blocks = curvature + np.maximum(_LEAST_CURVATURE - least, 0)
    direction = (blocks.T * gradient - gradient.T) / (blocks * blocks.T - 1)
    np.fill_diagonal(direction, np.diag(gradient) / (np.diag(curvature) + 1))
    for step, change in history:
        direction += (shares.pop() - np.vdot(change, direction) / np.vdot(step, change)) * step
    return -direction
