"""What time stamps say: the sampling rate, the gaps, and the sample of an event."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

COMMON_RATES = (
    *(50, 64, 100, 125, 128, 160, 200, 220, 240, 250, 256, 300, 400, 500, 512, 600),
    *(1000, 1024, 1200, 2000, 2048, 2400, 2500, 4000, 4096, 4800, 5000, 8000, 10_000, 16_000),
)
NOWHERE = -1
LONGEST_PACKET = 0.6
"""Seconds. A longer wait for the next sample is a pause in the recording."""
TOLERATED_DRIFT = 0.01
"""The share by which a measured rate may differ from the stated one."""


def find_gaps(times: NDArray[np.float64]) -> NDArray[np.intp]:
    """The first sample after each jump in time.

    Stamps may be rounded, jittered or shared by a packet of samples. So a jump must exceed the usual steps, and the
    stamps after it must stay shifted: a packet that only came late is no gap.
    """
    steps = np.diff(times)
    forward = steps[steps > 0]
    if not forward.size:
        return np.array([], dtype=np.intp)
    usual = np.percentile(forward, 90, method="lower")
    period = np.mean(steps[np.abs(steps) <= 1.55 * usual])
    # Jitter makes steps too short as well as too long; lost samples never do. The very shortest may be clock resets.
    jitter = period - np.sort(steps)[min(4, len(steps) - 1)]
    is_odd = (np.abs(steps) > 1.55 * usual) & (np.abs(steps - period) > 2.5 * jitter)
    period = steps[~is_odd].mean()
    return _lasting(times, is_odd, period, max(128, int(8 * usual / period)) if period > 0 else 128)


def pauses_in(times: NDArray[np.float64]) -> NDArray[np.intp]:
    """As `find_gaps`, for stamps in seconds that tell only when each packet of samples arrived."""
    steps = np.diff(times)
    if not np.any(steps > 0):
        return np.array([], dtype=np.intp)
    forward = np.sort(steps[steps > 0])
    packet = forward[-min(len(forward), max(4, len(forward) // 200))]  # the few longest waits may be pauses
    is_odd = np.abs(steps) > max(LONGEST_PACKET, 2.5 * packet)
    return _lasting(times, is_odd, steps[~is_odd].mean(), 512)


def _lasting(times: NDArray[np.float64], is_odd: NDArray[np.bool_], period: float, reach: int) -> NDArray[np.intp]:
    """The odd steps after which the stamps stay shifted for `reach` samples."""
    steps, delay = np.diff(times), times - times[0] - np.arange(len(times)) * period
    gaps = []
    for after in np.flatnonzero(is_odd) + 1:
        before, following = delay[max(after - reach, 0) : after], delay[after : after + reach]
        jump = steps[after - 1] - period
        shift = following.min() - before.min() if jump > 0 else np.median(following) - np.median(before)
        if shift / jump > 0.5:
            gaps.append(after)
    return np.array(gaps, dtype=np.intp)


def measured_rate(times: NDArray[np.float64], gaps: NDArray[np.intp]) -> float:
    """Samples per unit of time, over the whole span between gaps. The usual step would carry the stamps' rounding."""
    steps = np.delete(np.diff(times), gaps - 1)
    return len(steps) / steps.sum() if steps.sum() > 0 else 0.0


def span_rate(times: NDArray[np.float64], pauses: NDArray[np.intp]) -> float:
    """Samples per unit of time, by the slope of a line through all stamps, however unevenly they step."""
    parts = [(np.arange(len(part)) - (len(part) - 1) / 2, part - part[0]) for part in np.split(times, pauses)]
    rise = sum(count @ part for count, part in parts)
    return float(sum(count @ count for count, _ in parts) / rise) if rise > 0 else 0.0


def unix_unit(times: NDArray[np.float64]) -> float | None:
    """The unit in seconds, if these are times since 1970 that fall between 2001 and 2096."""
    known = times[np.isfinite(times)]
    low, high = (known.min(), known.max()) if known.size else (0, 0)
    return next((unit for unit in (1.0, 1e-3, 1e-6, 1e-9) if 1e9 < low * unit <= high * unit < 4e9), None)


def nearest_rate(measured: float, rates: Sequence[float], drift: float) -> float | None:
    """The one of `rates` that is within the share `drift` of the measured one, if any."""
    nearest = min(rates, key=lambda rate: abs(measured / rate - 1), default=None)
    return float(nearest) if nearest and abs(measured / nearest - 1) <= drift else None


def nominal_rate(measured: float) -> float:
    """The rate that the device was set to: two clocks never agree exactly, and runs must share one rate."""
    nearest = min(COMMON_RATES, key=lambda rate: abs(rate - measured))
    for candidate, tolerance in ((nearest, 5e-3), (round(measured), 2e-4)):
        if abs(candidate - measured) <= tolerance * measured:
            return float(candidate)
    return round(measured, 2)


def steady_clock(times: NDArray[np.float64], gaps: NDArray[np.intp], in_packets: bool = False) -> NDArray[np.float64]:
    """The stamps without their jitter: a straight line through each stretch between gaps.

    Stamps that rise steadily but wander off that line are kept, since then the rate itself was not constant.
    """
    parts = np.split(times, gaps)
    for index, part in enumerate(parts):
        if len(part) > 2:
            count, steps = np.arange(len(part)), np.diff(part)
            line = part[0] + np.polyval(np.polyfit(count, part - part[0], 1), count)
            if in_packets or steps.min() <= 0 or np.abs(line - part).max() <= 2 * steps.max():
                parts[index] = line
    return np.concatenate(parts)


def samples_at(onsets: NDArray[np.float64], clock: NDArray[np.float64], sfreq: float) -> NDArray[np.intp]:
    """The sample nearest each onset, or `NOWHERE` if none was recorded then. The clock must rise."""
    after = np.clip(np.searchsorted(clock, onsets), 0, len(clock) - 1)
    before = np.maximum(after - 1, 0)
    nearest = np.where(np.abs(clock[before] - onsets) <= np.abs(clock[after] - onsets), before, after)
    return np.where(np.abs(clock[nearest] - onsets) <= 1 / sfreq, nearest, NOWHERE)
