"""Eigendecompositions of many small symmetric matrices, four at a time.

Householder's reduction to tridiagonal form, the root-free QL iteration for the values, and one twisted factorisation
for each vector (Parlett 1998; Parlett and Dhillon 1997). Nothing here guards against a zero divisor or equal values:
`kernels.spectra` checks the result and gives such matrices to LAPACK.
"""

from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from benchmark.engine.kernels.compiled import entry
from benchmark.engine.kernels.compiled.lanes import WIDTH, any_above, every, if_above, lanes_of, root, workspace

_part = numba.njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)  # type: ignore[call-overload]


@_part
def _reduce(a: Any, size: int, stride: int, diagonal: Any, beside: Any, u: Any, w: Any) -> None:
    """`a` holds the lower triangle with half the diagonal. Its row k becomes the u of the reflection I - u u'."""
    zero, half = every(0.0), every(0.5)
    for k in range(size - 1, 0, -1):
        row = k * stride
        diagonal[k], a[row + k] = a[row + k] + a[row + k], zero
        squares, last = zero, a[row + k - 1]
        for j in range(k):
            squares += a[row + j] * a[row + j]
        beside[k - 1] = if_above(last, zero, zero - root(squares), root(squares))
        scale = every(1.0) / root(squares - last * beside[k - 1])
        a[row + k - 1] = last - beside[k - 1]
        for j in range(k):
            a[row + j] *= scale
            u[j], w[j] = a[row + j], zero
        for j in range(k, k + 4):
            u[j], w[j] = zero, zero
        for i in range(0, k, 4):  # w = A u, from four rows at once
            u0, u1, u2, u3 = u[i], u[i + 1], u[i + 2], u[i + 3]
            s0 = s1 = s2 = s3 = zero
            for j in range(i + 4):
                at = i * stride + j
                a0, a1, a2, a3 = a[at], a[at + stride], a[at + 2 * stride], a[at + 3 * stride]
                s0, s1, s2, s3 = s0 + a0 * u[j], s1 + a1 * u[j], s2 + a2 * u[j], s3 + a3 * u[j]
                w[j] = w[j] + a0 * u0 + a1 * u1 + a2 * u2 + a3 * u3
            w[i], w[i + 1], w[i + 2], w[i + 3] = w[i] + s0, w[i + 1] + s1, w[i + 2] + s2, w[i + 3] + s3
        along = zero
        for j in range(k):
            along += u[j] * w[j]
        for j in range(k):
            w[j] -= half * along * u[j]
        for i in range(k):
            row, ui, wi = i * stride, u[i], w[i]
            for j in range(i):
                a[row + j] = a[row + j] - ui * w[j] - wi * u[j]
            a[row + i] -= ui * wi
    diagonal[0], a[0], beside[size - 1] = a[0] + a[0], zero, zero


@_part
def _values(size: int, diagonal: Any, beside: Any, d: Any, e: Any) -> None:
    """The eigenvalues into `d`. A lane that has converged stands still while the others go on."""
    zero, one = every(0.0), every(1.0)
    for i in range(size):
        d[i], e[i] = diagonal[i], beside[i] * beside[i]
    for first in range(size - 1):
        for _ in range(40):
            left, small = e[first], every(1e-32) * (d[first] * d[first] + d[first + 1] * d[first + 1])
            if not any_above(left, small):
                break
            middle = every(0.5) * (d[first + 1] - d[first])
            radius = root(middle * middle + left)
            shift = d[first] - left / if_above(middle, zero, middle + radius, middle - radius)
            gamma, sine = d[size - 1] - shift, zero
            pivot = gamma * gamma
            for i in range(size - 2, first - 1, -1):
                total, before = pivot + e[i], gamma
                e[i + 1] = if_above(left, small, sine * total, e[i + 1])
                inverse = one / total
                gamma = (pivot * (d[i] - shift) - e[i] * before) * inverse
                sine, pivot = e[i] * inverse, gamma * gamma * (total / pivot)
                d[i + 1] = if_above(left, small, before + (d[i] - gamma), d[i + 1])
            e[first] = if_above(left, small, sine * pivot, left)
            d[first] = if_above(left, small, shift + gamma, d[first])


