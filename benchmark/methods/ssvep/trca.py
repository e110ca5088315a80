"""Task-related component analysis (Nakanishi et al. 2018)."""

from typing import NamedTuple

import numpy as np

from benchmark.errors import Unsuitable
from benchmark.methods.ssvep.algebra import Array, class_means, gram, inner_products, ratio, root, whitener
from benchmark.methods.ssvep.base import Codes, CorrelationClassifier
from benchmark.methods.ssvep.references import Frequencies


def trca_filters(templates: Array, scatters: Array) -> Array:
    """(classes, channels): for each class the filter under which its trials agree most, at unit length.

    With Q the summed scatter of a class's trials and U their sum, it solves (UU' - Q) w = lambda Q w. Neither
    subtracting Q nor scaling changes the eigenvectors, so the mean trial and the mean scatter are enough.
    """
    white = whitener(scatters)
    leading = np.linalg.eigh(gram(white @ templates)).eigenvectors[..., -1:]
    filters = (white.mT @ leading)[..., 0]
    return ratio(filters, np.linalg.norm(filters, axis=1, keepdims=True))


class _Model(NamedTuple):
    metrics: Array
    """WW' for each class's filters W: (classes, channels, channels)."""
    templates: Array
    """WW'T, scaled so that W'T has unit norm."""


class TRCA(CorrelationClassifier):
    """The correlation of a trial with each class's mean training trial, under filters that make trials agree.

    Parameters
    ----------
    ensemble : bool, default False
        Use the filters of all classes for each class, not only its own.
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
    Nakanishi, Wang, Chen, Wang, Gao and Jung (2018). Enhancing detection of SSVEPs for a high-speed brain speller using
    task-related component analysis. IEEE Transactions on Biomedical Engineering 65(1), 104-112.

    Examples
    --------
    >>> import numpy as np
    >>> y = np.arange(20) % 2
    >>> waves = np.sin(2 * np.pi * np.array([10, 13])[y, None, None] * np.arange(128) / 256)
    >>> X = waves + np.random.default_rng(0).standard_normal((20, 3, 128))
    >>> TRCA(ensemble=True).fit(X[:16], y[:16]).predict(X[16:])
    array([0, 1, 0, 1])
    """

    def __init__(
        self, ensemble: bool = False, sfreq: float | None = None, n_bands: int = 0, frequencies: Frequencies = None
    ) -> None:
        self.ensemble = ensemble
        self.sfreq = sfreq
        self.n_bands = n_bands
        self.frequencies = frequencies

    def _fit_band(self, trials: Array, codes: Codes) -> _Model:
        if np.bincount(codes).min() < 2:
            raise Unsuitable("TRCA needs at least 2 training trials of each class, and one class has only 1.")
        templates = class_means(trials, codes)
        metrics = gram(trca_filters(templates, class_means(gram(trials), codes))[..., None])
        if self.ensemble:
            metrics = np.repeat(metrics.sum(axis=0, keepdims=True), len(metrics), axis=0)
        weighted = metrics @ templates
        return _Model(metrics, ratio(weighted, root(np.sum(weighted * templates, axis=(1, 2), keepdims=True))))

    def _score_band(self, trials: Array, model: _Model) -> Array:
        return ratio(inner_products(trials, model.templates), root(inner_products(gram(trials), model.metrics)))
