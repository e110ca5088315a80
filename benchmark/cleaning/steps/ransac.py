"""PREP's predictability criterion: a channel is bad if random subsets of the others do not predict it."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from benchmark.cleaning.channels import positions
from benchmark.cleaning.signals import Floats, Mask, Signals
from benchmark.cleaning.steps.spline import spline_kernel, spline_weights

DRAWS = 50
_SUBSET_SHARE = 0.25
_BLOCK_SECONDS = 5.0
_BAD_TIME = 0.4


class RansacImpossible(Exception):
    """The message says why."""


def unpredictable(low: Signals, trusted: Mask, limit: float, seed: int) -> Mask:
    """The `trusted` channels whose correlation with their median prediction is below `limit` in over 40% of blocks.

    `low` holds 1 to 50 Hz. For one seed, the subsets and the verdicts are pyprep's.
    """
    subset_size = round(_SUBSET_SHARE * len(low.names))
    size = int(_BLOCK_SECONDS * low.sfreq)
    n_blocks = len(np.arange(0, low.data.shape[1] - _BLOCK_SECONDS * low.sfreq, _BLOCK_SECONDS * low.sfreq))
    if subset_size < 4 or trusted.sum() <= subset_size:
        raise RansacImpossible("too few good channels")
    if not n_blocks:
        raise RansacImpossible(f"not longer than {_BLOCK_SECONDS:g} s")
    good = low.pick(trusted)
    weights = _predictors(_kernel(low.names)[np.ix_(trusted, trusted)], subset_size, seed)
    misfits = weights - np.eye(len(weights), dtype=np.float32)[:, None]
    failures = np.zeros(len(weights), dtype=int)
    for index in range(n_blocks):
        # A channel that has failed often enough, or no longer can, needs no more work.
        still_open = (failures / n_blocks <= _BAD_TIME) & ((failures + n_blocks - index) / n_blocks > _BAD_TIME)
        if not still_open.any():
            break
        block = (good.data[:, index * size : (index + 1) * size] * 1e6).astype(np.float32)
        channels = np.flatnonzero(still_open)
        channels = channels[~_surely_predicted(block, channels, misfits[channels], limit)]
        failures[channels] += _correlations(block, channels, weights[channels]) < limit
    bad = np.zeros_like(trusted)
    bad[trusted] = failures / n_blocks > _BAD_TIME
    return bad


@lru_cache(maxsize=8)
def _kernel(names: tuple[str, ...]) -> Floats:
    return spline_kernel(positions(names))


def _predictors(kernel: Floats, subset_size: int, seed: int) -> NDArray[np.float32]:
    """(channels, draws, channels): the weights by which each draw predicts each channel."""
    n_channels = len(kernel)
    subsets = np.empty((DRAWS, subset_size), dtype=int)
    for subset, chances in zip(subsets, np.random.RandomState(seed).rand(DRAWS, subset_size).tolist(), strict=True):
        left = list(range(n_channels))
        subset[:] = [left.pop(round(1 + (len(left) - 1) * chance) - 1) for chance in chances]
    weights = np.zeros((n_channels, DRAWS, n_channels), dtype=np.float32)
    of_subsets = spline_weights(kernel[subsets[:, :, None], subsets[:, None, :]], kernel[subsets])
    weights[:, np.arange(DRAWS)[:, None], subsets] = of_subsets.swapaxes(0, 1)
    return weights


def _surely_predicted(
    block: NDArray[np.float32], channels: NDArray[np.intp], misfits: NDArray[np.float32], limit: float
) -> Mask:
    """Proves for most channels that they reach `limit`, from the block's covariance and without any median.

    At each sample, at least 25 of the 50 draws err as much as their median does, so at least k - 25 of any k.
    The median's squared error is therefore at most the summed squared error of the best k draws over k - 25,
    and a signal x with an error e has r^2 >= 1 - |e|^2 / |x - mean|^2.
    """
    rows = misfits.reshape(-1, len(block))
    errors = np.einsum("ij,ij->i", rows @ (block @ block.T), rows).reshape(len(channels), DRAWS)
    bounds = np.sort(errors).cumsum(axis=1)[:, DRAWS // 2 :] / np.arange(1, DRAWS // 2 + 1)
    room = 0.99  # for rounding
    return bounds.min(axis=1) < room * (1 - limit**2) * block[channels].var(axis=1) * block.shape[1]


def _correlations(block: NDArray[np.float32], channels: NDArray[np.intp], weights: NDArray[np.float32]) -> Floats:
    predictions = (block.T @ weights.reshape(-1, len(block)).T).reshape(block.shape[1], len(channels), DRAWS)
    predictions.sort(axis=-1)
    median = (predictions[..., DRAWS // 2 - 1] + predictions[..., DRAWS // 2]).T.astype(float)  # twice it
    median -= median.mean(axis=1, keepdims=True)
    actual = block[channels] - block[channels].mean(axis=1, keepdims=True, dtype=float)
    with np.errstate(invalid="ignore", divide="ignore"):
        return (median * actual).sum(axis=1) / np.sqrt((median**2).sum(axis=1) * (actual**2).sum(axis=1))
