"""Iterative ZapLine (de Cheveigné 2020): removes mains noise by regressing out one spatial component at a time.

The passes and the stop rule are those of meegkit's `dss_line_iter`. A pass subtracts one pattern times one time
course, and all that the next pass needs is linear in the data. So only that time course is transformed again.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft
from scipy.linalg import eigh
from scipy.linalg.blas import dger
from scipy.ndimage import convolve1d
from scipy.signal import get_window

from benchmark.cleaning.signals import Floats

MOST_PASSES = 100
_FIT_HERTZ = 10.0
_PEAK_HERTZ = 2.5
_BIAS_WIDTH = (2 * np.pi - 1) / (4 * np.pi)  # hertz; the SD of the Gaussian around each harmonic


def zapline(data: Floats, sfreq: float, mains: float, most_passes: int = MOST_PASSES) -> tuple[Floats, int] | None:
    """The data after as many passes as level the mains peak, and their number; None if `most_passes` do not."""
    centred = data - data.mean(axis=1, keepdims=True)
    peak = _Peak(centred, sfreq, mains)
    if peak.excess() <= 0:
        return data, 0
    bins, gain = _bias(data.shape[1], sfreq, mains)

    def views(signals: Floats) -> tuple[Floats, Floats]:
        rest = signals - _moving_average(signals, sfreq / mains)
        return np.ascontiguousarray(rest), np.ascontiguousarray(
            fft.rfft(rest.astype(np.float32), overwrite_x=True)[:, bins] * gain
        ).view(float)

    rest, at_mains = views(centred)
    patterns: list[Floats] = []
    courses = []
    while len(patterns) < most_passes:
        course = _richest_component(rest @ rest.T, at_mains @ at_mains.T) @ rest
        course -= course.mean()
        pattern = (rest @ course / (course @ course))[:, None]
        patterns.append(pattern)
        courses.append(course)
        peak.subtract(pattern, course[None])
        if peak.excess() <= 0:
            centred -= np.hstack(patterns) @ np.array(courses)
            return centred, len(patterns)
        for view, of_course in zip((rest, at_mains), views(course[None]), strict=True):
            dger(-1.0, of_course[0], pattern[:, 0], a=view.T, overwrite_a=True)  # view -= pattern * of_course
    return None


def _moving_average(signals: Floats, period: float) -> Floats:
    """Over the last `period` samples, which may be fractional. It holds no mains."""
    weights = np.append(np.ones(int(period)), period % 1) / period
    return convolve1d(signals, weights, axis=1, mode="constant", origin=-(len(weights) // 2))


def _bias(n_samples: int, sfreq: float, mains: float) -> tuple[NDArray[np.intp], Floats]:
    """The Fourier bins near the harmonics, and the weight of each."""
    frequencies = fft.rfftfreq(n_samples, 1 / sfreq)
    harmonics = mains * np.arange(1, sfreq / 2 // mains + 1)
    gain = np.exp(-0.5 * ((frequencies - harmonics[:, None]) / _BIAS_WIDTH) ** 2).sum(axis=0)
    bins = np.flatnonzero(gain > 1e-6)
    return bins, gain[bins]


def _richest_component(covariance: Floats, biased: Floats) -> Floats:
    """The spatial filter with the largest share of `biased` power."""
    variances, axes = np.linalg.eigh(covariance)
    real = variances > 1e-9 * variances[-1]
    whitener = axes[:, real] / np.sqrt(variances[real])
    last = real.sum() - 1
    return whitener @ eigh(whitener.T @ biased @ whitener, subset_by_index=(last, last))[1][:, 0]


class _Peak:
    """How far Welch's spectrum near the mains frequency stands above a cubic through the input's flanks."""

    def __init__(self, data: Floats, sfreq: float, mains: float) -> None:
        # meegkit's 256 samples, and more at rates where those would leave no bin within the peak.
        self.length = min(256 * int(np.ceil(sfreq / 512)), data.shape[1])
        frequencies = fft.rfftfreq(512 * int(np.ceil(sfreq / 512)), 1 / sfreq)
        near = frequencies[np.abs(frequencies - mains) <= _FIT_HERTZ]
        inside = np.abs(near - mains) <= _PEAK_HERTZ
        waves = np.exp(-2j * np.pi * np.arange(self.length)[:, None] * near / sfreq)
        waves *= get_window("hann", self.length)[:, None]
        waves -= waves.mean(axis=0)  # the same as taking the mean out of each segment
        waves[:, near == sfreq / 2] /= np.sqrt(2)
        spectra = self._transform(data, waves)
        power = np.square(np.abs(spectra)).sum(axis=(0, 1), dtype=float)
        bridged = np.interp(near, near[~inside], power[~inside])
        self.floor = np.polyval(np.polyfit(near - mains, bridged, 3), near[inside] - mains).sum()
        self.waves, self.spectra = waves[:, inside], spectra[:, :, inside].reshape(len(data), -1).astype(complex)

    def excess(self) -> float:
        return float(np.vdot(self.spectra, self.spectra).real - self.floor)

    def subtract(self, pattern: Floats, course: Floats) -> None:
        self.spectra -= pattern * self._transform(course, self.waves).reshape(1, -1)

    def _transform(self, signals: Floats, waves: NDArray[np.complex128]) -> NDArray[np.complex64]:
        """(channels, segments, frequencies), complex."""
        segments = sliding_window_view(signals.astype(np.float32), self.length, axis=1)
        segments = segments[:, :: self.length - self.length // 2]
        flat = segments.reshape(-1, self.length) @ np.ascontiguousarray(waves, np.complex64).view(np.float32)
        return flat.view(np.complex64).reshape(*segments.shape[:2], -1)
