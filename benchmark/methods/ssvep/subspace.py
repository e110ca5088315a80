"""Subspace learning on whole trials: the shared front end, linear discriminants and multivariate regression."""

from abc import abstractmethod
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import eigh
from scipy.spatial.distance import cdist
from sklearn.base import TransformerMixin

from benchmark.errors import InputError
from benchmark.methods.ssvep.algebra import Array, class_means, gram, with_ridge
from benchmark.methods.ssvep.base import Codes, ScoringClassifier


def principal_axes(centred: Array, variance: float) -> Array:
    """(features, d): the fewest principal axes that hold more than the share `variance`, up to the numerical rank."""
    wide = centred.shape[0] < centred.shape[1]  # trials are far fewer than their samples: factor the small side
    powers, vectors = np.linalg.eigh(gram(centred if wide else centred.T))
    powers, vectors = powers[::-1], vectors[:, ::-1]
    if not powers[0] > 0:
        raise InputError("All training trials are the same, so there is nothing to learn. Check the recording.")
    powers = powers[powers > 1e-12 * powers[0]]
    kept = min(int(np.sum(np.cumsum(powers) <= variance * powers.sum())) + 1, len(powers))
    return centred.T @ vectors[:, :kept] / np.sqrt(powers[:kept]) if wide else vectors[:, :kept]


class SubspaceClassifier(TransformerMixin, ScoringClassifier):
    """PCA, then a learned projection, which `transform` applies.

    A table (trials, features) is taken as it is. Of (trials, channels, samples) each channel is centred, and the
    trial flattened.
    """

    variance: float
    mean_: Array
    projection_: Array

    @abstractmethod
    def _fit_projection(self, points: Array, codes: Codes) -> Array:
        """(principal components, dimensions), from the centred principal scores of the training trials."""

    def _fit(self, X: Array, codes: Codes) -> None:
        if not isinstance(self.variance, Real) or not 0 < float(self.variance) <= 1:
            raise InputError(f"{type(self).__name__}: variance must be above 0 and at most 1, not {self.variance!r}.")
        features = _flattened(X)
        self.mean_ = features.mean(axis=0)
        centred = features - self.mean_
        axes = principal_axes(centred, self.variance)
        self.projection_ = axes @ self._fit_projection(centred @ axes, codes)

    def transform(self, X: ArrayLike) -> Array:
        """Project trials into the learnt space.

        Parameters
        ----------
        X : array-like of shape (trials, channels, samples)
            In microvolts or any other unit, cut as in `fit`.

        Returns
        -------
        ndarray of shape (trials, dimensions)
        """
        return self._project(self._checked(X))

    def _project(self, X: Array) -> Array:
        return (_flattened(X) - self.mean_) @ self.projection_


def _flattened(X: Array) -> Array:
    return X if X.ndim == 2 else (X - X.mean(axis=2, keepdims=True)).reshape(len(X), -1)


class LDA(SubspaceClassifier):
    """Fisher's discriminants of the principal components of whole trials, then the nearest class centroid.

    Parameters
    ----------
    variance : float, default 0.99
        The share of variance that PCA keeps.
    ridge : float, default 0.1
        The share of its mean diagonal that is added to the within-class scatter, which is singular with few trials.

    Attributes
    ----------
    classes_ : ndarray of shape (classes,)
        The labels, sorted.
    mean_ : ndarray of shape (channels x samples,)
        The mean training trial, flattened.
    projection_ : ndarray of shape (channels x samples, dimensions)
        PCA and the learnt projection in one.

    References
    ----------
    Maronidis, Oikonomou, Nikolopoulos and Kompatsiaris (2017). Steady state visual evoked potential detection using
    subclass marginal Fisher analysis.

    Examples
    --------
    >>> import numpy as np
    >>> y = np.arange(20) % 2
    >>> waves = np.sin(2 * np.pi * np.array([10, 13])[y, None, None] * np.arange(128) / 256)
    >>> X = waves + np.random.default_rng(0).standard_normal((20, 3, 128))
    >>> LDA().fit(X[:16], y[:16]).predict(X[16:])
    array([0, 1, 0, 1])
    """

    def __init__(self, variance: float = 0.99, ridge: float = 0.1) -> None:
        self.variance = variance
        self.ridge = ridge

    def _fit_projection(self, points: Array, codes: Codes) -> Array:
        if not isinstance(self.ridge, Real) or not float(self.ridge) >= 0:
            raise InputError(f"LDA: ridge must be a number from 0 up, not {self.ridge!r}.")
        means = class_means(points, codes)
        within = with_ridge(gram((points - means[codes]).T), max(self.ridge, 1e-10))
        _, vectors = eigh(gram(means[codes].T), within)
        projection = vectors[:, ::-1][:, : len(means) - 1]
        self.centroids_: Array = means @ projection
        return projection

    def _scores(self, X: Array) -> Array:
        return -cdist(self._project(X), self.centroids_, "sqeuclidean")


class MLR(SubspaceClassifier):
    """Least squares from the principal components of whole trials to one-hot labels, then a vote of neighbours.

    Parameters
    ----------
    variance : float, default 0.99
        The share of variance that PCA keeps.
    n_neighbors : int, default 5
        Training trials that vote. A tie goes to the class that owns the nearest one.

    Attributes
    ----------
    classes_ : ndarray of shape (classes,)
        The labels, sorted.
    mean_ : ndarray of shape (channels x samples,)
        The mean training trial, flattened.
    projection_ : ndarray of shape (channels x samples, dimensions)
        PCA and the learnt projection in one.

    References
    ----------
    Wang, Zhang, Waytowich, Krusienski, Zhou, Jin, Wang and Cichocki (2016). Discriminative feature extraction via
    multivariate linear regression for SSVEP-based BCI. IEEE Transactions on Neural Systems and Rehabilitation
    Engineering 24(5), 532-541.

    Examples
    --------
    >>> import numpy as np
    >>> y = np.arange(20) % 2
    >>> waves = np.sin(2 * np.pi * np.array([10, 13])[y, None, None] * np.arange(128) / 256)
    >>> X = waves + np.random.default_rng(0).standard_normal((20, 3, 128))
    >>> MLR().fit(X[:16], y[:16]).predict(X[16:])
    array([0, 1, 0, 1])
    """

    def __init__(self, variance: float = 0.99, n_neighbors: int = 5) -> None:
        self.variance = variance
        self.n_neighbors = n_neighbors

    def _fit_projection(self, points: Array, codes: Codes) -> Array:
        self._count("n_neighbors")
        # The scores are centred and orthogonal: the intercept moves no distance, and each weight is a plain ratio.
        weights = points.T @ np.eye(len(self.classes_))[codes] / np.sum(points**2, axis=0)[:, None]
        self.outputs_, self.codes_ = points @ weights, codes
        return weights

    def _scores(self, X: Array) -> Array:
        distances = cdist(self._project(X), self.outputs_)
        voters = self.codes_[np.argsort(distances, axis=1, kind="stable")[:, : self.n_neighbors]]
        votes = np.eye(len(self.classes_))[voters].sum(axis=1)
        return votes + 0.5 / (1 + nearest_by_class(distances, self.codes_))  # less than a vote: it only breaks ties


def nearest_by_class(distances: Array, codes: Codes) -> Array:
    """(trials, points) -> (trials, classes): the distance to each class's nearest point."""
    return np.stack([distances[:, codes == code].min(axis=1) for code in range(codes.max() + 1)], axis=1)
