"""The feature selection of FBCSP (Ang et al. 2008)."""

from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import digamma
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.feature_selection import mutual_info_classif
from sklearn.utils import check_random_state

_NEIGHBOURS = 3
_MOST_TRIALS = 400  # beyond this scikit-learn's trees beat the table of all distances


def mutual_information(features: NDArray[np.float64], labels: NDArray[Any], seed: int | None) -> NDArray[np.float64]:
    """The nearest-neighbour estimate of Ross (2014) for each column, as `mutual_info_classif` gives it.

    That function builds several trees for each feature, which for a session's trials is most of FBCSP's time.
    """
    _, classes, counts = np.unique(labels, return_inverse=True, return_counts=True)
    if len(labels) > _MOST_TRIALS or counts.min() <= _NEIGHBOURS or not np.isfinite(features).all():
        return np.asarray(mutual_info_classif(features, labels, random_state=seed))
    scaled = features / np.where((spread := features.std(axis=0)) > 1e-15, spread, 1)
    noise = check_random_state(seed).standard_normal(size=features.shape)  # breaks ties
    scaled = scaled + 1e-10 * np.maximum(1, np.abs(scaled).mean(axis=0)) * noise
    same_class, closer = classes[:, None] == classes, []
    for column in scaled.T:
        distances = np.abs(column[:, None] - column)
        reach = np.partition(np.where(same_class, distances, np.inf), _NEIGHBOURS)[:, _NEIGHBOURS]
        closer.append(digamma(np.sum(distances < reach[:, None], axis=1)).mean())
    return np.asarray(
        np.maximum(0, digamma(len(labels)) + digamma(_NEIGHBOURS) - digamma(counts[classes]).mean() - np.array(closer))
    )


class SelectByMutualInformation(TransformerMixin, BaseEstimator):
    """Keeps the features that say most about the class. Unlike that of `SelectKBest`, its estimate is seeded.

    Parameters
    ----------
    k : int, default 10
        Features to keep.
    random_state : int, optional
        Seeds the noise that breaks ties. A run fills in its seed.

    Attributes
    ----------
    scores_ : ndarray of shape (features,)
        The mutual information of each feature with the class, in nats.
    kept_ : ndarray of shape (k,)
        The columns that are kept, in their own order.

    References
    ----------
    Ang, Chin, Zhang and Guan (2008). Filter bank common spatial pattern (FBCSP) in brain-computer interface. IEEE
    International Joint Conference on Neural Networks, 2390-2397.

    Ross (2014). Mutual information between discrete and continuous data sets. PLoS ONE 9(2), e87357.

    Examples
    --------
    >>> import numpy as np
    >>> X = np.random.default_rng(0).standard_normal((40, 5))
    >>> SelectByMutualInformation(k=1, random_state=0).fit(X, X[:, 3] > 0).kept_
    array([3])
    """

    def __init__(self, k: int = 10, random_state: int | None = None) -> None:
        self.k = k
        self.random_state = random_state

    def fit(self, X: NDArray[np.float64], y: Any) -> Self:
        """Rank the features.

        Parameters
        ----------
        X : ndarray of shape (trials, features)
            In any unit.
        y : array-like of shape (trials,)
            The label of each trial, of any type.

        Returns
        -------
        self
        """
        self.scores_ = mutual_information(np.asarray(X, float), np.asarray(y), self.random_state)
        self.kept_ = np.sort(np.argsort(self.scores_, kind="stable")[::-1][: self.k])
        return self

    def transform(self, X: NDArray[np.float64]) -> NDArray[np.float64]:
        """Keep the chosen columns.

        Parameters
        ----------
        X : ndarray of shape (trials, features)
            In any unit.

        Returns
        -------
        ndarray of shape (trials, k)
        """
        return np.asarray(X)[:, self.kept_]
