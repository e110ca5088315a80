"""Sorts the columns of a signal table into time, counter, markers and signals: by device, by name, then by values."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from benchmark.datasets.readers.contents import Hints
from benchmark.datasets.readers.devices import Device
from benchmark.datasets.readers.naming import is_electrode, is_named, is_numbered, kind_of
from benchmark.datasets.readers.timing import unix_unit
from benchmark.datasets.readers.units import unit_name
from benchmark.datasets.readers.values import MOST_CODES, role_of, roles_of, with_flat_electrodes
from benchmark.definitions.layout import header_key
from benchmark.definitions.tables import Table, as_number
from benchmark.errors import InputError

SECONDS = {"s": 1.0, "sec": 1.0, "secs": 1.0, "seconds": 1.0, "ms": 1e-3, "msec": 1e-3, "milliseconds": 1e-3}
SECONDS |= {"us": 1e-6, "μs": 1e-6, "ns": 1e-9}

_TIME = re.compile(r"(lsl_|unix_)?(time_?(stamps?)?|times|date_?time)(:.*)?|t|seconds")
_COUNTER = re.compile(
    r"(eeg\.)?((samples?|packets?)(_?(index|number|num|id|count|counter))?|index|counter|cnt|n|unnamed:_0|)"
)
_BOOKKEEPING = re.compile(r"(subject|participant|session|run|block|trial|epoch)(_?(id|number))?|id|date|sampling_rate")
_CLOCK_TIME = re.compile(r"(.*[ T])?\d\d?:\d\d:\d\d([.,]\d+)?\s*([AP]M|Z|[-+]\d\d:?\d\d)?")


@dataclass
class Columns:
    names: list[str]
    """Of all columns."""
    units: list[str]
    roles: dict[int, str] = field(default_factory=dict)
    """`signal`, `marker`, `excluded`, `time`, `text`, `empty`, `bookkeeping`, or why its values are no EEG."""
    markers: list[int] = field(default_factory=list)
    time: int | None = None
    counter: int | None = None

    def having(self, *roles: str) -> list[int]:
        return [at for at, role in sorted(self.roles.items()) if role in roles]


def split_unit(header: str) -> tuple[str, str]:
    """`C3 (uV)`, `C3 [uV]` and `C3_uV` all give `C3` and `uV`. A header with no known unit is left whole."""
    found = re.fullmatch(r"(.+?)\s*(?:[(\[]\s*(\w+)\s*[)\]]|[_/ ](\w+))", header.strip())
    found = found or re.fullmatch(r"([Tt]ime(?:[Ss]tamp)?)()(Ms|Us|Ns|Sec)", header.strip())
    unit = (found[2] or found[3]) if found else ""
    return (found[1], unit) if found and (unit_name(unit) or unit.casefold() in SECONDS) else (header, "")


def without_unit_row(table: Table) -> tuple[Table, list[str]]:
    """Take off a row of units under the header."""
    first = [str(cell).strip(" ()[]") for cell in table.cells.iloc[0]]
    if not any(cell.lstrip("+-−.,")[:1].isdigit() for cell in first):
        return replace(table, cells=table.cells.iloc[1:]), first
    return table, [""] * len(first)


def sort_columns(table: Table, device: Device | None, headers: list[str], units: list[str], hints: Hints) -> Columns:
    """`units` are those of a row under the header."""
    parts = [split_unit(header) for header in headers]
    columns = Columns([name for name, _ in parts], [own or row for (_, own), row in zip(parts, units, strict=True)])
    is_bare = not table.layout.names or all(name.isdecimal() for name in table.layout.names if name)
    numbers: dict[int, NDArray[np.float64]] = {}
    for at, name in enumerate(columns.names):
        positional = [f"Ch{at + 1}", f"column {at + 1}"] if not table.layout.names else []
        spellings = [name, headers[at], *positional, *(table.layout.names or ())[at : at + 1]]
        role, chosen = _role_by_name(name, spellings, device, hints)
        if role == "signal" and device and not is_electrode(chosen) and table.cells[at].dtype.kind not in "fiu":
            role = "text" if isinstance(_numbers_or_role(table, at), str) else role  # a remark that was added
        if role:
            columns.roles[at], columns.names[at] = role, chosen
        elif isinstance(found := _numbers_or_role(table, at), str):
            columns.roles[at] = found
        else:
            numbers[at] = found
    electrodes = {at for at in numbers if is_electrode(columns.names[at])}
    judged = roles_of(numbers, electrodes)
    is_open = not device or device.any_sensor
    if is_open and (is_bare or device):
        judged = with_flat_electrodes(judged)
    axes = {at for at in numbers if header_key(columns.names[at]) in ("x", "y", "z")}
    for at, role in judged.items():
        if role == "signal" and (not is_open or hints.eeg_channels):
            judged[at] = "unchosen" if is_open else "device"
        elif role == "signal" and at in axes and len(axes) > 1 and len(numbers) > len(axes):
            judged[at] = "name"
        elif role == "constant" and not (is_bare or device) and is_numbered(columns.names[at]):
            judged[at] = "signal"
    columns.roles |= judged
    if device and device.reference and (stated := re.search(device.reference, "\n".join(table.preamble), re.I)):
        for at in columns.having("signal") if not hints.eeg_channels else ():
            if is_named(columns.names[at], [stated[1]]) and role_of(table.numbers(at)) == "constant":
                columns.roles[at] = "reference"
    columns.time = _time_column(table, columns, is_bare)
    counters = [at for at in columns.having("count", "counter") if table.cells[at].dtype.kind in "fiu"]
    columns.counter = min(counters, key=lambda at: columns.roles[at] != "count", default=None)
    columns.markers = _marker_columns(table, columns, device, is_bare)
    return columns


def _role_by_name(name: str, spellings: list[str], device: Device | None, hints: Hints) -> tuple[str | None, str]:
    """The role, if a name tells it, and the name that the column then has."""
    key = header_key(name)
    electrode = device and re.fullmatch(device.electrodes, name, re.IGNORECASE)
    channel = electrode[electrode.lastindex or 0] if electrode else name
    for spelling in [*spellings, channel]:
        if is_named(spelling, hints.exclude_channels):
            return "excluded", spelling
    if asked := next(filter(hints.holds_events, spellings), None):
        return "marker", asked
    if any(is_named(spelling, hints.eeg_channels) for spelling in [*spellings, channel]):
        return "signal", channel
    if kind_of(name) == "stim" or (device and device.markers and re.fullmatch(device.markers, name, re.IGNORECASE)):
        return "marker", name
    for role, pattern in (("time", _TIME), ("count", _COUNTER), ("bookkeeping", _BOOKKEEPING)):
        if pattern.fullmatch(key):
            return role, name
    if device and key in map(header_key, filter(None, (*device.marker_times, device.marker_ends))):
        return "bookkeeping", name
    if kind_of(name) == "misc":
        return "name", name
    if device and device.any_sensor and not hints.eeg_channels:
        return None, channel
    return ("unchosen" if hints.eeg_channels else "signal") if electrode else None, channel


def _numbers_or_role(table: Table, column: int) -> NDArray[np.float64] | str:
    cells = table.cells[column].dropna()
    if cells.empty:
        return "empty"
    if cells.dtype.kind not in "fiu":
        first = [str(cell).strip() for cell in cells.iloc[:50]]
        if 2 * len(cells) > len(table.cells) and all(map(_CLOCK_TIME.fullmatch, first)):
            return "clock"
        if 2 * sum(_is_number(cell, table.layout.decimal) for cell in first) < len(first):
            return "text"
    try:
        return table.numbers(column)
    except InputError:
        if cells.nunique() <= MOST_CODES:
            return "text"  # such as 0 between words
        raise


def _is_number(cell: str, decimal: str) -> bool:
    try:
        as_number(cell, decimal)
    except ValueError:
        return cell.strip(" -+(")[:1].isdigit() and ":" not in cell
    return True


def _time_column(table: Table, columns: Columns, is_bare: bool) -> int | None:
    """One that is named so, else one of Unix or clock times. With no header, also the first that only rises."""
    clocks = columns.having("clock")
    dated = [at for at in clocks if table.cells[at].dtype.kind not in "fiu" or unix_unit(table.numbers(at))]
    rising = [at for at in columns.having("clock", "counter") if is_bare and at not in dated]
    rising = [at for at in rising if np.all(np.diff(table.numbers(at)) >= 0)]
    # A counter of rows tells no rate.
    rising.sort(key=lambda at: columns.roles[at] == "counter")
    return next(iter([*columns.having("time"), *dated, *rising]), None)


def _marker_columns(table: Table, columns: Columns, device: Device | None, is_bare: bool) -> list[int]:
    named = columns.having("marker")
    others = columns.having("codes", "text", *(() if device or is_bare else ("constant",)))
    if device and any(table.cells[at].dtype.kind not in "fiu" or _has_codes(table.numbers(at)) for at in named):
        return named  # its switches and flags are no rivals of its markers
    return sorted([*named, *others])


def _has_codes(values: NDArray[np.float64]) -> bool:
    return role_of(values) not in ("empty", "constant")
