"""The MViT's front end, which has no trainable weights: scalograms become 25 tokens a channel."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmark.errors import InputError
from benchmark.methods.deep.scalogram import Scalogram

GRID = 5
N_TOKENS = GRID * GRID
_CHUNK = 2**22  # pixels at a time: the scalograms of all trials would not fit in memory


def patches(images: NDArray[Any]) -> NDArray[Any]:
    """(..., rows, columns) -> (..., 25, pixels): a 5 x 5 grid in row order, without the remainder."""
    *leading, rows, columns = images.shape
    height, width = rows // GRID, columns // GRID
    if not height or not width:
        raise InputError(f"A scalogram of {rows} frequencies and {columns} samples is too small. Both must reach 5.")
    grid = images[..., : GRID * height, : GRID * width].reshape(*leading, GRID, height, GRID, width)
    return grid.swapaxes(-3, -2).reshape(*leading, N_TOKENS, height * width)


@lru_cache(2)
def projection(pixels: int, width: int) -> NDArray[np.float32]:
    """A very sparse random projection (Li et al. 2006), as (pixels, width).

    It is part of the architecture, so it ignores the run's seed. NumPy has frozen the stream of `RandomState`, whereas
    scikit-learn may draw its matrix differently one day, which would silently spoil every saved model.
    """
    density = pixels**-0.5
    draws = np.random.RandomState(0).random_sample((pixels, width))
    signs = (draws < density / 2).astype(np.float32) - (draws > 1 - density / 2)
    return signs / np.float32(np.sqrt(density * width))


def tokens_of(trials: NDArray[Any], step: Scalogram, width: int) -> NDArray[np.float32]:
    """(trials, channels, samples) -> (trials, channels, 25, width)."""
    count = max(1, _CHUNK // (trials[0].size * len(step.frequencies(trials.shape[2]))))
    parts = []
    for start in range(0, len(trials), count):
        pieces = patches(step.transform(trials[start : start + count]))
        parts.append(pieces @ projection(pieces.shape[-1], width))
    return np.concatenate(parts)


def position_code(width: int) -> NDArray[np.float32]:
    """(25, width): products of the sines, then of the cosines, of a patch's column and row."""
    rates = 10000 ** (-2 * np.arange(width // 2) / width)
    row, column = np.divmod(np.arange(N_TOKENS)[:, None], GRID)
    across, down = column * rates, (GRID + row) * rates
    return np.hstack([np.sin(across) * np.sin(down), np.cos(across) * np.cos(down)]).astype(np.float32)
