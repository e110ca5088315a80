"""Band power of each channel."""

import numpy as np
from numpy.typing import NDArray

from benchmark.methods.per_trial import FixedTransformer


class LogVariance(FixedTransformer):
    """The logarithm of each channel's variance over time, which measures its power in the band.

    References
    ----------
    Jayaram and Barachant (2018). MOABB: trustworthy algorithm benchmarking for BCIs. Journal of Neural Engineering
    15(6), 066011.

    Examples
    --------
    >>> import numpy as np
    >>> np.exp(LogVariance().fit_transform(np.array([[[2.0, -2, 2, -2]]])))
    array([[4.]])
    """

    per_trial = True

    def transform(self, X: NDArray[np.float64]) -> NDArray[np.float64]:
        """Take the log variance.

        Parameters
        ----------
        X : ndarray of shape (trials, channels, samples)
            In microvolts.

        Returns
        -------
        ndarray of shape (trials, channels)
            Natural logarithms of square microvolts.
        """
        if X.ndim != 3:
            raise ValueError(f"LogVariance takes (trials, channels, samples), not {X.ndim} axes. Use one band.")
        return np.asarray(np.log(np.var(X, axis=-1)))
