"""Eigendecompositions of stacks of symmetric matrices, and the functions of matrices that follow from them."""

from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from benchmark.engine.kernels import compiled

Array = NDArray[np.float64]

_COMPILED_SIZES = range(8, 400)  # outside them LAPACK is about as quick
_MIN_GAP = 2e-6  # between two eigenvalues, over the largest; a vector's error is its residual over this gap
_MAX_RESIDUAL = 5e-14
_PIECE = 2**16  # numbers that are worked on together, so that they stay in the processor's cache


def decompose(matrices: Array) -> tuple[Array, Array]:
    """Of (n, size, size) matrices: (n, size) eigenvalues in no order, and the eigenvectors as rows."""
    kernel = compiled.load("eigen") if matrices.shape[1] in _COMPILED_SIZES else None
    if kernel is None:
        values, columns = np.linalg.eigh(matrices)
        return values, np.ascontiguousarray(columns.mT)
    values, rows, residuals = kernel.decompose(matrices)
    largest = np.abs(values).max(axis=1)
    apart = np.diff(np.sort(values), axis=1).min(axis=1) > _MIN_GAP * largest
    doubtful = ~(apart & (residuals.max(axis=1) < _MAX_RESIDUAL * largest) & np.isfinite(rows[:, :, 0]).all(axis=1))
    if doubtful.any():
        values[doubtful], columns = np.linalg.eigh(matrices[doubtful])
        rows[doubtful] = columns.mT
    return values, rows


def curvatures(logs: Array) -> NDArray[np.float32]:
    """x coth x of half of each difference of a matrix's (n, size) logarithms of eigenvalues."""
    if logs.shape[1] in _COMPILED_SIZES and (kernel := compiled.load("eigen")):
        return np.asarray(kernel.curvatures(logs))
    halves = (logs / 2).astype(np.float32)
    gaps = np.abs(halves[:, :, None] - halves[:, None, :]) + np.float32(1e-6)
    return np.asarray(gaps / np.tanh(gaps))


def pieces(stack: NDArray[np.floating]) -> Iterator[slice]:
    """Slices that cover the stack, each a multiple of the four matrices that are decomposed at once."""
    length = 4 * max(1, _PIECE // (4 * int(np.prod(stack.shape[1:]))))
    return (slice(start, start + length) for start in range(0, len(stack), length))


def decompose_whitened(matrices: Array, whitener: Array) -> tuple[Array, Array]:
    """`decompose` of each `whitener @ matrix @ whitener.T`."""
    values, rows = np.empty(matrices.shape[:2]), np.empty(matrices.shape)
    for piece in pieces(matrices):
        values[piece], rows[piece] = decompose(whitener @ matrices[piece] @ whitener.T)
    return values, rows


def apply(function: Callable[[Array], Array], matrix: Array) -> Array:
    """The function of one symmetric matrix."""
    values, vectors = np.linalg.eigh(matrix)
    return np.asarray((vectors * function(values)) @ vectors.T)


def upper(matrices: Array) -> Array:
    """The upper triangles as vectors of the same length as the matrices."""
    size = matrices.shape[-1]
    rows, columns = _triangle(size)
    return matrices.reshape(len(matrices), -1).take(rows * size + columns, axis=1) * np.where(
        rows == columns, 1, 2**0.5
    )


def symmetric(vectors: Array, size: int) -> Array:
    """The inverse of `upper`."""
    (rows, columns), matrices = _triangle(size), np.empty((len(vectors), size, size))
    matrices[:, rows, columns] = matrices[:, columns, rows] = vectors / np.where(rows == columns, 1, 2**0.5)
    return matrices


@lru_cache(4)
def _triangle(size: int) -> tuple[NDArray[np.intp], ...]:
    return np.triu_indices(size)
