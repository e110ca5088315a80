"""Works out how a text table is laid out: its delimiter, decimal mark and header row."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from benchmark.definitions.text import name_key

COMMENT_MARKS = ("#", "%", "//", "```")
WHITESPACE = " "

_SAMPLE = 200  # lines
_NUMBER = re.compile(r"[-+−]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?")
_COMMA_NUMBER = re.compile(r"[-+−]?(\d*|\d{1,3}(\.\d{3})+),\d+([eE][-+]?\d+)?")
_THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True)
class Layout:
    delimiter: str
    decimal: str
    names: tuple[str, ...] | None
    """None if the table has no header."""
    width: int
    first_row: int
    """Index of the line where the data starts."""


def header_key(name: str) -> str:
    """What all spellings of a column's name share: ` Fit Time` gives `fit_time`."""
    return re.sub(r"[\s_-]+", "_", name_key(name).strip())


def could_be_thousands(cell: str) -> bool:
    """Whether a number reads both ways, as `1,234` and `1.234` do."""
    return bool(_THOUSANDS.fullmatch(cell))


def find_layout(lines: Sequence[str], expect: Collection[str] = ()) -> Layout | None:
    """The layout, or None if the lines hold no table. A row with names from `expect` is the likeliest header."""
    sample: dict[int, str] = {}
    declared = None
    for number, line in enumerate(lines):
        if not sample and (hint := re.fullmatch(r'"?sep=(.)"?', line.strip(" "), re.IGNORECASE)):
            declared = hint[1]
        elif re.search(r"[^\s,;|\"]", line) and not line.lstrip('" ').startswith(COMMENT_MARKS):
            sample[number] = line
            if len(sample) == _SAMPLE:
                break
    if not sample:
        return None
    delimiter = declared or _delimiter(list(sample.values()))
    rows = {number: split(line, delimiter) for number, line in sample.items()}
    usual = _usual_length(list(rows.values()))
    width = max(len(_trimmed(row)) for row in rows.values() if len(row) == usual)
    start = _first_full_row(rows, width, {header_key(name) for name in expect})
    decimal = _decimal([cell for number, row in rows.items() if number >= start for cell in row], delimiter)
    if not _is_data(rows[start]) or _numbers_columns(rows[start], rows.get(start + 1, [])):
        names = _trimmed(rows[start])
        return Layout(delimiter, decimal, tuple(names), len(names), start + 1)
    # NumPy writes the header as a comment.
    above = lines[start - 1].strip() if start else ""
    names = _trimmed(split(above.lstrip("#%/ "), delimiter)) if above.startswith(COMMENT_MARKS) else []
    is_header = len(names) == width > 1 and not _is_data(names) and "=" not in above
    return Layout(delimiter, decimal, tuple(names) if is_header else None, width, start)


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == WHITESPACE:
        line = line.replace("\t", " ").strip()
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]
    except csv.Error:
        return [line]


def _delimiter(lines: list[str]) -> str:
    scores = {}
    for delimiter in "\t;|,":
        rows = [row for line in lines if len(row := split(line, delimiter)) > 1]
        if 2 * len(rows) < len(lines):
            continue
        if delimiter != "," and any(_COMMA_NUMBER.fullmatch(cell) for row in rows for cell in row):
            return delimiter
        usual = _usual_length(rows)
        scores[delimiter] = len(rows) + sum(len(row) == usual for row in rows)
    spaced = [row for line in lines if len(row := split(line, WHITESPACE)) > 1]
    if 2 * len(spaced) > len(lines) and _usual_length(spaced) == len(spaced[-1]):
        numbers = [cell for cell in spaced[-1] if _NUMBER.fullmatch(cell)]
        only_decimal_commas = set(scores) == {","} and all(map(_COMMA_NUMBER.fullmatch, spaced[-1]))
        if (numbers and not scores) or only_decimal_commas:
            return WHITESPACE
    return max(scores, key=scores.__getitem__, default=",")


def _usual_length(rows: list[list[str]]) -> int:
    return max(Counter(map(len, rows)).items(), key=lambda item: item[::-1])[0]


def _trimmed(row: list[str]) -> list[str]:
    return row[: max((index + 1 for index, cell in enumerate(row) if cell), default=0)]


def _first_full_row(rows: dict[int, list[str]], width: int, expected: set[str]) -> int:
    """The header, or the first row of data. Titles above it fill fewer cells."""
    hits = {number: len(expected.intersection(map(header_key, row))) for number, row in rows.items()}
    best = max(hits, key=hits.__getitem__)
    if hits[best] > 1:
        return best
    for number, row in rows.items():
        filled = sum(map(bool, row))
        # Data ends the search even if its last cells are empty: no row of it may be passed over as a title.
        if (len(_trimmed(row)) >= width and 2 * filled >= width) or (_is_data(row) and 2 * filled > width):
            is_under_header = best < number and any(map(_NUMBER.fullmatch, row))
            is_title = best > number and not _is_data(row) and not any(map(_NUMBER.fullmatch, rows[best]))
            return best if hits[best] and (is_under_header or is_title) else number
    return next(iter(rows))


def _is_data(row: list[str]) -> bool:
    """A row that starts with a number, and is mostly numbers. A header may name its channels 1, 2, 3."""
    cells = [cell for cell in row if cell]
    numbers = [bool(_NUMBER.fullmatch(cell)) for cell in cells]
    return bool(cells) and numbers[0] and 2 * sum(numbers) >= len(cells)


def _numbers_columns(row: list[str], following: list[str]) -> bool:
    """Whether the row is 0, 1, 2, ... above measurements, as pandas heads columns that have no names."""
    counts = [int(cell) for cell in row if cell.isdecimal()]
    is_count = len(counts) > 2 and counts[0] < 2 and counts == list(range(counts[0], counts[0] + len(counts)))
    return is_count and not re.search(r"[.,]", "".join(row)) and bool(re.search(r"\d[.,]\d", " ".join(following)))


def _decimal(cells: list[str], delimiter: str) -> str:
    commas = [cell for cell in cells if "," in cell and _COMMA_NUMBER.fullmatch(cell)]
    if any(not could_be_thousands(cell) for cell in commas):
        return ","
    points = any("." in cell and _NUMBER.fullmatch(cell) for cell in cells)
    return "," if commas and delimiter == ";" and not points else "."
