"""Zero-phase FIR filters with MNE's kernels and edges, applied to all channels at once; and the average reference."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from benchmark.cleaning.signals import Floats

_HIGHEST_EDGE = 0.9375  # of the Nyquist frequency: 75 Hz at a rate of 160 Hz
_VALUES_AT_ONCE = 100_000  # so that a group of channels stays in the processor's cache

Design = tuple[str, float, float | None]
"""("pass", low, high or None), ("notch", frequency, None) or ("prep", 45, 50)."""


def usable_band(band: tuple[float, float], sfreq: float) -> tuple[float, float]:
    return band[0], min(band[1], _HIGHEST_EDGE * sfreq / 2)


def band_pass(data: Floats, sfreq: float, band: tuple[float, float]) -> Floats:
    return apply_filters(data, sfreq, (("pass", *usable_band(band, sfreq)),))[0]


def notch(data: Floats, sfreq: float, frequency: float) -> Floats:
    """Stops `frequency` and its harmonics."""
    harmonics = np.arange(frequency, sfreq / 2, frequency).tolist()
    return apply_filters(data, sfreq, tuple(("notch", at, None) for at in harmonics if can_notch(at, sfreq)))[0]


def can_notch(frequency: float, sfreq: float) -> bool:
    return frequency * 1.0025 + 0.5 < sfreq / 2


def average_reference(data: Floats) -> Floats:
    return data - data.mean(axis=0)


def apply_filters(data: NDArray[Any], sfreq: float, *cascades: tuple[Design, ...]) -> list[NDArray[Any]]:
    """The result of each cascade of filters, from one forward transform, in the precision of `data`.

    MNE and `filtfilt` both extend a signal by point reflection, and a symmetric kernel keeps that symmetry. So
    filtering twice equals filtering once with the product of the two responses, at the edges too.
    """
    n_samples = data.shape[1]
    reach = max(sum(len(_kernel(design, sfreq)) // 2 for design in cascade) for cascade in cascades)
    length = fft.next_fast_len(n_samples + 2 * reach, real=True)
    gains = [
        np.prod([_gain(design, sfreq, length) for design in cascade], axis=0, dtype=data.dtype) for cascade in cascades
    ]
    results = [np.empty_like(data) for _ in cascades]
    step = max(1, _VALUES_AT_ONCE // length)
    for first in range(0, len(data), step):
        rows = slice(first, first + step)
        spectrum = fft.rfft(np.pad(data[rows], ((0, 0), (reach, reach)), "reflect", reflect_type="odd"), length)
        for result, gain in zip(results, gains, strict=True):
            result[rows] = fft.irfft(spectrum * gain, length, overwrite_x=True)[:, reach : reach + n_samples]
    return results


@lru_cache(maxsize=16)
def _gain(design: Design, sfreq: float, length: int) -> Floats:
    kernel = _kernel(design, sfreq)
    return fft.rfft(np.roll(np.pad(kernel, (0, length - len(kernel))), -(len(kernel) // 2))).real


@lru_cache(maxsize=64)
def _kernel(design: Design, sfreq: float) -> Floats:
    from mne.filter import create_filter

    kind, low, high = design
    if kind == "pass":
        return create_filter(None, sfreq, low, high, verbose="error")
    if kind == "notch":  # as `Raw.notch_filter` designs it
        half = low / 400 + 0.5
        widths = {"l_trans_bandwidth": 0.5, "h_trans_bandwidth": 0.5}
        return create_filter(None, sfreq, [low + half], [low - half], **widths, verbose="error")
    assert high is not None
    return _prep_low_pass(sfreq, low, high)


def _prep_low_pass(sfreq: float, passes: float, stops: float) -> Floats:
    """PREP's filter of order 100, run forward and backward: a smooth step, sampled at 513 frequencies and windowed."""
    start, stop = np.round(1024 * np.array([passes, stops]) / sfreq)
    along = np.clip((np.arange(513) - start) / max(stop - start, 1), 0, 1)
    one_way = np.roll(fft.irfft(1 - along**2 * (3 - 2 * along)), 50)[:101] * np.hamming(101)
    return np.convolve(one_way, one_way)
