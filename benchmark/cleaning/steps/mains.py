"""Finds the mains frequency, and removes its noise by ZapLine or, where that would do harm, by a notch."""

from typing import Any

import numpy as np
from scipy import fft
from scipy.special import fdtri

from benchmark.cleaning.signals import Floats
from benchmark.cleaning.steps.filtering import can_notch, notch
from benchmark.cleaning.steps.zapline import zapline

_CANDIDATES = (50.0, 60.0)
_CLEAR_PEAK = 10 ** (5 / 10)
_PEAK_REACHES = (0.05, 0.25)  # hertz: a steady grid stands out best in the first, and a drifting one in the second
_FALSE_ALARMS = 1e-3  # for each frequency and reach
_RHYTHMS = (8.0, 30.0)
_TOLERATED_CHANGE = 0.05


class Periodogram:
    def __init__(self, data: Floats, sfreq: float) -> None:
        self.sfreq = sfreq
        tapered = (data - data.mean(axis=1, keepdims=True)).astype(np.float32)
        tapered *= (1e6 * np.hanning(data.shape[1])).astype(np.float32)
        length = fft.next_fast_len(data.shape[1], real=True)
        self._spectrum = fft.rfft(tapered, length, overwrite_x=True)
        self._frequencies = fft.rfftfreq(length, 1 / sfreq)
        self.resolution = sfreq / length

    def power(self, low: float, high: float, *, referenced: bool = False) -> Floats:
        """(channels, bins); if `referenced`, as it would be on the average reference."""
        band = self._spectrum[:, (self._frequencies >= low) & (self._frequencies <= high)]
        return np.abs(band - band.mean(axis=0) if referenced else band).astype(float) ** 2


def detect_mains(spectrum: Periodogram) -> float | None:
    """50 or 60 Hz, whichever stands higher over its flanks; None if neither does by 5 dB and by more than chance."""
    heights = {at: _peak_height(spectrum, at) for at in _CANDIDATES if can_notch(at, spectrum.sfreq)}
    return max((at for at in heights if heights[at] > 1), key=heights.__getitem__, default=None)


def remove_mains(data: Floats, spectrum: Periodogram, mains: float | None) -> tuple[Floats, dict[str, Any]]:
    """The data, of which `spectrum` was taken, without the mains noise; and what the log should say."""
    if mains is None or not can_notch(mains, spectrum.sfreq):
        return data, {"mains": mains, "mains_removal": "none"}
    result = zapline(data, spectrum.sfreq, mains)
    if result is None:
        why = "ZapLine did not converge"
    elif result[1] and _changes_rhythms(spectrum, Periodogram(result[0], spectrum.sfreq)):
        # Each pass takes a spatial component with it, and few channels have none to spare.
        why = f"ZapLine changed 8-30 Hz power by over {_TOLERATED_CHANGE:.0%}"
    else:
        return result[0], {"mains": mains, "mains_removal": "zapline", "zapline_passes": result[1]}
    return notch(data, spectrum.sfreq, mains), {"mains": mains, "mains_removal": f"notch ({why})"}


def _peak_height(spectrum: Periodogram, at: float) -> float:
    """Of the highest channel, as recorded or on the average reference, as a multiple of the height that is needed.

    In noise the ratio of peak to flanks follows an F distribution. Its tail is long in a short window, where the peak
    has few bins, and each channel is one more chance to reach it.
    """

    def power(low: float, high: float) -> Floats:
        return np.vstack([spectrum.power(at + low, at + high, referenced=referenced) for referenced in (False, True)])

    flanks = np.hstack([power(-4, -1), power(1, 4)])
    live, heights = flanks.any(axis=1), [0.0]
    for reach in np.maximum(_PEAK_REACHES, 0.51 * spectrum.resolution) if live.any() else ():
        peak = power(-reach, reach)
        freedom = [max(2, part.shape[1]) for part in (peak, flanks)]  # two a bin, of which the Hann taper leaves half
        needed = max(_CLEAR_PEAK, fdtri(*freedom, 1 - _FALSE_ALARMS / live.sum()))
        heights.append(np.max(peak[live].mean(axis=1) / flanks[live].mean(axis=1)) / needed)
    return float(max(heights))


def _changes_rhythms(before: Periodogram, after: Periodogram) -> bool:
    old, new = (spectrum.power(*_RHYTHMS, referenced=True).sum() for spectrum in (before, after))
    return bool(abs(new - old) > _TOLERATED_CHANGE * old)
