"""Canonical correlation analysis and its variants."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from benchmark.errors import Unsuitable
from benchmark.methods.ssvep.algebra import (
    Array,
    Factored,
    canonical_correlation,
    canonical_filter,
    class_means,
    cross_products,
    factor,
    filtered_correlation,
)
from benchmark.methods.ssvep.base import Codes, CorrelationClassifier, ReferenceClassifier, sample_count
from benchmark.methods.ssvep.references import Frequencies


def rest_threshold(strength: Array, is_rest: NDArray[np.bool_]) -> float:
    """The level of `strength` below which calling a trial rest makes the fewest mistakes."""
    levels = np.unique(strength)
    cuts = np.concatenate([levels[:1], (levels[:-1] + levels[1:]) / 2])
    mistakes = ((strength < cuts[:, None]) != is_rest).sum(axis=1)
    return float(cuts[mistakes.argmin()])


def _check_length(method: str, trials: Array, n_other_rows: int) -> None:
    """Two subspaces that together exceed the samples always meet, and every class would score 1."""
    n_channels, n_samples = trials.shape[1:]
    if n_channels > 1 and n_samples <= n_channels + n_other_rows:
        raise Unsuitable(
            f"{method} needs more than {n_channels + n_other_rows} samples a trial with {n_channels} channels, and "
            f"got {n_samples}. Use a longer window or fewer channels."
        )


class _SineCCA(ReferenceClassifier):
    """Rest has no sine to match. A trial is rest if even its best match is below a threshold, learned in training."""

    def __init__(
        self,
        frequencies: Frequencies = None,
        sfreq: float | None = None,
        n_harmonics: int = 3,
        n_bands: int = 0,
        classes: Sequence[Any] | None = None,
    ) -> None:
        self.frequencies = frequencies
        self.sfreq = sfreq
        self.n_harmonics = n_harmonics
        self.n_bands = n_bands
        self.classes = classes

    def _fit(self, X: Array, codes: Codes) -> None:
        self._fit_references(sample_count(X))
        rest = np.isnan(self.frequencies_)
        if rest.sum() > 1:
            raise Unsuitable(
                f"{type(self).__name__} cannot tell apart {rest.sum()} classes that have no stimulus frequency. "
                "Name each class by its frequency, or keep only one class for rest."
            )
        super()._fit(X, codes)
        self.rest_threshold_ = rest_threshold(self._best_match(X), rest[codes]) if rest.any() else None

    def _scores(self, X: Array) -> Array:
        scores = super()._scores(X)
        if self.rest_threshold_ is not None:
            rest = np.isnan(self.frequencies_)
            scores[:, rest.argmax()] = scores[:, ~rest].max(axis=1) + self.rest_threshold_ - self._best_match(X)
        return scores

    def _best_match(self, X: Array) -> Array:
        # Sines only: a training trial matches a template that it is part of better than any test trial will.
        return self._sum_over_bands(X, lambda trials, _: self._sine_correlations(trials)).max(axis=1)

    def _sine_correlations(self, trials: Array) -> Array:
        return canonical_correlation(cross_products(factor(trials).basis, self.references_))


class CCA(_SineCCA):
    """The canonical correlation of a trial with sines at each stimulus frequency.

    Parameters
    ----------
    frequencies : dict or list, optional
        The stimuli in hertz, with None for rest: `{label: hertz}`, or a list in the order of `classes`. Without
        `classes`, a list is indexed by whole-number labels, and follows the sorted order of text labels. A run fills it
        in. By default the labels must be frequencies, such as "9.25".
    sfreq : float, optional
        The sampling rate in hertz. A run fills it in.
    n_harmonics : int, default 3
        Multiples of each frequency in the references, the frequency itself included.
    n_bands : int, default 0
        Sub-bands to split each trial into; 0 takes it as it is. Band b passes 8b to 88 Hz, and a slower stimulus takes
        the place of the 8.
    classes : list, optional
        All labels of the dataset, of which a training set may lack some. A run fills them in.

    Attributes
    ----------
    classes_ : ndarray of shape (classes,)
        The labels, sorted.
    frequencies_ : ndarray of shape (classes,)
        In hertz, NaN for rest.
    rest_threshold_ : float or None
        A trial is rest if even its best match with a sine is below this.

    References
    ----------
    Bin, Gao, Yan, Hong and Gao (2009). An online multi-channel SSVEP-based brain-computer interface using a canonical
    correlation analysis method. Journal of Neural Engineering 6(4), 046002.

    Examples
    --------
    >>> import numpy as np
    >>> y = np.arange(20) % 2
    >>> waves = np.sin(2 * np.pi * np.array([10, 13])[y, None, None] * np.arange(128) / 256)
    >>> X = waves + np.random.default_rng(0).standard_normal((20, 3, 128))
    >>> CCA({0: 10, 1: 13}, sfreq=256).fit(X[:16], y[:16]).predict(X[16:])
    array([0, 1, 0, 1])
    """

    def _fit_band(self, trials: Array, codes: Codes) -> None:
        _check_length(type(self).__name__, trials, 2 * self.n_harmonics)

    def _score_band(self, trials: Array, model: None) -> Array:
        return self._sine_correlations(trials)


class FBCCA(CCA):
    """Filter-bank CCA: a weighted sum of squared canonical correlations over sub-bands.

    Parameters
    ----------
    frequencies : dict or list, optional
        The stimuli in hertz, with None for rest: `{label: hertz}`, or a list in the order of `classes`. Without
        `classes`, a list is indexed by whole-number labels, and follows the sorted order of text labels. A run fills it
        in. By default the labels must be frequencies, such as "9.25".
    sfreq : float, optional
        The sampling rate in hertz. A run fills it in.
    n_harmonics : int, default 5
        Multiples of each frequency in the references, the frequency itself included.
    n_bands : int, default 5
        Sub-bands to split each trial into; 0 takes it as it is. Band b passes 8b to 88 Hz, and a slower stimulus takes
        the place of the 8.
    classes : list, optional
        All labels of the dataset, of which a training set may lack some. A run fills them in.

    Attributes
    ----------
    classes_ : ndarray of shape (classes,)
        The labels, sorted.
    frequencies_ : ndarray of shape (classes,)
        In hertz, NaN for rest.
    rest_threshold_ : float or None
        A trial is rest if even its best match with a sine is below this.

    References
    ----------
    Chen, Wang, Gao, Jung and Gao (2015). Filter bank canonical correlation analysis for implementing a high-speed
    SSVEP-based brain-computer interface. Journal of Neural Engineering 12(4), 046008.

    Examples
    --------
    >>> import numpy as np
    >>> y = np.arange(20) % 2
    >>> waves = np.sin(2 * np.pi * np.array([10, 13])[y, None, None] * np.arange(128) / 256)
    >>> X = waves + np.random.default_rng(0).standard_normal((20, 3, 128))
    >>> FBCCA({0: 10, 1: 13}, sfreq=256, n_bands=2).fit(X[:16], y[:16]).predict(X[16:])
    array([0, 1, 0, 1])
    """

    def __init__(
        self,
        frequencies: Frequencies = None,
        sfreq: float | None = None,
        n_harmonics: int = 5,
        n_bands: int = 5,
        classes: Sequence[Any] | None = None,
    ) -> None:
        super().__init__(frequencies, sfreq, n_harmonics, n_bands, classes)

    def _score_band(self, trials: Array, model: None) -> Array:
        return self._sine_correlations(trials) ** 2


class ITCCA(CorrelationClassifier):
    """The canonical correlation of a trial with each class's mean training trial.

    Parameters
    ----------
    sfreq : float, optional
        The sampling rate in hertz, needed only with `n_bands`. A run fills it in.
    n_bands : int, default 0
        Sub-bands to split each trial into; 0 takes it as it is. Band b passes 8b to 88 Hz, and a slower stimulus takes
        the place of the 8.
    frequencies : dict or list, optional
        The stimuli in hertz, which only serve to place the sub-bands. A run fills them in.

    Attributes
    ----------
    classes_ : ndarray of shape (classes,)
        The labels, sorted.

    References
    ----------
    Bin, Gao, Wang, Li, Hong and Gao (2011). A high-speed BCI based on code modulation VEP. Journal of Neural
    Engineering 8(2), 025015.

    Examples
    --------
    >>> import numpy as np
    >>> y = np.arange(20) % 2
    >>> waves = np.sin(2 * np.pi * np.array([10, 13])[y, None, None] * np.arange(128) / 256)
    >>> X = waves + np.random.default_rng(0).standard_normal((20, 3, 128))
    >>> ITCCA().fit(X[:16], y[:16]).predict(X[16:])
    array([0, 1, 0, 1])
    """

    def __init__(self, sfreq: float | None = None, n_bands: int = 0, frequencies: Frequencies = None) -> None:
        self.sfreq = sfreq
        self.n_bands = n_bands
        self.frequencies = frequencies

    def _fit_band(self, trials: Array, codes: Codes) -> Array:
        _check_length("IT-CCA", trials, trials.shape[1])
        return factor(class_means(trials, codes)).basis

    def _score_band(self, trials: Array, model: Array) -> Array:
        return canonical_correlation(cross_products(factor(trials).basis, model))


class _Templates(NamedTuple):
    signals: Array
    factored: Factored
    filters: Array
    """Of each template, against its own sines."""


class CombinedCCA(_SineCCA):
    """Canonical correlation with sines and with mean training trials together.

    The score is the sum of sign(r) r^2 over four correlations: the canonical one with the sines, and that of trial and
    template under the filters of CCA(trial, template), CCA(trial, sines) and CCA(template, sines).

    Parameters
    ----------
    frequencies : dict or list, optional
        The stimuli in hertz, with None for rest: `{label: hertz}`, or a list in the order of `classes`. Without
        `classes`, a list is indexed by whole-number labels, and follows the sorted order of text labels. A run fills it
        in. By default the labels must be frequencies, such as "9.25".
    sfreq : float, optional
        The sampling rate in hertz. A run fills it in.
    n_harmonics : int, default 3
        Multiples of each frequency in the references, the frequency itself included.
    n_bands : int, default 0
        Sub-bands to split each trial into; 0 takes it as it is. Band b passes 8b to 88 Hz, and a slower stimulus takes
        the place of the 8.
    classes : list, optional
        All labels of the dataset, of which a training set may lack some. A run fills them in.

    Attributes
    ----------
    classes_ : ndarray of shape (classes,)
        The labels, sorted.
    frequencies_ : ndarray of shape (classes,)
        In hertz, NaN for rest.
    rest_threshold_ : float or None
        A trial is rest if even its best match with a sine is below this.

    References
    ----------
    Wang, Nakanishi, Wang and Jung (2014). Enhancing detection of steady-state visual evoked potentials using individual
    training data. IEEE Engineering in Medicine and Biology Conference, 3037-3040.

    Examples
    --------
    >>> import numpy as np
    >>> y = np.arange(20) % 2
    >>> waves = np.sin(2 * np.pi * np.array([10, 13])[y, None, None] * np.arange(128) / 256)
    >>> X = waves + np.random.default_rng(0).standard_normal((20, 3, 128))
    >>> CombinedCCA({0: 10, 1: 13}, sfreq=256).fit(X[:16], y[:16]).predict(X[16:])
    array([0, 1, 0, 1])
    """

    def _fit_band(self, trials: Array, codes: Codes) -> _Templates:
        _check_length("Combined CCA", trials, max(trials.shape[1], 2 * self.n_harmonics))
        signals = class_means(trials, codes)
        factored = factor(signals)
        _, filters = canonical_filter(factored.basis @ self.references_.mT, factored.whitener)
        return _Templates(signals, factored, filters)

    def _score_band(self, trials: Array, model: _Templates) -> Array:
        own = factor(trials)
        white, cross = own.whitener[:, None], cross_products(trials, model.signals)
        with_sines, sine_filters = canonical_filter(cross_products(own.basis, self.references_), white)
        _, template_filters = canonical_filter(white @ cross @ model.factored.whitener.mT, white)
        correlations = [with_sines] + [
            filtered_correlation(filters, cross, own.scatter[:, None], model.factored.scatter)
            for filters in (template_filters, sine_filters, model.filters)
        ]
        return np.sum(np.sign(correlations) * np.square(correlations), axis=0)
