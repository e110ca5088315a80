"""Filter banks: the harmonic sub-bands of Chen et al. (2015), and bands stacked as channels."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from benchmark.errors import InputError, Unsuitable
from benchmark.methods.per_trial import FixedTransformer
from benchmark.methods.ssvep.algebra import Array

STEP, _TOP, _TRANSITION = 8.0, 88.0, 2.0  # hertz


def band_weights(n_bands: int) -> Array:
    return np.arange(1, n_bands + 1) ** -1.25 + 0.25


def sub_bands(trials: Array, n_bands: int, sfreq: float, step: float = STEP) -> list[Array]:
    """Band b passes b `step` to 88 Hz, without phase shift. Only the trial's own samples are used."""
    from scipy.signal import sosfiltfilt

    filters = [_chebyshev(step * band, sfreq) for band in range(1, n_bands + 1)]
    return [sosfiltfilt(sos, trials, padlen=min(6 * len(sos) + 3, trials.shape[-1] - 1)) for sos in filters]


def fitted_bank(flickers: Sequence[float], sfreq: float) -> tuple[float, list[str]]:
    """The step between the sub-bands for these stimuli in hertz, and what the user should be told.

    Chen et al. start band b at the b-th harmonic of their lowest stimulus, 8 Hz. A lower one takes its place.
    """
    step, notes = min([STEP, *flickers]), []
    if step < STEP:
        notes.append(f"its sub-bands start at multiples of {step:g} Hz, the lowest flicker, and not of {STEP:g} Hz.")
    if lost := ", ".join(f"{hertz:g}" for hertz in sorted(flickers) if hertz > _top(sfreq)):
        notes.append(f"its sub-bands end at {_top(sfreq):g} Hz, and hide the flicker at {lost} Hz. Set n_bands to 0.")
    return step, notes


def _top(sfreq: float) -> float:
    return min(_TOP, 0.45 * sfreq)


@lru_cache(maxsize=64)
def _chebyshev(low: float, sfreq: float) -> Array:
    from scipy.signal import cheb1ord, cheby1

    high = _top(sfreq)
    if low >= high:
        raise Unsuitable(
            f"The sub-band from {low:g} Hz lies above the top of the filter bank, which is {high:g} Hz at a "
            f"sampling rate of {sfreq:g} Hz. Lower n_bands."
        )
    stop = (max(low - _TRANSITION, low / 2), min(high + 6 * _TRANSITION, 0.49 * sfreq))
    order, edges = cheb1ord((low, high), stop, gpass=3, gstop=40, fs=sfreq)
    return cheby1(order, 0.5, edges, btype="bandpass", output="sos", fs=sfreq)


class StackBands(FixedTransformer):
    """Makes each band of each channel a channel, so that a covariance holds the power at each stimulus frequency.

    References
    ----------
    Kalunga, Chevallier, Barthélemy, Djouani, Monacelli and Hamam (2016). Online SSVEP-based BCI using Riemannian
    geometry. Neurocomputing 191, 55-68.

    Examples
    --------
    >>> import numpy as np
    >>> X = np.random.default_rng(0).standard_normal((5, 3, 100, 2))
    >>> StackBands().fit_transform(X).shape
    (5, 6, 100)
    """

    per_trial = True

    def transform(self, X: ArrayLike) -> Array:
        """Stack the bands.

        Parameters
        ----------
        X : ndarray of shape (trials, channels, samples, bands)
            In microvolts, as a filter-bank paradigm gives them.

        Returns
        -------
        ndarray of shape (trials, bands x channels, samples)
            The channels of a band stay together.
        """
        trials = np.asarray(X, dtype=float)
        if trials.ndim != 4:
            raise InputError(
                f"StackBands needs (trials, channels, samples, bands), not the shape {trials.shape}. "
                "Use a filter-bank paradigm, such as FilterBankSSVEP."
            )
        return np.moveaxis(trials, 3, 1).reshape(len(trials), -1, trials.shape[2])
