"""Signals in text tables: one row a sample, as Muse, OpenBCI and spreadsheets write them."""

import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmark.datasets.readers.columns import Columns, sort_columns, without_unit_row
from benchmark.datasets.readers.contents import Continuous, Hints
from benchmark.datasets.readers.marks import mark_gaps, marks_of_steps, runs_of
from benchmark.datasets.readers.naming import channel_names, kind_of, raw_of
from benchmark.datasets.readers.timing import TOLERATED_DRIFT, find_gaps, measured_rate, nominal_rate, steady_clock
from benchmark.datasets.readers.units import Assumption, to_volts
from benchmark.definitions.tables import MISSING, Table, open_table
from benchmark.errors import InputError

_STATED_RATE = re.compile(r"(?:sampl\w*[ _]?(?:rate|freq\w*)|sfreq|srate|\bfs)\W{1,8}?(\d+(?:[.,]\d+)?)(?! ?k)\b", re.I)
_LIKELY_RATES = (20, 20_000)


def read_delimited(path: Path, hints: Hints) -> Continuous:
    expected = ["timestamps", "timestamp", "time", "marker", "marker0", *hints.exclude_channels]
    table = open_table(path, expect=expected, mostly_numbers=True)
    if table.ends_mid_row:
        raise table.error(-1, "the file ends in the middle of a row. Copy it again, or delete that last line.")
    table, stated_units = without_unit_row(table)
    table, columns = sort_columns(table, hints, stated_units)
    if not columns.signals or len(table.cells) < 2:
        raise InputError("holds no signal: it needs a column of numbers a channel, and a row a sample. Check the file.")
    notes = columns.notes
    sfreq, gaps, clock = _timing(table, columns, hints, notes)

    names = channel_names(len(columns.signals), hints.channels, columns.names)
    data = np.stack([table.numbers(column) for column in columns.signals])
    eeg = [at for at, name in enumerate(names) if kind_of(name) == "eeg"]
    missing = _bridge_missing(data, eeg, names)
    notes += to_volts(data, sfreq, {at: hints.unit or columns.units[at] for at in eeg})

    raw = raw_of(data, names, sfreq)
    notes += mark_gaps(raw, gaps.tolist())
    if missing.any():
        starts, lengths = runs_of(missing)
        raw.annotations.append(starts[missing[starts]] / sfreq, lengths[missing[starts]] / sfreq, "BAD_missing")
        line = table.cells.index[missing.argmax()]
        notes.append(f"{missing.sum()} row(s) lack a value, the first on line {line}. They are marked as bad.")
    marks = {name: marks_of_steps(_codes(table, column), sfreq) for name, column in columns.markers.items()}
    return Continuous(raw=raw, marks=marks, notes=notes, clock=clock, excluded=columns.excluded)


def _codes(table: Table, column: int) -> NDArray[np.str_]:
    return np.array(["" if text.casefold() in MISSING else text for text in table.texts(column)])


def _bridge_missing(data: NDArray[np.float64], eeg: list[int], names: list[str]) -> NDArray[np.bool_]:
    """Interpolate over empty cells, since a filter would spread one NaN over the run. Returns the rows concerned."""
    absent = ~np.isfinite(data)
    for at in np.flatnonzero(absent.any(axis=1)):
        known = np.flatnonzero(~absent[at])
        if at in eeg and 2 * len(known) < data.shape[1]:
            raise InputError(f"most cells of column {names[at]!r} are empty. Add it to 'exclude_channels'.")
        data[at] = np.interp(np.arange(data.shape[1]), known, data[at, known]) if known.size else 0
    return np.asarray(absent[eeg].any(axis=0))


