"""The events in a column of a signal table."""

import numpy as np
from numpy.typing import NDArray

from benchmark.datasets.readers.contents import Mark
from benchmark.datasets.readers.devices import Device
from benchmark.datasets.readers.marks import marks_of_steps
from benchmark.datasets.readers.timing import NOWHERE, samples_at
from benchmark.definitions.tables import MISSING, Table, as_number, as_text


def marks_of_column(
    table: Table,
    column: int,
    is_sample: NDArray[np.bool_],
    device: Device | None,
    sfreq: float,
    clock: NDArray[np.float64] | None,
) -> list[Mark]:
    """A marker in a row of its own belongs to the sample that follows it."""
    codes = np.array(["" if text.casefold() in MISSING else text for text in table.texts(column)])
    samples: NDArray[np.intp] = np.cumsum(is_sample) - is_sample
    if device and device.joined_by and column == table.find(device.markers):
        return _joined(table, codes, samples, device, sfreq, clock)
    if device and device.marker_ends and (index := table.find(device.marker_ends)) is not None:
        numbers = np.nan_to_num(table.numbers(index))
        if np.any(numbers < 0) and not np.any((codes != "") & (codes != "0") & (numbers == 0)):
            return _with_ends(codes, samples, numbers, sfreq)
    trial = table.find("trial", "trial_id", "trial_number")
    restarts = None if trial is None else np.array(table.texts(trial))[is_sample]
    marks = marks_of_steps(codes[is_sample], sfreq, restarts)
    apart = [Mark(int(samples[row]), str(codes[row])) for row in np.flatnonzero(~is_sample & (codes != ""))]
    return sorted([*marks, *apart], key=lambda mark: mark.sample)


def _joined(
    table: Table,
    codes: NDArray[np.str_],
    samples: NDArray[np.intp],
    device: Device,
    sfreq: float,
    clock: NDArray[np.float64] | None,
) -> list[Mark]:
    """Several markers in a cell, with their own times and durations in two more cells."""
    beside = [[""] * len(codes) if at is None else table.texts(at) for at in map(table.find, device.marker_times)]
    marks = []
    for row in np.flatnonzero(codes != "").tolist():
        texts = str(codes[row]).split(device.joined_by)
        times, lengths = (column[row].split(device.joined_by) for column in beside)
        for at, text in enumerate(texts):
            time, length = (
                as_number(part[at], table.layout.decimal) if len(part) == len(texts) else np.nan
                for part in (times, lengths)
            )
            sample = NOWHERE if clock is None or np.isnan(time) else samples_at(np.array([time]), clock, sfreq)[0]
            marks.append(Mark(int(samples[row] if sample == NOWHERE else sample), as_text(text), np.nan_to_num(length)))
    return marks


def _with_ends(
    codes: NDArray[np.str_], samples: NDArray[np.intp], numbers: NDArray[np.float64], sfreq: float
) -> list[Mark]:
    """Each marker has a number, whose negative stands where it ends."""
    ends = {-numbers[row]: samples[row] for row in np.flatnonzero(numbers < 0)}
    return [
        Mark(int(samples[row]), str(codes[row]), float(ends.get(numbers[row], samples[row]) - samples[row]) / sfreq)
        for row in np.flatnonzero((numbers > 0) & (codes != ""))
    ]
