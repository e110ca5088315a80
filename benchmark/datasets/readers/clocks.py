"""The rate and the gaps of a signal table, from what it states, its column of times and its counter."""

import re

import numpy as np
from numpy.typing import NDArray

from benchmark.datasets.readers.columns import SECONDS, Columns
from benchmark.datasets.readers.contents import Hints
from benchmark.datasets.readers.devices import Device
from benchmark.datasets.readers.timing import (
    COMMON_RATES,
    LONGEST_PACKET,
    TOLERATED_DRIFT,
    find_gaps,
    measured_rate,
    nearest_rate,
    nominal_rate,
    pauses_in,
    span_rate,
    steady_clock,
    unix_unit,
)
from benchmark.datasets.readers.units import Assumption
from benchmark.definitions.tables import Table
from benchmark.errors import InputError

Times = NDArray[np.float64]
Samples = NDArray[np.intp]

_STATED_RATE = re.compile(
    r"(?:(?:sampl\w*[ _]?(?:rate|freq\w*)|sfreq|srate|\bfs)[_\W]{0,3}(?:hz\W)?\W{1,8}?(?:eeg_)?|\bsampling:\s*"
    r"|\btime:(?=[\d.]+hz))(\d+(?:[.,]\d+)?)(?![.,]?\d| ?k)",
    re.IGNORECASE,
)
_CLOCK = re.compile(r"(?:(\d\d?):)?(\d\d?):(\d\d(?:[.,]\d+)?)")
_LIKELY_RATES = (20, 20_000)
_NOT_RISING = "its times do not rise steadily. Sort the rows by time, or export them with all their digits."


def timing(
    table: Table, columns: Columns, device: Device | None, hints: Hints, notes: list[str]
) -> tuple[float, Samples, Times | None]:
    """The rate, the first sample after each gap, and the time of each sample if the table gives it."""
    in_header = _STATED_RATE.search("\n".join(table.preamble).replace("\xa0", " "))
    stated = float(in_header[1].replace(",", ".")) if in_header else None
    sfreq = stated or hints.sfreq
    skips = _counter_skips(table.numbers(columns.counter)) if columns.counter is not None else np.array([], np.intp)
    times, seconds = _times(table, columns) if columns.time is not None else (None, None)
    if times is not None and seconds is None and _counts_rows(times):
        skips = np.union1d(skips, _counter_skips(times))
        times = None
    if times is None or (device and not np.ptp(times)):
        if not (sfreq := sfreq or next(iter(device.rates if device else ()), None)):
            raise InputError("has neither a column of times nor a stated rate. Give the rate in hertz with 'sfreq'.")
        return sfreq, skips, None

    if np.mean(np.diff(times) < 0) > 0.5 or not np.ptp(times):
        raise InputError(_NOT_RISING)
    times = times * (seconds or _unit_of_time(times, sfreq))
    gaps, measured, in_packets = _measure(times, sfreq, bool(device and device.stamps_on_arrival))
    if measured < _LIKELY_RATES[0] and not (sfreq and sfreq < _LIKELY_RATES[0]):
        raise InputError(
            f"is not raw EEG: by its times it has {measured:.2g} rows a second ({measured:.2g} Hz), and EEG needs "
            f"{_LIKELY_RATES[0]} or more. Record or export every sample, not a summary at intervals."
        )
    if sfreq:
        tolerance = 0.1 + 2 * LONGEST_PACKET * measured / len(times) if in_packets else _uncertainty(times, gaps)
        if abs(measured / sfreq - 1) > TOLERATED_DRIFT + tolerance:
            clash = f"times give {measured:.1f} Hz, but the stated rate is {sfreq:g} Hz"
            if not (stated and in_packets):
                raise InputError(
                    f"its {clash}. Correct the rate; if the times are wrong, add {table.label(columns.time or 0)} to "
                    "'exclude_channels'."
                )
            notes.append(f"Its {clash}. That rate was used: samples were lost, or its header needs correcting.")
    elif not (sfreq := nearest_rate(measured, device.rates, device.drift) if device else None):
        sfreq = nearest_rate(measured, COMMON_RATES, 0.015) if in_packets else nominal_rate(measured)
        if not sfreq:
            raise InputError(
                f"its rows were stamped in bursts, at {measured:.1f} a second in all, which is no usual rate. Give "
                "the rate in hertz with 'sfreq'."
            )
        notes.append(Assumption(f"No rate is stated; the time stamps give {sfreq:g} Hz. To declare it, set 'sfreq'."))
    gaps = np.union1d(gaps, skips)
    return sfreq, gaps, steady_clock(times, gaps, in_packets)


