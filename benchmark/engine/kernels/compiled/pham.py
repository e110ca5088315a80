"""Joint approximate diagonalisation (Pham 2001), as CSP needs it for more than two classes.

It seldom converges within its sweeps, and then rounding decides where it stops. So each operation here rounds as
pyRiemann's does, where BLAS multiplies and adds in one step.
"""

from typing import Any

import numba
import numpy as np
from numba.core import types
from numpy.typing import NDArray

from benchmark.engine.kernels.compiled import entry
from benchmark.engine.kernels.compiled.lanes import intrinsic


@intrinsic
def _multiply_add(typing: Any, left: Any, right: Any, added: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.fma(*values)

    return types.float64(types.float64, types.float64, types.float64), build


@numba.njit(inline="always")
def _mix(first: float, second: float, into_first: float, into_second: float) -> tuple[float, float]:
    return _multiply_add(into_first, second, first), into_second * first + second


@entry("void(f8[:, :, ::1], f8[:, ::1], f8[::1], f8, i8)")
def _sweep(matrices: Any, filters: Any, weights: Any, enough: float, sweeps: int) -> None:
    count, size, _ = matrices.shape
    for _ in range(sweeps):
        gain = 0.0
        for i in range(1, size):
            for j in range(i):
                slope_i = slope_j = ratio_ij = ratio_ji = 0.0
                for k in range(count):
                    power_i, power_j, shared = matrices[k, i, i], matrices[k, j, j], matrices[k, i, j]
                    slope_i += weights[k] * (shared / power_i)
                    slope_j += weights[k] * (shared / power_j)
                    ratio_ij += weights[k] * (power_i / power_j)
                    ratio_ji += weights[k] * (power_j / power_i)
                contrast, balance = np.sqrt(ratio_ji * ratio_ij), np.sqrt(ratio_ij / ratio_ji)
                even = (balance * slope_i + slope_j) / (contrast + 1)
                odd = (balance * slope_i - slope_j) / max(contrast - 1, 1e-9)
                step_i, step_j = even + odd, (even - odd) / balance
                gain += count * (slope_i * step_i + slope_j * step_j) / 2
                damping = 1 + np.sqrt(1 - step_i * step_j)
                to_i, to_j = -step_i / damping, -step_j / damping
                for k in range(count):
                    for n in range(size):
                        matrices[k, i, n], matrices[k, j, n] = _mix(matrices[k, i, n], matrices[k, j, n], to_i, to_j)
                    for n in range(size):
                        matrices[k, n, i], matrices[k, n, j] = _mix(matrices[k, n, i], matrices[k, n, j], to_i, to_j)
                for n in range(size):
                    filters[i, n], filters[j, n] = _mix(filters[i, n], filters[j, n], to_i, to_j)
        if gain < enough:
            break


def diagonalise(matrices: NDArray[np.float64], eps: float, sweeps: int) -> tuple[NDArray[np.float64], ...]:
    """Of (n, size, size) matrices: the filters as rows, and the matrices after them."""
    count, size, _ = matrices.shape
    # pyRiemann works on the transposes. The spare columns keep a column's entries out of each other's way in the cache.
    work, filters, weights = np.zeros((count, size, size + 4)), np.eye(size), np.ones(count) / count
    work[:, :, :size] = matrices.mT
    _sweep(work, filters, weights, size * (size - 1) * eps, sweeps)
    return filters, work[:, :, :size]
