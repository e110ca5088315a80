"""Task-discriminant component analysis (Liu et al. 2021)."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import eigh

from benchmark.errors import Unsuitable
from benchmark.methods.ssvep.algebra import (
    Array,
    centre,
    class_means,
    cross_products,
    gram,
    inner_products,
    ratio,
    root,
    with_ridge,
)
from benchmark.methods.ssvep.base import Codes, ReferenceClassifier, sample_count
from benchmark.methods.ssvep.references import Frequencies


def with_delays(trials: Array, n_delays: int) -> Array:
    """Stack each trial on its copies that start 1 to `n_delays` samples later. All are that much shorter."""
    n_samples = trials.shape[2] - n_delays
    return centre(np.concatenate([trials[..., delay : delay + n_samples] for delay in range(n_delays + 1)], axis=1))


class _Model(NamedTuple):
    filters: Array
    """(components, delayed channels)."""
    templates: Array
    """(classes, components, samples)."""


class TDCA(ReferenceClassifier):
    """One set of filters over channels and delays that separates all classes, then correlation with templates.

    The paper lets training trials reach `n_delays` samples past the window, and pads test trials with zeros. Here all
    delayed copies lie inside the window, so that every method sees the same samples.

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
    n_delays : int, default 5
        Copies of each channel, each one sample later.
    n_components : int, default 8
        Filters to keep.
    classes : list, optional
        All labels of the dataset, of which a training set may lack some. A run fills them in.

    Attributes
    ----------
    classes_ : ndarray of shape (classes,)
        The labels, sorted.
    frequencies_ : ndarray of shape (classes,)
        In hertz, NaN for rest.

    References
    ----------
    Liu, Chen, Shi, Wang, Gao and Gao (2021). Improving the performance of individually calibrated SSVEP-BCI by
    task-discriminant component analysis. IEEE Transactions on Neural Systems and Rehabilitation Engineering 29,
    1998-2007.

    Examples
    --------
    >>> import numpy as np
    >>> y = np.arange(20) % 2
    >>> waves = np.sin(2 * np.pi * np.array([10, 13])[y, None, None] * np.arange(128) / 256)
    >>> X = waves + np.random.default_rng(0).standard_normal((20, 3, 128))
    >>> TDCA({0: 10, 1: 13}, sfreq=256).fit(X[:16], y[:16]).predict(X[16:])
    array([0, 1, 0, 1])
    """

    def __init__(
        self,
        frequencies: Frequencies = None,
        sfreq: float | None = None,
        n_harmonics: int = 3,
        n_bands: int = 0,
        n_delays: int = 5,
        n_components: int = 8,
        classes: Sequence[Any] | None = None,
    ) -> None:
        self.frequencies = frequencies
        self.sfreq = sfreq
        self.n_harmonics = n_harmonics
        self.n_bands = n_bands
        self.n_delays = n_delays
        self.n_components = n_components
        self.classes = classes

    def _fit(self, X: Array, codes: Codes) -> None:
        n_samples = sample_count(X) - self._count("n_delays", least=0)
        if n_samples < 1:
            raise Unsuitable(f"Trials of {sample_count(X)} samples are too short for TDCA. Lower n_delays.")
        self._fit_references(n_samples)
        super()._fit(X, codes)

    def _fit_band(self, trials: Array, codes: Codes) -> _Model:
        means = with_delays(class_means(trials, codes), self.n_delays)
        within = np.zeros((means.shape[1], means.shape[1]))
        for code, sines in enumerate(self.references_):
            residuals = with_delays(trials[codes == code], self.n_delays) - means[code]
            within += (gram(residuals) + gram(residuals @ sines.T)).sum(axis=0)
        extended = np.concatenate([means, means @ self.references_.mT @ self.references_], axis=2)
        between = gram(extended - extended.mean(axis=0)).mean(axis=0)
        _, vectors = eigh(between, with_ridge(within / len(trials), 1e-6))
        filters = vectors[:, ::-1][:, : self._count("n_components")].T
        return _Model(filters, filters @ means)

    def _score_band(self, trials: Array, model: _Model) -> Array:
        # corr([Z, ZP], [M, MP]) with P = Q'Q needs only ZQ' and MQ', never a matrix of samples x samples.
        signals = model.filters @ with_delays(trials, self.n_delays)
        on_sines = cross_products(signals, self.references_)
        templates_on_sines = model.templates @ self.references_.mT
        products = inner_products(signals, model.templates) + np.sum(on_sines * templates_on_sines, axis=(2, 3))
        trial_power = _power(signals)[:, None] + _power(on_sines)
        return ratio(products, root(trial_power * (_power(model.templates) + _power(templates_on_sines))))


def _power(signals: Array) -> Array:
    return np.sum(signals**2, axis=(-2, -1))