def _measure(times: Times, sfreq: float | None, in_packets: bool) -> tuple[Samples, float, bool]:
    """Gaps and rate, and whether the stamps tell only when packets arrived.

    Such stamps look like a fast rate with many gaps. The span of the times then gives the rate, and not their steps.
    """
    pauses = pauses_in(times)
    by_span = span_rate(times, pauses)
    if not in_packets:
        gaps = find_gaps(times)
        by_steps = measured_rate(times, gaps)
        usual = [nearest_rate(rate, [sfreq] if sfreq else COMMON_RATES, 0.015) for rate in (by_steps, by_span)]
        is_steady = np.mean(np.abs(np.diff(times) * by_steps - 1) < 0.4) > 0.95 - len(gaps) / len(times)
        in_packets = bool(
            len(gaps) > max(2, len(times) / 150)
            and 0 < np.median(times[gaps] - times[gaps - 1]) < LONGEST_PACKET
            and not 0 < by_steps < 1.05 * by_span
            and (not usual[0] or (usual[1] and not is_steady))
        )
        if not in_packets:
            if not by_steps or len(gaps) > len(times) / 10:
                raise InputError(_NOT_RISING)
            return gaps, by_steps, False
    return pauses, by_span, True


def _uncertainty(times: Times, gaps: Samples) -> float:
    """The share by which coarse stamps can put the measured rate off."""
    steps = np.delete(np.diff(times), gaps - 1)
    return float(2 * np.ptp(steps) / steps.sum())


def _times(table: Table, columns: Columns) -> tuple[Times, float | None]:
    """Numbers as they are, or clock times as seconds; and their unit in seconds, if that is known."""
    column = columns.time or 0
    if ":" in str(table.cells[column].iloc[0]):
        # The date is left aside: its order of day and month is unknown, and no run lasts a day.
        texts = list(map(str, table.cells[column].tolist()))
        times, unit = np.fromiter(map(_seconds_of, texts), float, len(texts)), 1.0
        if np.isfinite(times).all():
            times = np.unwrap(times, period=12 * 3600 if texts[0].count(":") > 1 else 3600)
    else:
        times, name = table.numbers(column), columns.names[column].casefold()
        unit = SECONDS.get(columns.units[column].casefold(), float(name == "seconds" or name.endswith("hz")))
        unit = unit or unix_unit(times) or 0.0
    if not np.isfinite(times).all():
        raise table.error(int(np.isfinite(times).argmin()), f"{table.label(column)} holds no time. Correct the row.")
    return times, unit or None


def _seconds_of(text: str) -> float:
    found = _CLOCK.search(text)
    return int(found[1] or 0) * 3600 + int(found[2]) * 60 + float(found[3].replace(",", ".")) if found else np.nan


def _counts_rows(times: Times) -> bool:
    """0, 1, 2 may be sample numbers as well as milliseconds."""
    return bool(times[0] in (0, 1) and np.mean(np.diff(times) == 1) > 0.9)


def _unit_of_time(times: Times, sfreq: float | None) -> float:
    """In seconds. The likely rates span a factor of 1000, so only one unit fits, if the rows are raw EEG."""
    by_steps, by_span = measured_rate(times, find_gaps(times)), (len(times) - 1) / np.ptp(times)
    per_unit = by_span if by_steps >= _LIKELY_RATES[1] or not by_steps else by_steps
    low, high = (sfreq / 30, sfreq * 30) if sfreq else _LIKELY_RATES
    unit = next((seconds for seconds in (1.0, 1e-3, 1e-6, 1e-9) if low <= per_unit / seconds < high), None)
    if unit is None:
        raise InputError("its times fit no usual sampling rate. Add their unit to the header, as in 'time (ms)'.")
    is_usual = per_unit < 3 and nominal_rate(per_unit * 1e3) in COMMON_RATES
    if unit == 1e-3 and not sfreq and per_unit > 0.4 and not is_usual:
        raise InputError(
            f"is not raw EEG if its times are seconds, for it then has {per_unit:.2g} rows a second. If they are "
            f"milliseconds ({per_unit * 1e3:.0f} Hz), say so in the header, as in 'time (ms)', or set 'sfreq'."
        )
    return unit


def _counter_skips(counter: Times) -> Samples:
    """Where a sample counter, which may wrap around, shows that samples were lost."""
    steps = np.diff(counter)
    step = np.median(steps) if steps.size else 0
    if not step > 0:
        return np.array([], dtype=np.intp)
    wraps = (counter[:-1] == counter.max()) & (counter[1:] == counter.min())
    skips = (steps != step) & (steps != 0) & ~wraps
    return np.flatnonzero(skips) + 1 if skips.mean() < 0.1 else np.array([], dtype=np.intp)
