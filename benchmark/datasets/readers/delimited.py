"""Signals in text tables: one row a sample, as headsets' programs and spreadsheets write them."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmark.datasets.readers.clocks import timing
from benchmark.datasets.readers.columns import Columns, sort_columns, without_unit_row
from benchmark.datasets.readers.contents import Continuous, Hints
from benchmark.datasets.readers.devices import Device
from benchmark.datasets.readers.marker_columns import marks_of_column
from benchmark.datasets.readers.marks import mark_gaps, runs_of
from benchmark.datasets.readers.mending import mend
from benchmark.datasets.readers.naming import channel_names, is_electrode, raw_of
from benchmark.datasets.readers.recognition import recognise
from benchmark.datasets.readers.units import Assumption, sampled_amplitude, to_volts, unit_name
from benchmark.datasets.readers.values import REASONS, listed_by_role, note_about
from benchmark.definitions.tables import Table, open_table
from benchmark.errors import InputError

_LEAST_MICROVOLTS = 1e-3  # a device's file with less than this was rescaled after it was saved


def read_delimited(path: Path, hints: Hints) -> Continuous:
    expected = ["timestamps", "timestamp", "time", "marker", "marker0", *hints.exclude_channels]
    table = open_table(path, expect=expected, mostly_numbers=True, mend=mend)
    if table.ends_mid_row:
        raise table.error(-1, "the file ends in the middle of a row. Copy it again, or delete that last line.")
    table, stated_units = without_unit_row(table)
    if len(table.cells) < 2:
        raise InputError("holds no signal: it needs a column of numbers a channel, and a row a sample. Check the file.")
    notes: list[str] = []
    if _has_a_row_a_channel(table):
        cells = table.cells.T.set_axis(range(len(table.cells)), axis=1)
        table = replace(table, cells=cells, layout=replace(table.layout, names=None, width=len(table.cells)))
        stated_units = [""] * table.layout.width
        notes.append(Assumption("The table is far wider than long, so each row was taken as a channel."))
    table, device, headers = recognise(table)
    columns = sort_columns(table, device, headers, stated_units, hints)
    names = _channel_names(columns, hints)
    signals = columns.having("signal")
    left_out = {columns.names[at]: role for at, role in columns.roles.items() if role in REASONS and at != columns.time}
    eeg = [at for at, name in enumerate(names) if hints.kind_of(name, columns.names[signals[at]]) == "eeg"]
    if not signals:
        found = f"Its columns are {listed}" if (listed := listed_by_role(left_out)) else "It has no column of numbers"
        raise InputError(
            f"is not raw EEG: it holds no signal. {found}. Export the raw samples, a row each; if a column is EEG "
            "after all, name it under 'eeg_channels'."
        )
    if len(signals) == 1:
        _refuse_stacked_channels(table, columns)
    notes += [Assumption(f"Read as an export of {device.name}.")] if device else []
    notes += note_about(left_out)

    data = np.stack([table.numbers(column) for column in signals])
    is_sample = _sample_rows(table, columns, data)
    samples, data = replace(table, cells=table.cells[is_sample]), data[:, is_sample]
    if len(samples.cells) < 2:
        raise InputError(f"is not raw EEG: the columns {', '.join(names)} are empty. Export the raw samples too.")
    sfreq, gaps, clock = timing(samples, columns, device, hints, notes)
    notes += _flagged_rows(samples, columns, device)
    missing = _bridge_missing(data, eeg, names)
    usual = _unit_of(device, data, sfreq, eeg)
    notes += to_volts(data, sfreq, {at: hints.unit or unit_name(columns.units[signals[at]]) or usual for at in eeg})

    kinds = [hints.kind_of(name, columns.names[at]) for name, at in zip(names, signals, strict=True)]
    raw = raw_of(data, names, sfreq, kinds)
    notes += mark_gaps(raw, gaps.tolist())
    if missing.any():
        starts, lengths = runs_of(missing)
        raw.annotations.append(starts[missing[starts]] / sfreq, lengths[missing[starts]] / sfreq, "BAD_missing")
        line = samples.cells.index[missing.argmax()]
        notes.append(f"{missing.sum()} row(s) lack a value, the first on line {line}. They are marked as bad.")
    marks = {columns.names[at]: marks_of_column(table, at, is_sample, device, sfreq, clock) for at in columns.markers}
    passed_over = [name for at, name in enumerate(columns.names) if at not in signals]
    return Continuous(raw=raw, marks=marks, notes=notes, clock=clock, excluded=passed_over, is_renamed=True)


def _has_a_row_a_channel(table: Table) -> bool:
    """As NumPy and MATLAB save (channels, samples). No cap has so many electrodes for so few samples."""
    rows, width = table.cells.shape
    is_bare = all(map(str.isdecimal, table.layout.names or ()))
    is_wide = width > rows and (width > 512 or width > max(64, 8 * rows))
    return is_bare and is_wide and all(kind.kind in "fiu" for kind in table.cells.dtypes)


def _refuse_stacked_channels(table: Table, columns: Columns) -> None:
    """With one row for each channel and sample, all channels would be read as one."""
    for at in columns.having("text"):
        names = sorted(set(table.texts(at)))
        if len(names) > 1 and 2 * sum(map(is_electrode, names)) > len(names) and not set(names) <= {"T0", "T1", "T2"}:
            raise InputError(
                f"has its channels one below the other: {table.label(at)} holds {', '.join(names[:4])}. Save it with "
                "a column a channel and a row a sample; if those are events, name the column with 'events_from'."
            )


def _channel_names(columns: Columns, hints: Hints) -> list[str]:
    """`channels` names the signals; or also the columns that look like signals at first; or all columns."""
    signals, given = columns.having("signal"), hints.channels
    if given and len(given) != len(signals):
        if len(given) == len(flat := columns.having("signal", "constant")):
            columns.roles |= dict.fromkeys(signals := flat, "signal")
        else:
            lively = ("signal", "name", "device", "counter", "held", "motion")
            for named in (columns.having(*lively), columns.having(*lively, "constant"), sorted(columns.roles)):
                if len(named) == len(given):
                    channel_names(len(named), given, [columns.names[at] for at in named])
                    for at, name in zip(named, given, strict=True):
                        columns.names[at] = name
                    return [columns.names[at] for at in signals]
    return channel_names(len(signals), given, [columns.names[at] for at in signals])


def _sample_rows(table: Table, columns: Columns, data: NDArray[np.float64]) -> NDArray[np.bool_]:
    """A row with no signal is a lost sample, unless it is there for a marker or for another sensor."""
    is_blank = np.isnan(data).all(axis=0)
    if not is_blank.any() or is_blank.all():
        return np.asarray(~is_blank)
    filled = table.cells.drop(columns=columns.having("signal")).notna().to_numpy()
    is_occasional = filled[~is_blank].mean(axis=0) < 0.5
    return np.asarray(~(is_blank & filled[:, is_occasional].any(axis=1)))


def _flagged_rows(table: Table, columns: Columns, device: Device | None) -> list[str]:
    """A note about the samples that were lost on the way, and that the device's program has filled in."""
    pattern, value = device.filled_in if device else ("", 0)
    for at, name in enumerate(columns.names):
        if pattern and re.fullmatch(pattern, name, re.IGNORECASE) and (rows := table.cells[at] == value).any():
            return [
                f"By {name!r}, {rows.sum()} sample(s) were not received but filled in, the first on line "
                f"{rows.idxmax()}. They are used as they are."
            ]
    return []


def _unit_of(device: Device | None, data: NDArray[np.float64], sfreq: float, eeg: list[int]) -> str | None:
    if device and eeg and not 0 < sampled_amplitude(data, sfreq, eeg) < _LEAST_MICROVOLTS:
        return device.unit
    return None


def _bridge_missing(data: NDArray[np.float64], eeg: list[int], names: list[str]) -> NDArray[np.bool_]:
    """Interpolate over empty cells, since a filter would spread one NaN over the run. Returns the rows concerned."""
    absent = ~np.isfinite(data)
    for at in np.flatnonzero(absent.any(axis=1)):
        known = np.flatnonzero(~absent[at])
        if at in eeg and 2 * len(known) < data.shape[1]:
            raise InputError(f"most cells of column {names[at]!r} are empty. Add it to 'exclude_channels'.")
        data[at] = np.interp(np.arange(data.shape[1]), known, data[at, known]) if known.size else 0
    return np.asarray(absent[eeg].any(axis=0))
