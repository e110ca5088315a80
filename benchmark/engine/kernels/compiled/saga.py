"""SAGA (Defazio, Bach and Lacoste-Julien 2014) for logistic regression on dense features.

It visits the trials in scikit-learn's order and stops by its rule, so both end at the same weights, converged or not.
scikit-learn's loop is written for sparse features and cannot use vector instructions.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmark.engine.kernels.compiled import entry

Array = NDArray[np.float64]


@entry(
    "i8(f8[:, ::1], f8[:, ::1], f8[:, ::1], f8[::1], f8[:, ::1], f8[::1], f8[:, ::1], b1[::1], f8[::1], "
    "i8, f8, f8, f8, b1)",
    fastmath={"contract", "reassoc", "nsz"},
)
def _epoch(
    features: Any,
    targets: Any,
    weights: Any,
    offsets: Any,
    sums: Any,
    offset_sums: Any,
    memory: Any,
    seen: Any,
    guess: Any,
    state: int,
    rate: float,
    ridge: float,
    lasso: float,
    with_offset: bool,
) -> int:
    """As many steps as there are trials. Returns the state of the generator that draws them."""
    (count, width), outputs = features.shape, len(offsets)
    known, keep, threshold = 0, 1 - rate * ridge, rate * lasso
    for trial in range(count):
        known += seen[trial]
    for _ in range(count):
        state ^= (state << 13) & 0xFFFFFFFF  # Marsaglia's xorshift
        state ^= state >> 17
        state ^= (state << 5) & 0xFFFFFFFF
        trial = (state & 0x7FFFFFFF) % count
        known += not seen[trial]
        seen[trial] = True
        largest, total = (0.0, 1.0) if outputs == 1 else (-np.inf, 0.0)
        for k in range(outputs):
            decision = 0.0
            for j in range(width):
                decision += weights[k, j] * features[trial, j]
            guess[k] = decision + offsets[k]
            largest = max(largest, guess[k])
        total *= np.exp(-largest) if outputs == 1 else 0.0  # of two classes, the first has the decision zero
        for k in range(outputs):
            guess[k] = np.exp(guess[k] - largest)
            total += guess[k]
        for k in range(outputs):
            gradient = guess[k] / total - targets[trial, k]
            change, memory[trial, k] = gradient - memory[trial, k], gradient
            own, average = change * rate * (1 - 1 / known), rate / known
            for j in range(width):
                summed = sums[k, j] + change * features[trial, j]
                moved = keep * weights[k, j] - own * features[trial, j] - average * summed
                sums[k, j], weights[k, j] = summed, moved - min(max(moved, -threshold), threshold)
            if with_offset:
                offset_sums[k] += change
                offsets[k] -= average * offset_sums[k] + own
    return state


def solve(
    features: Array, targets: Array, ridge: float, lasso: float, with_offset: bool, tol: float, epochs: int, seed: int
) -> tuple[Array, Array, int]:
    """The weights (outputs, features), the offsets and the number of epochs.

    `targets` is (trials, outputs) of 0 and 1, with one output for two classes. The penalties are for one trial.
    """
    (count, width), outputs = features.shape, targets.shape[1]
    smoothness = (np.einsum("ij,ij->i", features, features).max() + with_offset) / 4 + ridge
    rate = 1 / (2 * smoothness + min(2 * count * ridge, smoothness))
    weights, sums, before = np.zeros((3, outputs, width))
    offsets, offset_sums, guess = np.zeros((3, outputs))
    arrays = (
        features,
        targets,
        weights,
        offsets,
        sums,
        offset_sums,
        np.zeros_like(targets),
        np.zeros(count, bool),
        guess,
    )
    for epoch in range(1, epochs + 1):  # noqa: B007
        seed = _epoch(*arrays, seed, rate, ridge, lasso, with_offset)
        if not np.abs(weights - before).max() > tol * np.abs(weights).max():
            break
        before[:] = weights
    return weights, offsets, epoch
