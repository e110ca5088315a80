"""Mean amplitudes in short intervals (Blankertz et al. 2011)."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import validate_data

from benchmark.errors import InputError


def interval_means(trials: NDArray[np.float64], n_intervals: int) -> NDArray[np.float64]:
    """(trials, channels, samples) -> (trials, channels, intervals). Their lengths differ by at most one sample."""
    edges = np.arange(n_intervals + 1) * trials.shape[2] // n_intervals
    return np.stack([part.mean(axis=2) for part in np.split(trials, edges[1:-1], axis=2)], axis=2)


class IntervalMeans(TransformerMixin, BaseEstimator):
    """Mean amplitudes in short intervals, as features for a linear classifier.

    Parameters
    ----------
    seconds : float, default 0.04
        The length of an interval, adjusted so that a whole number of them covers the trial.
    sfreq : float, optional
        The sampling rate in hertz. A run fills it in.

    Attributes
    ----------
    n_features_in_ : int
        The number of channels that `fit` saw.

    References
    ----------
    Blankertz, Lemm, Treder, Haufe and Müller (2011). Single-trial analysis and classification of ERP components: a
    tutorial. NeuroImage 56(2), 814-825.

    Examples
    --------
    >>> IntervalMeans(seconds=0.02, sfreq=100).fit_transform([[[1, 3, 5, 7]]])
    array([[2., 6.]])
    """

    needs = ("sfreq",)
    per_trial = True

    def __init__(self, seconds: float = 0.04, sfreq: float | None = None) -> None:
        self.seconds = seconds
        self.sfreq = sfreq

    def fit(self, X: ArrayLike, y: ArrayLike | None = None) -> Self:
        """Note the number of channels. Nothing is learnt.

        Parameters
        ----------
        X : ndarray of shape (trials, channels, samples)
            In microvolts.
        y : array-like, optional
            Ignored.

        Returns
        -------
        self
        """
        validate_data(self, X, allow_nd=True)
        return self

    def transform(self, X: ArrayLike) -> NDArray[np.float64]:
        """Average each channel within each interval.

        Parameters
        ----------
        X : ndarray of shape (trials, channels, samples)
            In microvolts.

        Returns
        -------
        ndarray of shape (trials, channels x intervals)
            In microvolts, channel by channel.
        """
        if self.sfreq is None or not self.sfreq > 0 or not self.seconds > 0:
            raise InputError(f"IntervalMeans needs seconds and sfreq above 0, not {self.seconds} and {self.sfreq}.")
        trials = validate_data(self, X, dtype=np.float64, allow_nd=True, reset=False)
        if trials.ndim == 2:  # one channel
            trials = trials[:, None]
        n_samples = trials.shape[2]
        n_intervals = min(max(round(n_samples / self.sfreq / self.seconds), 1), n_samples)
        return interval_means(trials, n_intervals).reshape(len(trials), -1)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.requires_fit = False
        tags.input_tags.three_d_array = True
        return tags
