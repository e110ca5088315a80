"""One test of all pairs at once: step-down max-T (Westfall and Young 1993) over sign flips of whole subjects."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from benchmark.defaults import DEFAULT_SEED
from benchmark.statistics.groups import Floats

FLIPS = 2**13
"""All flips of up to 14 subjects, as a flip and its opposite give the same. Of more subjects, a random sample."""
_CAP = 2  # times the median size of a pair's differences
_BATCH = 32  # pairs, so that their flips stay in the processor's cache


def max_t(differences: Sequence[Floats], inflation: float = 1.0) -> Floats:
    """Each pair's two-sided p-value, adjusted so that the chance of any false difference is the level.

    Parameters
    ----------
    differences : sequence of (pairs, subjects) arrays
        One for each dataset, with NaN where a subject lacks one of the two scores. Datasets weigh the same.
    inflation : float
        How many times larger the variance of a mean difference is than among independent subjects.

    Returns
    -------
    (pairs,) array
    """
    weights = [np.isfinite(block) / np.isfinite(block).sum(axis=1, keepdims=True).clip(1) for block in differences]
    weight, found = np.hstack(weights), np.nan_to_num(np.hstack(differences))
    # One wild subject must not drown the others. The cap reads no sign, so the flips stay exact.
    cap = _CAP * np.array([[np.median(sizes[sizes > 0]) if sizes.any() else 0] for sizes in np.abs(found)])
    terms = weight * found.clip(-cap, cap)
    terms /= np.linalg.norm(terms, axis=1, keepdims=True).clip(1e-300)
    # This sum r rises with Student's t, as t^2 = (n - 1) r^2 / (n - r^2), and stays finite if nothing varies.
    total = terms.sum(axis=1)
    observed = np.abs(total) / np.sqrt(inflation - (inflation - 1) * total**2 / (weight > 0).sum(axis=1).clip(1))
    signs, order = _signs(found.shape[1]), np.argsort(observed, kind="stable")
    largest, reached = np.zeros(signs.shape[1]), []
    for batch in np.split(order, range(_BATCH, len(order), _BATCH)):
        for pair, flipped in zip(batch, np.abs(terms[batch] @ signs), strict=True):
            np.maximum(largest, flipped, out=largest)
            reached.append(np.count_nonzero(largest >= observed[pair] - 1e-9))
    counts = np.empty(len(order))
    counts[order] = np.maximum.accumulate(reached[::-1])[::-1]
    p_values = counts / signs.shape[1] if 2 ** (len(signs) - 1) <= FLIPS else _upper_limit(counts)
    # Where the capped differences point one way and their mean the other, neither pipeline has won.
    return np.where(total * np.sum(weight * found, axis=1) > 0, p_values, 1.0)


def _upper_limit(counts: Floats) -> Floats:
    """Of the p-value that all flips would give, with 99% confidence: a lucky sample must not make a winner."""
    from statsmodels.stats.proportion import proportion_confint

    return np.asarray(proportion_confint(counts, FLIPS, 0.02, "wilson")[1]).clip(max=1)


@lru_cache(maxsize=4)
def _signs(count: int) -> Floats:
    """(subjects, flips). The first flip changes nothing."""
    if 2 ** (count - 1) <= FLIPS:
        return 1.0 - 2.0 * (np.arange(2 ** (count - 1)) >> np.arange(count)[:, None] & 1)
    signs = np.random.default_rng(DEFAULT_SEED).choice([-1.0, 1.0], (count, FLIPS))
    signs[:, 0] = 1
    return signs
