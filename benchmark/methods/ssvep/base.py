"""What the SSVEP classifiers share: checks of their input, and the way from scores to labels."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from numbers import Integral
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import Tags
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from benchmark.errors import InputError
from benchmark.methods.ssvep.algebra import Array, centre, factor
from benchmark.methods.ssvep.bands import STEP, band_weights, fitted_bank, sub_bands
from benchmark.methods.ssvep.references import Frequencies, class_frequencies, sine_references

Codes = NDArray[np.intp]

_BATCH = 64  # trials scored at once: each takes classes x channels x channels numbers


def sample_count(X: Array) -> int:
    return X.shape[1 if X.ndim == 2 else 2]


class ScoringClassifier(ClassifierMixin, BaseEstimator, ABC):
    """Gives each trial a score for each class, and predicts the highest."""

    @abstractmethod
    def _fit(self, X: Array, codes: Codes) -> None:
        """`codes` index `classes_`."""

    @abstractmethod
    def _scores(self, X: Array) -> Array:
        """(trials, classes)."""

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Learn from labelled trials.

        Parameters
        ----------
        X : array-like of shape (trials, channels, samples)
            In microvolts or any other unit. Two axes are one channel, or for `LDA`, `MLR` and `SMFA` a table of
            features. The other decoders take a fourth axis as bands.
        y : array-like of shape (trials,)
            The label of each trial, of any type.

        Returns
        -------
        self
        """
        trials, labels = validate_data(self, X, y, dtype=np.float64, allow_nd=True)
        if labels.dtype.kind not in "biuU":  # these kinds always pass, and the check costs a tenth of a TRCA fit
            check_classification_targets(labels)
        self.classes_, codes = np.unique(labels, return_inverse=True)
        if len(self.classes_) < 2:
            raise InputError(f"{type(self).__name__} got trials of only one class. Give it at least two.")
        self.trial_shape_ = trials.shape[1:]
        self._fit(trials, codes)
        return self

    def decision_function(self, X: ArrayLike) -> Array:
        """Score each trial for each class.

        Parameters
        ----------
        X : array-like of shape (trials, channels, samples)
            In microvolts or any other unit, cut as in `fit`.

        Returns
        -------
        ndarray of shape (trials, classes) or (trials,)
            Higher is more likely. With two classes, the second's score less the first's, as scikit-learn expects.
        """
        scores = self._scores(self._checked(X))
        return scores[:, 1] - scores[:, 0] if len(self.classes_) == 2 else scores

    def predict(self, X: ArrayLike) -> NDArray[Any]:
        """Name the class of the highest score.

        Parameters
        ----------
        X : array-like of shape (trials, channels, samples)
            In microvolts or any other unit, cut as in `fit`.

        Returns
        -------
        ndarray of shape (trials,)
            One of `classes_` for each trial.
        """
        winners = self._scores(self._checked(X)).argmax(axis=1)
        return self.classes_[winners]

    def _checked(self, X: ArrayLike) -> Array:
        check_is_fitted(self)
        trials = validate_data(self, X, dtype=np.float64, allow_nd=True, reset=False)
        if trials.shape[1:] != self.trial_shape_:
            raise InputError(
                f"{type(self).__name__} was fitted on trials of shape {self.trial_shape_} and now got "
                f"{trials.shape[1:]}. Cut all trials alike."
            )
        return trials

    def _count(self, name: str, least: int = 1) -> int:
        """The parameter `name`, which must be a whole number."""
        value = getattr(self, name)
        if not isinstance(value, Integral) or int(value) < least:
            raise InputError(f"{type(self).__name__}: {name} must be a whole number from {least} up, not {value!r}.")
        return int(value)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.three_d_array = True
        return tags


class CorrelationClassifier(ScoringClassifier):
    """Fits and scores each band alone, and adds the scores up with the weights of Chen et al. (2015).

    X is (trials, channels, samples), or (trials, samples) for one channel. Bands come from `n_bands`, or as a last
    axis of X.
    """

    needs: tuple[str, ...] = ("sfreq", "frequencies")

    frequencies: Frequencies
    sfreq: float | None
    n_bands: int

    @abstractmethod
    def _fit_band(self, trials: Array, codes: Codes) -> Any:
        """What `_score_band` needs. Each channel of each trial is centred."""

    @abstractmethod
    def _score_band(self, trials: Array, model: Any) -> Array:
        """(trials, classes)."""

    def _fit(self, X: Array, codes: Codes) -> None:
        self.band_step_, notes = STEP, list[str]()
        if X.ndim < 4 and self._count("n_bands", least=0):
            self.band_step_, notes = fitted_bank(self._flickers(), self._sampling_rate())
        self.training_record_ = {"notes": notes} if notes else {}
        self.models_ = [self._fit_band(band, codes) for band in self._bands(X)]

    def _scores(self, X: Array) -> Array:
        return self._sum_over_bands(X, self._score_band)

    def _sum_over_bands(self, X: Array, score: Callable[[Array, Any], Array]) -> Array:
        def of_batch(batch: Array) -> Array:
            scores = [score(band, model) for band, model in zip(self._bands(batch), self.models_, strict=True)]
            return scores[0] if len(scores) == 1 else np.tensordot(band_weights(len(scores)), scores, axes=1)

        return np.concatenate([of_batch(X[start : start + _BATCH]) for start in range(0, len(X), _BATCH)])

    def _bands(self, X: Array) -> list[Array]:
        if X.ndim > 4:
            raise InputError(f"{type(self).__name__} needs (trials, channels, samples), not the shape {X.shape}.")
        if X.ndim == 4:
            return [centre(band) for band in np.moveaxis(X, 3, 0)]
        trials = centre(X if X.ndim == 3 else X[:, None])
        if n_bands := self._count("n_bands", least=0):
            return [centre(band) for band in sub_bands(trials, n_bands, self._sampling_rate(), self.band_step_)]
        return [trials]

    def _flickers(self) -> list[float]:
        given = self.frequencies.values() if isinstance(self.frequencies, Mapping) else self.frequencies
        return [] if given is None else [hertz for hertz in given if hertz and hertz > 0]

    def _sampling_rate(self) -> float:
        if self.sfreq is None or not self.sfreq > 0:
            raise InputError(f"{type(self).__name__} needs the sampling rate. Give sfreq in hertz.")
        return float(self.sfreq)


class ReferenceClassifier(CorrelationClassifier):
    """A correlation classifier that also compares trials with sines at the stimulus frequencies."""

    needs = ("sfreq", "frequencies", "classes")

    classes: Sequence[Any] | None

    def _flickers(self) -> list[float]:
        return [hertz for hertz in self.frequencies_.tolist() if hertz > 0]

    def _fit_references(self, n_samples: int) -> None:
        self.frequencies_ = class_frequencies(self.classes_, self.frequencies, self.classes)
        sines = sine_references(self.frequencies_, self._count("n_harmonics"), self._sampling_rate(), n_samples)
        self.references_ = factor(sines).basis