def _timing(
    table: Table, columns: Columns, hints: Hints, notes: list[str]
) -> tuple[float, NDArray[np.intp], NDArray[np.float64] | None]:
    """The rate, the first sample after each gap, and the time of each sample if the table gives it."""
    in_header = _STATED_RATE.search("\n".join(table.preamble))
    stated = float(in_header[1].replace(",", ".")) if in_header else None
    sfreq = stated or hints.sfreq
    skips = _counter_skips(table.numbers(columns.counter)) if columns.counter is not None else np.array([], np.intp)
    times = _times(table, columns.time) if columns.time is not None else None
    if times is None or (columns.seconds is None and _counts_rows(times)):
        if not sfreq:
            raise InputError("has neither a column of times nor a stated rate. Give the rate in hertz with 'sfreq'.")
        return sfreq, skips if times is None else np.union1d(skips, _counter_skips(times)), None

    gaps = find_gaps(times)
    measured = measured_rate(times, gaps)
    if not measured or np.mean(np.diff(times) < 0) > 0.5 or len(gaps) > len(times) / 10:
        raise InputError("its times do not rise steadily. Sort the rows by time, or export them with all their digits.")
    seconds = columns.seconds or _unit_of_time(measured, sfreq)
    times, measured = times * seconds, measured / seconds
    if columns.stamps_on_arrival and sfreq:
        # The packet counter is exact; the computer's clock only shows pauses that are too long for the counter.
        gaps = gaps[np.abs(times[gaps] - times[gaps - 1]) > 0.5]
    elif sfreq and abs(measured / sfreq - 1) > TOLERATED_DRIFT + _uncertainty(times, gaps):
        raise InputError(
            f"its times give {measured:.1f} Hz, but the stated rate is {sfreq:g} Hz. Correct the rate; if the times "
            f"are wrong, add {table.label(columns.time or 0)} to 'exclude_channels'."
        )
    elif not sfreq:
        sfreq = nominal_rate(measured)
        notes.append(Assumption(f"No rate is stated; the time stamps give {sfreq:g} Hz. To declare it, set 'sfreq'."))
    gaps = np.union1d(gaps, skips)
    return sfreq, gaps, steady_clock(times, gaps)


def _uncertainty(times: NDArray[np.float64], gaps: NDArray[np.intp]) -> float:
    """The share by which coarse stamps can put the measured rate off."""
    steps = np.delete(np.diff(times), gaps - 1)
    return float(2 * np.ptp(steps) / steps.sum())


def _times(table: Table, column: int) -> NDArray[np.float64]:
    """Numbers as they are; dates and clock times as seconds from the first."""
    import pandas as pd

    if ":" in str(table.cells[column].iloc[0]):
        # The date is left aside: its order of day and month is unknown, and no run lasts a day.
        clock = pd.Series(table.texts(column)).str.extract(r"(?:(\d\d?):)?(\d\d?):(\d\d(?:[.,]\d+)?)")
        hours, minutes, seconds = (clock[part].str.replace(",", ".").astype(float).to_numpy() for part in range(3))
        times = np.nan_to_num(hours) * 3600 + minutes * 60 + seconds
        times = (
            np.unwrap(times, period=3600 if np.isnan(hours[0]) else 12 * 3600) if np.isfinite(times).all() else times
        )
    else:
        times = table.numbers(column)
    if not np.isfinite(times).all():
        raise table.error(int(np.isfinite(times).argmin()), f"{table.label(column)} holds no time. Correct the row.")
    return times


def _counts_rows(times: NDArray[np.float64]) -> bool:
    """0, 1, 2 may be sample numbers as well as milliseconds."""
    return bool(times[0] in (0, 1) and np.mean(np.diff(times) == 1) > 0.9)


def _unit_of_time(per_unit: float, sfreq: float | None) -> float:
    """In seconds. The likely rates span a factor of 1000, so only one unit fits."""
    low, high = (sfreq / 30, sfreq * 30) if sfreq else _LIKELY_RATES
    for seconds in (1.0, 1e-3, 1e-6, 1e-9):
        if low <= per_unit / seconds < high:
            return seconds
    raise InputError("its times fit no usual sampling rate. Add their unit to the header, as in 'time (ms)'.")


def _counter_skips(counter: NDArray[np.float64]) -> NDArray[np.intp]:
    """Where a sample counter, which may wrap around, shows that samples were lost."""
    steps = np.diff(counter)
    step = np.median(steps)
    if not step > 0:
        return np.array([], dtype=np.intp)
    wraps = (counter[:-1] == counter.max()) & (counter[1:] == counter.min())
    skips = (steps != step) & (steps != 0) & ~wraps
    return np.flatnonzero(skips) + 1 if skips.mean() < 0.1 else np.array([], dtype=np.intp)