@_part
def _vector(size: int, diagonal: Any, beside: Any, value: Any, z: Any, column: int, up: Any, down: Any) -> Any:
    """The tridiagonal matrix's eigenvector into one of the four columns of `z`. Returns its squared residual."""
    zero, one = every(0.0), every(1.0)
    top = bottom = zero
    for i in range(size - 1):
        j = size - 1 - i
        up[i], down[j] = beside[i] / (value - diagonal[i] - top), beside[j - 1] / (value - diagonal[j] - bottom)
        top, bottom = up[i] * beside[i], down[j] * beside[j - 1]
    up[size - 1] = down[0] = top = twist = zero
    least = every(np.inf)
    for i in range(size):
        gamma = value - diagonal[i] - top - beside[i] * down[min(i + 1, size - 1)]
        twist, least = (
            if_above(least, gamma * gamma, every(i), twist),
            if_above(least, gamma * gamma, gamma * gamma, least),
        )
        top = up[i] * beside[i]
    top = bottom = squares = zero
    for i in range(size):  # outwards from the twist, where the vector is largest
        j = size - 1 - i
        top = if_above(twist, every(j), up[j] * top, if_above(every(j), twist, zero, one))
        bottom = if_above(every(i), twist, down[i] * bottom, if_above(twist, every(i), zero, one))
        up[j], down[i] = top, if_above(every(i), twist, bottom, zero)
        squares += top * top + down[i] * down[i]
    scale = one / root(squares)
    for i in range(size):
        z[4 * i + column] = (up[i] + down[i]) * scale
    return least / squares


@_part
def _reflect(a: Any, size: int, stride: int, z: Any) -> None:
    """Take four vectors back through the reflections. Each pass applies one and prepares the next."""
    s0 = s1 = s2 = s3 = every(0.0)
    for k in range(size):
        t0 = t1 = t2 = t3 = every(0.0)
        for j in range(k + 1):
            u, following, at = a[k * stride + j], a[(k + 1) * stride + j], 4 * j
            z0, z1, z2, z3 = z[at] - s0 * u, z[at + 1] - s1 * u, z[at + 2] - s2 * u, z[at + 3] - s3 * u
            z[at], z[at + 1], z[at + 2], z[at + 3] = z0, z1, z2, z3
            t0, t1, t2, t3 = t0 + following * z0, t1 + following * z1, t2 + following * z2, t3 + following * z3
        s0, s1, s2, s3 = t0, t1, t2, t3


@entry("void(f8[:, :, ::1], f8[:, ::1], f8[:, :, ::1], f8[:, ::1], f8[:, ::1], f8[:, ::1], f8[:, :, ::1])")
def _decompose(matrices: Any, values: Any, rows: Any, errors: Any, square: Any, block: Any, lines: Any) -> None:
    count, size = values.shape
    stride = size + 5  # room for the blocks of four, and no power of two, which the cache would take badly
    a, z, diagonal, beside = lanes_of(square), lanes_of(block), lanes_of(lines[0]), lanes_of(lines[1])
    found, residuals, u, w = lanes_of(lines[2]), lanes_of(lines[3]), lanes_of(lines[4]), lanes_of(lines[5])
    for start in range(0, count, WIDTH):
        for i in range(size):
            for lane in range(WIDTH):
                source = min(start + lane, count - 1)
                for j in range(i + 1):
                    square[i * stride + j, lane] = matrices[source, i, j]
            a[i * stride + i] *= every(0.5)
        _reduce(a, size, stride, diagonal, beside, u, w)
        _values(size, diagonal, beside, found, u)
        for first in range(0, size, 4):
            columns = min(4, size - first)
            for column in range(columns):
                residuals[first + column] = _vector(size, diagonal, beside, found[first + column], z, column, u, w)
            _reflect(a, size, stride, z)
            for lane in range(min(WIDTH, count - start)):
                for column in range(columns):
                    target, i = start + lane, first + column
                    values[target, i], errors[target, i] = lines[2, i, lane], lines[3, i, lane]
                    for j in range(size):
                        rows[target, i, j] = block[4 * j + column, lane]


def decompose(matrices: NDArray[np.float64]) -> tuple[NDArray[np.float64], ...]:
    """Of (n, size, size) matrices: the values in no order, the vectors as rows, and each vector's residual."""
    count, size, _ = matrices.shape
    values, rows, errors = np.empty((count, size)), np.empty(matrices.shape), np.empty((count, size))
    room = workspace((size + 4) * (size + 5)), workspace(4 * size), workspace(6 * (size + 4)).reshape(6, -1, WIDTH)
    _decompose(np.require(matrices, np.float64, ["C", "W"]), values, rows, errors, *room)
    return values, rows, np.sqrt(errors)


@entry("void(f8[:, ::1], f8[:, ::1], f4[:, :, ::1])")
def _curvatures(logs: Any, values: Any, out: Any) -> None:
    count, size = logs.shape
    for n in range(count):
        for i in range(size):
            log, value = logs[n, i], values[n, i]
            for j in range(size):
                gap = log - logs[n, j]
                exact = gap * (value + values[n, j]) / (2 * (value - values[n, j]))
                out[n, i, j] = exact if abs(gap) > 1e-4 else 1.0


def curvatures(logs: NDArray[np.float64]) -> NDArray[np.float32]:
    """x coth x of half of each difference of a matrix's (n, size) logarithms of eigenvalues."""
    out = np.empty((*logs.shape, logs.shape[1]), np.float32)
    _curvatures(np.ascontiguousarray(logs), np.exp(logs, order="C"), out)
    return out
