"""Spherical splines (Perrin et al. 1989), with MNE's stiffness and regularisation."""

import numpy as np
from numpy.polynomial.legendre import legval

from benchmark.cleaning.signals import Floats

_DEGREES = np.arange(1.0, 51.0)
_SERIES = np.concatenate([[0], (2 * _DEGREES + 1) / (4 * np.pi * (_DEGREES * (_DEGREES + 1)) ** 4)])
_REGULARISATION = 1e-5


def spline_kernel(points: Floats) -> Floats:
    """Between all pairs of (points, 3), seen from the origin."""
    directions = points / np.linalg.norm(points, axis=1, keepdims=True)
    return legval(directions @ directions.T, _SERIES)


def spline_weights(among_sources: Floats, to_targets: Floats) -> Floats:
    """(..., targets, sources), from the kernel's blocks (..., sources, sources) and (..., sources, targets)."""
    n_sources = among_sources.shape[-1]
    batch = [(0, 0)] * (among_sources.ndim - 2)
    system = np.pad(among_sources + _REGULARISATION * np.eye(n_sources), [*batch, (0, 1), (0, 1)], constant_values=1)
    system[..., -1, -1] = 0
    weights = np.linalg.solve(system, np.pad(to_targets, [*batch, (0, 1), (0, 0)], constant_values=1))
    return np.asarray(weights[..., :-1, :].swapaxes(-1, -2), dtype=float)
