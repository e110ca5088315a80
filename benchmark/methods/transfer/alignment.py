"""Euclidean alignment of the signals themselves."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, TransformerMixin

from benchmark.errors import InputError

_NOTHING = 1e-10  # of the largest variance


def whitener(trials: NDArray[np.float64]) -> NDArray[np.float64]:
    """The inverse square root of the mean of the trials' X X' / samples. Directions without signal stay empty."""
    values, vectors = np.linalg.eigh((trials @ trials.mT).mean(axis=0) / trials.shape[-1])
    kept = values > _NOTHING * values[-1]
    return np.asarray(vectors[:, kept] / np.sqrt(values[kept]) @ vectors[:, kept].T)


class EuclideanAlignment(TransformerMixin, BaseEstimator):
    """Whiten each domain, so that the mean covariance of its trials is the identity. No class is used.

    Like the steps of `pyriemann.transfer`, it reads each trial's domain from its label. A run supplies both that and
    the target.

    Parameters
    ----------
    target_domain : str
        The domain of the trials that `transform` gets. It may be left empty if there is only one.

    References
    ----------
    He and Wu (2020). Transfer learning for brain-computer interfaces: a Euclidean space data alignment approach. IEEE
    Transactions on Biomedical Engineering 67(2), 399-410.

    Examples
    --------
    >>> import numpy as np
    >>> X = np.array([[[2.0, -2]], [[5, -5]]])
    >>> EuclideanAlignment().fit_transform(X, ["ann/left", "bo/left"]).round(6).tolist()
    [[[1.0, -1.0]], [[1.0, -1.0]]]
    """

    def __init__(self, target_domain: str = "") -> None:
        self.target_domain = target_domain

    def fit(self, X: NDArray[np.float64], y: ArrayLike | None = None) -> Self:
        """Find each domain's whitener.

        Parameters
        ----------
        X : ndarray of shape (trials, channels, samples)
            Band-passed, in any unit.
        y : array-like of shape (trials,), optional
            Labels such as `DOMAIN/CLASS`. Without a slash, all trials are of one domain.

        Returns
        -------
        self
        """
        if np.ndim(X) != 3:
            raise InputError(f"EuclideanAlignment takes (trials, channels, samples), not {np.ndim(X)} axes.")
        domains = _domains(y, len(X))
        self.whiteners_ = {name: whitener(X[domains == name]) for name in np.unique(domains).tolist()}
        return self

    def fit_transform(self, X: NDArray[np.float64], y: ArrayLike | None = None) -> NDArray[np.float64]:
        """Fit, and whiten each trial with its own domain's matrix.

        Parameters
        ----------
        X : ndarray of shape (trials, channels, samples)
            Band-passed, in any unit.
        y : array-like of shape (trials,), optional
            As for `fit`.

        Returns
        -------
        ndarray of shape (trials, channels, samples)
            Without a unit.
        """
        self.fit(X, y)
        return np.stack([self.whiteners_[name] @ trial for name, trial in zip(_domains(y, len(X)), X, strict=True)])

    def transform(self, X: NDArray[np.float64]) -> NDArray[np.float64]:
        """Whiten trials of the target.

        Parameters
        ----------
        X : ndarray of shape (trials, channels, samples)
            In the unit of `fit`.

        Returns
        -------
        ndarray of shape (trials, channels, samples)
            Without a unit.
        """
        name = self.target_domain or (next(iter(self.whiteners_)) if len(self.whiteners_) == 1 else None)
        if name not in self.whiteners_:
            raise InputError(f"EuclideanAlignment: set target_domain to one of {', '.join(self.whiteners_)}.")
        return np.asarray(self.whiteners_[name] @ X)


def _domains(y: ArrayLike | None, count: int) -> NDArray[np.str_]:
    return np.full(count, "") if y is None else np.array([str(label).rpartition("/")[0] for label in np.asarray(y)])
