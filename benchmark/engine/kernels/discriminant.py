"""Shrinkage LDA for more features than trials, without the square matrix of all features."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmark.engine.kernels.spectra import Array


def shrinkage_discriminant(features: Array, labels: NDArray[Any]) -> tuple[Array, Array] | None:
    """`coef_` and `intercept_` of LDA(solver="lsqr", shrinkage="auto"), or None if they are better left to it.

    The shrunk covariance is a diagonal plus a matrix of low rank, so the Woodbury identity inverts it.
    """
    classes, counts = np.unique(labels, return_counts=True)
    if features.shape[1] <= len(features) or len(classes) < 2:
        return None
    diagonal, rows, centres = np.zeros(features.shape[1]), [], []
    for label in classes:
        members = features[labels == label]
        centred, spread = members - members.mean(axis=0), members.std(axis=0)
        if spread.min() <= 1e-6 * max(spread.max(), np.abs(members).max()):
            return None
        shrinkage = _ledoit_wolf_shrinkage(centred / spread)
        if not shrinkage >= 1e-3:
            return None
        diagonal += len(members) / len(features) * shrinkage * spread**2
        rows.append(centred * np.sqrt((1 - shrinkage) / len(features)))
        centres.append(members.mean(axis=0))
    low_rank, means = np.vstack(rows), np.stack(centres)
    first, scaled = means / diagonal, low_rank / diagonal
    weights = first - np.linalg.solve(np.eye(len(low_rank)) + scaled @ low_rank.T, low_rank @ first.T).T @ scaled
    offsets = np.log(counts / len(labels)) - np.einsum("ij,ij->i", means, weights) / 2
    return (np.diff(weights, axis=0), np.diff(offsets)) if len(classes) == 2 else (weights, offsets)


def _ledoit_wolf_shrinkage(standardised: Array) -> float:
    """Ledoit and Wolf (2004), from the products of the trials with each other."""
    count, width = standardised.shape
    products = standardised @ standardised.T / count
    power = np.vdot(products, products)
    noise, distance = np.sum(products.diagonal() ** 2) - power / count, power - np.trace(products) ** 2 / width
    return float(min(noise / distance, 1.0))
