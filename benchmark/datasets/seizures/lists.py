"""Reads the seizure annotations of CHB-MIT, Siena and TUSZ. A doubtful line is an error, never "no seizure"."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from benchmark.datasets.seizures.spans import Seizure, merged
from benchmark.definitions.layout import header_key, split
from benchmark.definitions.text import read_text
from benchmark.errors import InputError, Unsuitable

DAY = 86400
_CLOCK = re.compile(r"(?<![\d.:])(\d ?\d|\d)[.:](\d\d)[.:](\d\d)(?!\d)")  # Siena has "16:13.23" and "1 6.49.25"
_TUSZ_SEIZURES = {"seiz", "fnsz", "gnsz", "spsz", "cpsz", "absz", "tnsz", "cnsz", "tcsz", "atsz", "mysz"}
_TUSZ_COLUMNS = ("start_time", "stop_time", "label")


@dataclass
class Listed:
    """What a patient's list says about one file."""

    name: str
    line: int
    clock: int | None = None
    """The time of day at which it starts, in seconds."""
    duration: int | None = None
    seizures: list[Seizure] = field(default_factory=list)
    """From the listed start. An end that cannot be right is infinite."""
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _Line:
    path: Path
    number: int
    key: str
    value: str

    def error(self, text: str) -> InputError:
        return InputError(f"{self.path}, line {self.number}: {text}")

    def clocks(self) -> list[int]:
        found = [[int(part.replace(" ", "")) for part in parts] for parts in _CLOCK.findall(self.value)]
        if not found or any(hours >= 48 or minutes > 59 or seconds > 59 for hours, minutes, seconds in found):
            raise self.error(f"{self.value!r} is no time of day. Write it as hours:minutes:seconds.")
        return [(3600 * hours + 60 * minutes + seconds) % DAY for hours, minutes, seconds in found]

    def amount(self) -> float:
        if not (found := re.fullmatch(r"(\d+(?:\.\d+)?)\s*(s|secs?|seconds?)?", self.value, re.IGNORECASE)):
            raise self.error(f"{self.value!r} is no number. Correct it.")
        return float(found[1])


def read_chb_mit(path: Path) -> list[Listed]:
    """A `chbNN-summary.txt`: each file with its seizures, in seconds from its start."""
    files = []
    for head, lines in _blocks(path):
        entry, stated = Listed(head.value, head.number), None
        starts, ends = _seizure_lines(lines)
        for line in lines:
            if line.key == "number of seizures in file":
                stated = line.amount()
            elif line.key == "file start time":
                entry.clock = line.clocks()[0]
            elif line.key == "file end time" and entry.clock is not None:
                entry.duration = (line.clocks()[0] - entry.clock) % DAY
        if not stated == len(starts) == len(ends):
            count = "no number of" if stated is None else f"{stated:g}"
            raise head.error(
                f"{entry.name} states {count} seizures, with {len(starts)} start and {len(ends)} end times. "
                "Correct the summary, or copy it again."
            )
        for start, end in zip(starts, ends, strict=True):
            _add(entry, start.amount(), end.amount(), end)
        files.append(entry)
    return files


def read_siena(path: Path) -> list[Listed]:
    """A `Seizures-list-PNxx.txt`, whose times are all times of day. A file may be named once for each seizure."""
    files: dict[str, Listed] = {}
    for head, lines in _blocks(path):
        entry = files.setdefault(head.value.casefold(), Listed(head.value, head.number))
        starts, ends = _seizure_lines(lines)
        for line in lines:
            if line.key == "registration start time" and entry.clock is None:
                entry.clock = line.clocks()[0]
            elif line.key == "registration end time" and entry.clock is not None and entry.duration is None:
                entry.duration = (line.clocks()[0] - entry.clock) % DAY
        if entry.clock is None or not starts or len(starts) != len(ends):
            raise head.error(
                f"{entry.name} needs a 'Registration start time', and a start and an end time for each seizure. "
                "Correct the list, or copy it again."
            )
        for start, end in zip(starts, ends, strict=True):
            onsets, stops = ([(time - entry.clock) % DAY for time in line.clocks()] for line in (start, end))
            if len(onsets) + len(stops) > 2:
                entry.notes.append(f"{path}, line {start.number}: of several times, the widest span was taken.")
            _add(entry, min(onsets), max(stops), end)
    return list(files.values())


