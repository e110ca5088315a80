"""Robust detrending (de Cheveigné and Arzounian 2018)."""

import numpy as np

from benchmark.cleaning.signals import Floats


def detrend(data: Floats, fits: int = 4, threshold: float = 3.0) -> Floats:
    """Subtract a line from each channel. Each fit ignores what lay `threshold` pooled SDs off the ones before."""
    n_channels, n_samples = data.shape
    time = np.linspace(-1, 1, n_samples)
    line = np.stack([np.ones(n_samples), time])
    # Outliers are few, so their share is taken out of the normal equations, which are not formed again.
    moments = np.tile(line @ line.T, (n_channels, 1, 1))
    residual = data - data.mean(axis=1, keepdims=True)
    sizes = np.empty_like(residual)
    ignored = np.empty(0, dtype=np.intp)
    for fit in range(fits):
        kept_values = residual.flat[ignored]
        residual.flat[ignored] = 0
        correction = np.einsum("cij,cj->ci", np.linalg.pinv(moments, hermitian=True), residual @ line.T)
        residual.flat[ignored] = kept_values
        residual -= np.matmul(correction, line, out=sizes)
        if fit == fits - 1:
            break
        np.abs(residual, out=sizes)
        sizes.flat[ignored] = 0
        outliers = np.flatnonzero(sizes > threshold * np.sqrt(np.vdot(sizes, sizes) / sizes.size))  # their mean is 0
        channel, at = np.divmod(outliers, n_samples)
        sums = [np.bincount(channel, time[at] ** power, n_channels) for power in range(3)]
        moments -= np.stack([sums[0], sums[1], sums[1], sums[2]], axis=1).reshape(-1, 2, 2)
        ignored = np.concatenate([ignored, outliers])
    return residual
