"""Finds the device that wrote a signal table, and names the columns where its files do not."""

import re
from dataclasses import replace

import numpy as np

from benchmark.datasets.readers.devices import DEVICES, Device
from benchmark.datasets.readers.timing import nearest_rate, pauses_in, span_rate, unix_unit
from benchmark.datasets.readers.values import role_of
from benchmark.definitions.tables import Table
from benchmark.errors import InputError

_BOARD_SIZES = (16, 8, 4)  # channels, for an OpenBCI file that does not state them


def recognise(table: Table) -> tuple[Table, Device | None, list[str]]:
    """The table without rows that are no samples, its device if that is known, and a header for each column."""
    above, names = "\n".join(table.preamble).replace("\xa0", " "), table.layout.names
    index = ["Index"] if names and names[0] in ("", "Unnamed: 0") else []
    if names and names[len(index) :] == tuple(map(str, range(len(names) - len(index)))):
        names = None  # as pandas heads columns that have no names
    headers = list(table.layout.names or (f"Ch{number + 1}" for number in range(table.layout.width)))
    for device in DEVICES:
        if device.sign and re.search(device.sign, above, re.IGNORECASE):
            if device.counted:
                return _by_count(table, device, above)
            labels = re.search(device.labels, above, re.IGNORECASE) if device.labels and not names else None
            if labels and len(headers := _words(labels[1])) != table.layout.width:
                raise InputError(f"names {len(headers)} columns but has {table.layout.width}. Export it again.")
            if labels and device.sensors and (sensors := re.search(device.sensors, above, re.IGNORECASE)):
                for at, sensor in enumerate(reversed(_words(sensors[1])[-len(headers) :]), 1):
                    headers[-at] = f"{sensor} {headers[-at]}"
            return table, device, headers
        if not names and _has_columns_of(table, device, own := [*index, *device.columns]):
            return table, device, own
    return table, None, headers


def _words(text: str) -> list[str]:
    return re.findall(r'[^\s,"]+', text)


def _is_numeric(table: Table, column: int) -> bool:
    """A spreadsheet may have put thousands marks into its numbers."""
    try:
        return table.cells[column].dtype.kind in "fiu" or bool(np.isfinite(table.numbers(column)).any())
    except InputError:
        return False


def _has_columns_of(table: Table, device: Device, headers: list[str]) -> bool:
    if not device.columns or len(headers) != table.layout.width:
        return False
    counter = headers.index("Counter")
    if not _is_numeric(table, counter) or role_of(table.numbers(counter)) != "counter":
        return False
    if "Timestamp" not in headers:
        return True
    column = headers.index("Timestamp")
    if not _is_numeric(table, column) or not (seconds := unix_unit(times := table.numbers(column))):
        return False
    times = times[np.isfinite(times)] * seconds
    return nearest_rate(span_rate(times, pauses_in(times)), device.rates, device.drift) is not None


def _by_count(table: Table, device: Device, above: str) -> tuple[Table, Device, list[str]]:
    """A counter, the channels, then other sensors and stamps in an order that depends on the version."""
    if not table.cells.iloc[0].astype(str).str.strip(" 0.,").any():
        table = replace(table, cells=table.cells.iloc[1:])  # version 5 writes a row of zeros first
    width, own = table.layout.width, table.layout.names
    unix = [at for at in range(width) if _is_numeric(table, at) and unix_unit(table.numbers(at))]
    clocks = [at for at in range(width) if len(table.cells) and ":" in str(table.cells[at].iloc[-1])]
    if stated := re.search(device.counted, above, re.IGNORECASE):
        count = int(stated[1])
    else:
        room = min([width, *unix, *clocks]) - 1
        count = next((size for size in _BOARD_SIZES if size <= room), room)
    if width <= count:
        raise InputError(f"states {count} channels but has {width} columns. Export it again.")
    rest = own[count + 1 :] if own else [f"Other {number}" for number in range(width - count - 1)]
    headers = ["Counter", *(f"EXG Channel {number}" for number in range(count)), *rest]
    for at in clocks:
        headers[at] = "Date" if unix else "Timestamp"
    for at in unix[-1:]:
        headers[at] = "Timestamp"
        if at + 1 < width and at + 1 not in clocks and headers[at + 1].startswith("Other"):
            headers[at + 1] = "Marker Channel"  # which version 5 writes, but does not name
    return table, device, headers
