"""The information transfer rate of a selection task (Wolpaw et al. 2002), also for classes of unequal size."""

from math import log2

import numpy as np
from numpy.typing import NDArray

from benchmark.errors import InputError

_NEARLY_EQUAL = 1.2  # the largest class over the smallest: a balanced design that lost a few trials
_PER_CELL = 5  # trials, on average, for each cell of a confusion matrix whose errors are taken as they fell


def rate_of_answers(truth: NDArray[np.intp], answers: NDArray[np.intp], n_classes: int, seconds: float) -> float:
    """Bits a minute in the answers to some trials; both count the classes from 0.

    Wolpaw's formula takes the classes to be equally likely, and else pays for always naming the largest. Unequal
    classes get the mutual information of truth and answer, of which that formula is the symmetric case.
    """
    sizes, hits = (np.bincount(labels, minlength=n_classes) for labels in (truth, truth[truth == answers]))
    equal = sizes.min() == sizes.max()
    recall = float(hits.sum() / sizes.sum() if equal else np.mean(hits[sizes > 0] / sizes[sizes > 0]))
    if sizes.min() and sizes.max() <= max(_NEARLY_EQUAL * sizes.min(), sizes.min() + 1):
        return information_transfer_rate(recall, n_classes, seconds)
    if recall <= 1 / np.count_nonzero(sizes):
        return 0.0
    if n_classes > 2 and len(truth) < _PER_CELL * n_classes**2:
        return _with_even_errors(sizes / sizes.sum(), recall) * 60 / seconds
    from sklearn.metrics import mutual_info_score

    return float(mutual_info_score(truth, answers) / np.log(2) * 60 / seconds)


def _with_even_errors(shares: NDArray[np.float64], recall: float) -> float:
    """Bits in an answer that is right with chance `recall`, and else any other class alike, as Wolpaw assumes.

    In a sparse confusion matrix each chance error passes for information: 12 classes of 6 trials earn a guesser 1 bit.
    """
    from scipy.special import entr

    wrong = (1 - recall) / (len(shares) - 1)
    nats = entr(shares * recall + (1 - shares) * wrong).sum() - entr(recall) - (len(shares) - 1) * entr(wrong)
    return max(float(nats / np.log(2)), 0.0)


def information_transfer_rate(accuracy: float, n_classes: int, seconds: float) -> float:
    """Bits a minute, if one selection among `n_classes` equally likely ones takes `seconds`, any pause included.

    The formula rises again below chance, where a user gains nothing, so the rate there is 0.
    """
    if not 0 <= accuracy <= 1:
        raise InputError(f"The accuracy must be a share from 0 to 1, not {accuracy}.")
    if n_classes < 2:
        raise InputError(f"An information transfer rate needs at least 2 classes, not {n_classes}.")
    if not seconds > 0:
        raise InputError(f"A selection must take more than 0 seconds, not {seconds}.")
    if accuracy <= 1 / n_classes:
        return 0.0
    bits = log2(n_classes) + accuracy * log2(accuracy)
    if accuracy < 1:
        bits += (1 - accuracy) * log2((1 - accuracy) / (n_classes - 1))
    return max(bits, 0.0) * 60 / seconds
