"""Each trial stacked on delayed copies of itself."""

import numpy as np
from numpy.typing import NDArray

from benchmark.methods.per_trial import FixedTransformer


class AugmentedDataset(FixedTransformer):
    """Delay embedding, whose covariances also hold the products of channels at different times.

    Parameters
    ----------
    order : int
        The number of copies. With 1 the trials stay as they are.
    lag : int
        The delay from one copy to the next, in samples.

    References
    ----------
    Carrara and Papadopoulo (2023). Classification of BCI-EEG based on augmented covariance matrix. arXiv:2302.04508.

    Examples
    --------
    >>> import numpy as np
    >>> AugmentedDataset(order=2).fit_transform(np.arange(5.0).reshape(1, 1, 5))
    array([[[0., 1., 2.],
            [1., 2., 3.]]])
    """

    per_trial = True

    def __init__(self, order: int = 1, lag: int = 1) -> None:
        self.order = order
        self.lag = lag

    def transform(self, X: NDArray[np.float64]) -> NDArray[np.float64]:
        """Stack the copies.

        Parameters
        ----------
        X : ndarray of shape (trials, channels, samples)
            In microvolts.

        Returns
        -------
        ndarray of shape (trials, order * channels, samples - order * lag)
            In microvolts. As in MOABB, no copy reaches the last `lag` samples.
        """
        if self.order == 1:
            return X
        length = X.shape[2] - self.order * self.lag
        if self.order < 1 or self.lag < 1 or length < 1:
            raise ValueError(
                f"order is {self.order} and lag is {self.lag}. Both must be 1 or more, and their product below the "
                f"{X.shape[2]} samples of a trial."
            )
        starts = range(0, self.order * self.lag, self.lag)
        return np.concatenate([X[:, :, start : start + length] for start in starts], axis=1)
