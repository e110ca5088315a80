"""Whether the labels of a session follow each other as if shuffled."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

_BLOCKED_SCORE = 4.0  # standard deviations: about one shuffled session in 30,000
_BLOCKED_SHARE = 0.3  # of the way from chance to "every trial has the label of the one before"
_SORTED_BY_LUCK = 1e-3


def runs_score(labels: NDArray[Any]) -> tuple[float, float]:
    """The runs test for several classes (Barton and David 1957), on how often a label repeats the one before.

    Returns the excess of repeats over a shuffled order in standard deviations, and as a share of the most possible.
    """
    sizes = np.unique(labels, return_counts=True)[1].astype(float)
    n = len(labels)
    if not 1 < len(sizes) < n:
        return 0.0, 0.0
    pairs, triples = np.sum(sizes * (sizes - 1)), np.sum(sizes * (sizes - 1) * (sizes - 2))
    variance = (pairs * (n - 3) + pairs**2 / n - 2 * triples) / (n * (n - 1))
    excess = np.count_nonzero(labels[1:] == labels[:-1]) - pairs / n
    return float(excess / np.sqrt(variance)), float(excess / (n - len(sizes) - pairs / n))


def comes_in_blocks(labels: NDArray[Any]) -> bool:
    score, share = runs_score(labels)
    return (score > _BLOCKED_SCORE and share > _BLOCKED_SHARE) or is_sorted(labels)


def is_sorted(labels: NDArray[Any]) -> bool:
    """Whether each class is one block, and there are too many trials for that to be luck: 7 each of two classes."""
    sizes = np.unique(labels, return_counts=True)[1]
    orders = special.gammaln(len(labels) + 1) - special.gammaln(sizes + 1).sum() - special.gammaln(len(sizes) + 1)
    return bool(np.count_nonzero(labels[1:] != labels[:-1]) == len(sizes) - 1 and orders > -np.log(_SORTED_BY_LUCK))
