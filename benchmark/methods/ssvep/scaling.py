"""A front end for the methods that flatten a trial, in which a loud channel would outweigh the others."""

import numpy as np
from numpy.typing import ArrayLike

from benchmark.errors import InputError
from benchmark.methods.per_trial import FixedTransformer
from benchmark.methods.ssvep.algebra import Array, centre, ratio


class ChannelZScore(FixedTransformer):
    """Gives each channel of each trial a mean of 0 and a variance of 1 over time. A flat channel becomes zeros.

    Examples
    --------
    >>> ChannelZScore().fit_transform([[[1.0, 5.0], [2.0, 2.0]]]).tolist()
    [[[-1.0, 1.0], [0.0, 0.0]]]
    """

    per_trial = True

    def transform(self, X: ArrayLike) -> Array:
        """Scale each trial by its own statistics.

        Parameters
        ----------
        X : ndarray of shape (trials, channels, samples)
            In microvolts or any other unit.

        Returns
        -------
        ndarray of shape (trials, channels, samples)
        """
        trials = np.asarray(X, dtype=float)
        if trials.ndim != 3:
            raise InputError(f"ChannelZScore needs (trials, channels, samples), not {trials.shape}. Put it first.")
        return ratio(centre(trials), trials.std(axis=2, keepdims=True) * (np.ptp(trials, axis=2, keepdims=True) > 0))
