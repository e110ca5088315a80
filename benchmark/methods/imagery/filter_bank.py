"""One copy of a transformer for each band."""

from collections.abc import Iterator
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, TransformerMixin, clone


class FilterBank(TransformerMixin, BaseEstimator):
    """Fits one copy of a transformer on each band, and joins their features.

    Parameters
    ----------
    estimator : transformer
        From one band's trials to (trials, features), such as CSP.

    Attributes
    ----------
    estimators_ : list
        The fitted copy of each band.

    References
    ----------
    Ang, Chin, Zhang and Guan (2008). Filter bank common spatial pattern (FBCSP) in brain-computer interface. IEEE
    International Joint Conference on Neural Networks, 2390-2397.

    Examples
    --------
    >>> from benchmark.methods.imagery import LogVariance
    >>> import numpy as np
    >>> X = np.random.default_rng(0).standard_normal((5, 3, 100, 2))
    >>> FilterBank(LogVariance()).fit_transform(X).shape
    (5, 6)
    """

    def __init__(self, estimator: Any) -> None:
        self.estimator = estimator

    def fit(self, X: NDArray[np.float64], y: Any = None) -> Self:
        """Fit a copy of `estimator` on each band.

        Parameters
        ----------
        X : ndarray of shape (trials, channels, samples or channels, bands)
            Signals in microvolts, or their covariances.
        y : array-like of shape (trials,)
            The label of each trial, of any type.

        Returns
        -------
        self
        """
        self.fit_transform(X, y)
        return self

    def fit_transform(self, X: NDArray[np.float64], y: Any = None) -> NDArray[np.float64]:
        """Fit, and return the features of the training trials.

        Parameters
        ----------
        X : ndarray of shape (trials, channels, samples or channels, bands)
            Signals in microvolts, or their covariances.
        y : array-like of shape (trials,)
            The label of each trial, of any type.

        Returns
        -------
        ndarray of shape (trials, bands x features)
            The features of the first band, then those of the second, and so on.
        """
        self.estimators_ = [clone(self.estimator) for _ in range(X.shape[-1])]
        return np.hstack([one.fit_transform(band, y) for band, one in zip(bands_of(X), self.estimators_, strict=True)])

    def transform(self, X: NDArray[np.float64]) -> NDArray[np.float64]:
        """Apply each band's fitted copy.

        Parameters
        ----------
        X : ndarray of shape (trials, channels, samples or channels, bands)
            Signals in microvolts, or their covariances.

        Returns
        -------
        ndarray of shape (trials, bands x features)
            The features of the first band, then those of the second, and so on.
        """
        return np.hstack([one.transform(band) for band, one in zip(bands_of(X), self.estimators_, strict=True)])


def bands_of(X: NDArray[np.float64]) -> Iterator[NDArray[np.float64]]:
    if X.ndim != 4:
        raise ValueError("this step needs a last axis of bands. Name a filter-bank paradigm under 'paradigms'.")
    for band in range(X.shape[-1]):
        yield np.ascontiguousarray(X[..., band])  # BLAS is several times faster on contiguous data
