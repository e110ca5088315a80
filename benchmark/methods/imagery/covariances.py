"""Shrunk covariances of single trials."""

import numpy as np
from numpy.typing import NDArray

from benchmark.methods.imagery.filter_bank import bands_of
from benchmark.methods.per_trial import FixedTransformer


def oas_covariance(trial: NDArray[np.float64]) -> NDArray[np.float64]:
    """Oracle approximating shrinkage (Chen et al. 2010) of (channels, samples).

    It equals scikit-learn's to the last bit, which spends most of its time checking the input.
    """
    centred = trial - trial.mean(axis=1, keepdims=True)
    size, covariance = len(trial), centred @ centred.T / trial.shape[1]
    power, variance = np.mean(covariance**2), np.trace(covariance) / size
    spread = (trial.shape[1] + 1) * (power - variance**2 / size)
    weight = min((power + variance**2) / spread, 1.0) if spread else 1.0
    shrunk = (1.0 - weight) * covariance
    shrunk[np.diag_indices(size)] += weight * variance
    return np.asarray(shrunk)


class BandCovariances(FixedTransformer):
    """The covariance of each trial in each band, with oracle approximating shrinkage.

    References
    ----------
    Chen, Wiesel, Eldar and Hero (2010). Shrinkage algorithms for MMSE covariance estimation. IEEE Transactions on
    Signal Processing 58(10), 5016-5029.

    Examples
    --------
    >>> import numpy as np
    >>> X = np.random.default_rng(0).standard_normal((5, 3, 100, 2))
    >>> BandCovariances().fit_transform(X).shape
    (5, 3, 3, 2)
    """

    per_trial = True

    def transform(self, X: NDArray[np.float64]) -> NDArray[np.float64]:
        """Estimate the covariances.

        Parameters
        ----------
        X : ndarray of shape (trials, channels, samples, bands)
            In microvolts, as a filter-bank paradigm gives them.

        Returns
        -------
        ndarray of shape (trials, channels, channels, bands)
            In square microvolts.
        """
        return np.stack([[oas_covariance(trial) for trial in band] for band in bands_of(X)], axis=-1)