def read_tusz(path: Path) -> tuple[Seizure, ...]:
    """A `.csv_bi`, `.csv`, `.tse_bi` or `.tse` file. Whatever its rows do not cover is background."""
    lines = [(n, line.strip()) for n, line in enumerate(read_text(path).splitlines(), 1) if line.strip(" \t,;")]
    lines = [(number, line) for number, line in lines if not line.lstrip('"').startswith("#")]
    if not lines:
        raise InputError(f"{path}: is empty. Copy it again.")
    (top, header), rows = lines[0], lines[1:]
    separator = max(",;\t", key=header.count)
    if header.casefold().startswith("version"):
        columns, table = [0, 1, 2], [line.split() for _, line in rows]
    else:
        names, *table = (split(line, separator) for _, line in lines)
        names = list(map(header_key, names))
        if not set(_TUSZ_COLUMNS) <= set(names):
            raise InputError(f"{path}, line {top}: lacks the columns {', '.join(_TUSZ_COLUMNS)}. Copy it again.")
        columns = [names.index(name) for name in _TUSZ_COLUMNS]
        if uneven := [number for (number, _), row in zip(rows, table, strict=True) if any(row[len(names) :])]:
            raise InputError(f"{path}, line {uneven[0]}: has more cells than the header. Copy it again.")
    if not rows:
        raise Unsuitable(f"{path}: has no row, not even one of background. Copy it again.")
    seizures = []
    for (number, text), row in zip(rows, table, strict=True):
        try:
            start, stop = (float(row[column].replace(",", "," if separator == "," else ".")) for column in columns[:2])
            label = row[columns[2]].casefold()
        except (ValueError, IndexError):
            start, stop, label = math.nan, math.nan, ""
        if not 0 <= start <= stop < math.inf:
            raise InputError(f"{path}, line {number}: {text!r} is no start, stop and label. Correct it.")
        if label in _TUSZ_SEIZURES:
            seizures.append(Seizure(start, stop))
        elif label != "bckg":
            raise InputError(f"{path}, line {number}: the label {label!r} is neither a seizure nor bckg. Correct it.")
    return merged(seizures)


def _seizure_lines(lines: list[_Line]) -> list[list[_Line]]:
    """Those with a start, and those with an end."""
    patterns = [rf"(seizure ?\d* ?)?{edge} time" for edge in ("start", "end")]
    return [[line for line in lines if re.fullmatch(pattern, line.key)] for pattern in patterns]


def _add(entry: Listed, onset: float, end: float, line: _Line) -> None:
    late = entry.duration is not None and onset <= entry.duration < end
    if end < onset or late:
        fault = "after its recording has stopped" if late else "before it starts"
        entry.notes.append(
            f"{line.path}, line {line.number}: a seizure of {entry.name} ends at {line.value}, {fault}. That time "
            "was not used, and nothing after the onset is labelled in this file."
        )
        end = math.inf
    entry.seizures.append(Seizure(onset, end))


def _blocks(path: Path) -> Iterator[tuple[_Line, list[_Line]]]:
    """Each `File name:` line, with the `key: value` lines up to the next one."""
    blocks: list[list[_Line]] = []
    for number, text in enumerate(read_text(path).splitlines(), 1):
        key, _, value = " ".join(text.split()).partition(":")
        line = _Line(path, number, key.strip().casefold(), value.strip())
        if line.key == "file name":
            blocks.append([line])
        elif blocks:
            blocks[-1].append(line)
        elif line.key.endswith(("start time", "end time")):
            raise line.error("gives a time before any 'File name:'. Correct the list, or copy it again.")
    if not blocks:
        raise InputError(f"{path}: has no line 'File name:', so it is no list of seizures. Copy it again.")
    return ((head, lines) for head, *lines in blocks)
