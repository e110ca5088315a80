"""Wavelet scalograms: one image of frequency against time for each channel of a trial."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from benchmark.errors import InputError, suggest
from benchmark.methods.per_trial import FixedTransformer

FORMS = ("log-magnitude", "signed")
_CENTRE = 0.8125  # the Morlet wavelet's frequency at scale 1, in cycles a sample, as PyWavelets estimates it
_FLOOR = 1e-2  # in microvolts; keeps the logarithm of a flat channel finite
_CHUNK = 2**18  # coefficients at a time, which stay in the processor's cache


def scalogram(
    trials: NDArray[Any], sfreq: float, frequencies: NDArray[np.float64], signed: bool = False
) -> NDArray[np.float32]:
    """(..., samples) -> (..., frequencies, samples), after removing each signal's mean.

    The coefficient at scale s and sample b is sum_t x[t] psi((t - b) / s) / sqrt(s), with psi(t) = exp(5it - t^2 / 2)
    and s = 0.8125 sfreq / frequency. The result is its real part if `signed`, else the logarithm of its magnitude.
    """
    length = trials.shape[-1]
    wavelets = _wavelet_spectra(length, tuple(_CENTRE * sfreq / frequencies))
    signals = (trials - trials.mean(axis=-1, keepdims=True)).astype(np.float32).reshape(-1, length)
    images = np.empty((len(signals), len(frequencies), length), np.float32)
    step = max(1, _CHUNK // wavelets.size)
    for start in range(0, len(signals), step):
        spectra = fft.fft(signals[start : start + step], wavelets.shape[1])
        coefficients = fft.ifft(spectra[:, None] * wavelets, overwrite_x=True)[..., :length]
        images[start : start + step] = coefficients.real if signed else np.log(np.abs(coefficients) + _FLOOR)
    return images.reshape(*trials.shape[:-1], len(frequencies), length)


@lru_cache(2)
def _wavelet_spectra(length: int, scales: tuple[float, ...]) -> NDArray[np.complex64]:
    """Padded so that a product of spectra is the sum above, with zeros outside the trial."""
    size = fft.next_fast_len(2 * length - 1)
    scale = np.array(scales)[:, None]
    time = -fft.fftfreq(size, 1 / size) / scale
    return np.asarray(fft.fft(np.exp(5j * time - time**2 / 2) / np.sqrt(scale)), np.complex64)


class Scalogram(FixedTransformer):
    """Morlet scalograms: an image of frequency against time for each channel of a trial.

    Parameters
    ----------
    fmin : float, optional
        The lowest frequency in hertz. Default: one cycle a trial.
    fmax : float, default 40.0
        The highest frequency in hertz.
    n_frequencies : int or None, default 40
        Evenly spaced rows. None makes the image square.
    form : {"log-magnitude", "signed"}, default "log-magnitude"
        `signed` gives the coefficients of the real wavelet, which the code of Bary and Macq uses.
    sfreq : float, optional
        The sampling rate in hertz. A run fills it in.

    References
    ----------
    Bary and Macq (2024). Designing pre-training datasets from unlabeled data for EEG classification with transformers.

    Examples
    --------
    >>> import numpy as np
    >>> X = np.sin(2 * np.pi * 10 * np.arange(160) / 160).reshape(1, 1, 160)
    >>> step = Scalogram(sfreq=160)
    >>> float(step.frequencies(160)[step.fit_transform(X)[0, 0, :, 80].argmax()])
    10.0
    """

    per_trial = True
    needs = ("sfreq",)

    def __init__(
        self,
        fmin: float | None = None,
        fmax: float = 40.0,
        n_frequencies: int | None = 40,
        form: str = "log-magnitude",
        sfreq: float | None = None,
    ) -> None:
        self.fmin = fmin
        self.fmax = fmax
        self.n_frequencies = n_frequencies
        self.form = form
        self.sfreq = sfreq

    def check_ready(self) -> None:
        """Refuse wrong parameters and a missing package or file, before any data is loaded."""
        if self.form not in FORMS:
            raise InputError(f"Scalogram has no form {self.form!r}. {suggest(self.form, FORMS)}")
        if self.n_frequencies is not None and (not isinstance(self.n_frequencies, int) or self.n_frequencies < 1):
            raise InputError(f"Scalogram: n_frequencies is {self.n_frequencies!r}. Give a whole number, such as 40.")

    def frequencies(self, n_samples: int) -> NDArray[np.float64]:
        """Tell the frequency of each row of the image.

        Parameters
        ----------
        n_samples : int
            In a trial.

        Returns
        -------
        ndarray of shape (frequencies,)
            In hertz.
        """
        self.check_ready()
        if self.sfreq is None:
            raise InputError("Scalogram needs the sampling rate. Give it as sfreq.")
        lowest = self.sfreq / n_samples if self.fmin is None else self.fmin
        if not 0 < lowest < self.fmax < self.sfreq / 2:
            raise InputError(
                f"A scalogram cannot span {lowest:g} to {self.fmax:g} Hz at a sampling rate of {self.sfreq:g} Hz. "
                f"Choose 0 < fmin < fmax < {self.sfreq / 2:g}."
            )
        return np.linspace(lowest, self.fmax, self.n_frequencies or n_samples)

    def transform(self, X: NDArray[np.float64]) -> NDArray[np.float32]:
        """Compute the scalograms, after removing each signal's mean.

        Parameters
        ----------
        X : ndarray of shape (trials, channels, samples)
            In microvolts.

        Returns
        -------
        ndarray of shape (trials, channels, frequencies, samples)
            In single precision.
        """
        if X.ndim != 3:
            raise InputError(f"Scalogram takes (trials, channels, samples), not {X.ndim} axes. Use one band.")
        frequencies = self.frequencies(X.shape[-1])
        assert self.sfreq is not None
        return scalogram(X, self.sfreq, frequencies, self.form == "signed")
