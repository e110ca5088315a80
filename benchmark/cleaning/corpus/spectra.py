"""Mean spectra before and after cleaning, for the report."""

import numpy as np
from scipy import fft

from benchmark.cleaning.signals import Floats

FREQUENCIES = np.arange(1, 257) / 2


def level(data: Floats, sfreq: float) -> Floats:
    """Decibels above 1 square microvolt a hertz at FREQUENCIES, over all channels; NaN beyond the Nyquist frequency."""
    length = min(round(2 * sfreq), data.shape[1])
    segments = data[:, : data.shape[1] // length * length].reshape(len(data), -1, length)
    taper = np.hanning(length)
    tapered = (segments - segments.mean(axis=-1, keepdims=True)).astype(np.float32) * (1e6 * taper).astype(np.float32)
    density = np.square(np.abs(fft.rfft(tapered)), dtype=float).mean(axis=(0, 1)) * 2 / (sfreq * np.sum(taper**2))
    return np.interp(FREQUENCIES, fft.rfftfreq(length, 1 / sfreq), 10 * np.log10(density + 1e-12), right=np.nan)
