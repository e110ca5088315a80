"""Evidence that the samples of a binary file are no longer those that were recorded. Its header may be intact."""

import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmark.errors import InputError

_FEWEST_SIGNS = 20
_START = 1 << 20  # bytes that are searched for the traces of a copy as text
_PIECES, _PIECE = 8, 12_000  # and of the pieces that are spread over the file
_STAMP = re.compile(rb"\+\d+(\.\d*)?\x14\x14")
_AGAIN = "No setting repairs that: get the original again, and copy it as a binary file."


def refuse_if_copied_as_text(path: Path, start: int = 0) -> None:
    """FTP in text mode, Git's autocrlf and text editors change bytes. `start` is where the samples begin."""
    with path.open("rb") as file:
        file.seek(start)
        data = file.read(_START)
    feeds = data.count(b"\n")
    # A channel that is stuck at a value with these two bytes repeats them without a break.
    if feeds >= _FEWEST_SIGNS and data.count(b"\r\n") == feeds and data.count(b"\r\n\r\n\r\n") < feeds / 10:
        raise InputError(
            f"is damaged: each of the first {feeds} line feed bytes among the samples of {path.name} follows a "
            f"carriage return, so it was copied as text and its samples have shifted. {_AGAIN}"
        )
    counts = np.bincount(np.frombuffer(data, np.uint8), minlength=256)
    for gone, doubled in ((10, 13), (13, 10)):
        near = counts[[8, 9, 11, 12, 14, 15]]
        is_alone = not counts[gone] and np.count_nonzero(counts) == 255
        if is_alone and near.min() >= _FEWEST_SIGNS and counts[doubled] > 1.3 * np.median(near):
            raise InputError(
                f"is damaged: the samples of {path.name} hold every byte but {gone}, and too many of {doubled}, so "
                f"it was copied as text and its line ends were converted. {_AGAIN}"
            )
    if (lost := data.count("\ufffd".encode())) >= max(_FEWEST_SIGNS, len(data) / 100):
        raise InputError(
            f"is damaged: {lost} bytes among the samples of {path.name} were replaced by the sign for an unknown "
            f"letter, so it was saved as text. {_AGAIN}"
        )


def check_records(path: Path, start: int, size: int, count: int, stamp_at: int | None) -> list[str]:
    """Refuse an EDF or BDF file whose records have slipped or were never written, or return a note about zeros.

    There are `count` records of `size` bytes. In EDF+ each has its time at the byte `stamp_at`.
    """
    records = np.memmap(path, np.uint8, "r", start, (count, size))
    written = next((at + 1 for at in reversed(range(count)) if records[at].any()), 0)
    stamped = {}
    for at in np.unique(np.linspace(0, written - 1, _PIECES if written and stamp_at is not None else 0).astype(int)):
        record = records[at].tobytes()
        stamped[at] = bool(_STAMP.match(record, stamp_at or 0))
        if stamped[0] and not stamped[at] and _STAMP.search(record):
            raise InputError(
                f"is damaged: the time of record {at + 1} is not in its place, so bytes were lost or added before it "
                f"and its channels are mixed. {_AGAIN}"
            )
    if count - written < 2:
        return []  # a writer may pad the end
    zeros = f"last {count - written} of {count} records hold only zero bytes"
    # The last record with data may end before its time.
    if len(stamped) > 1 and all([*stamped.values()][:-1]) and count - written > count / 10:
        raise InputError(f"is damaged: its {zeros}, not even their times, as after a copy that broke off. {_AGAIN}")
    return [f"Its {zeros}. If the recording did not end early, copy it again."]


def refuse_if_garbled(path: Path, start: int, width: int, has_wide_range: bool) -> None:
    """Neighbouring samples of a recording are alike. `width` is the bytes of one, a little-endian integer.

    Noise over the whole range is damage only if that range is far wider than EEG.
    """
    count = (path.stat().st_size - start - _PIECE) // width
    shifted, random = [], []
    with path.open("rb") as file:
        for place in start + width * np.unique(np.linspace(0, count, _PIECES if count > 0 else 0).astype(int)):
            file.seek(place)
            piece = np.frombuffer(file.read(_PIECE), np.uint8)
            as_read, *others = (_usual_step(piece[shift:], width) for shift in range(width))
            # Eight bits in the upper byte alone would also look smoother when shifted.
            if as_read > max(0.002, 16 * min(others)) and np.mean(piece[::width] == 0) < 0.99:
                shifted.append(place)
            elif has_wide_range and min(as_read, *others) > 0.27:  # 0.29 for uniform noise
                random.append(place)
    for places, evidence in (
        (shifted, "its samples are noise as they stand and smooth when read a byte later, so bytes were lost or added"),
        (random, "its samples are random numbers over their whole range"),
    ):
        if len(places) > 1:
            raise InputError(f"is damaged: at byte {places[0]:,} and further on, {evidence}. {_AGAIN}")


def _usual_step(data: NDArray[np.uint8], width: int) -> float:
    """From one sample to the next, as a share of their whole range."""
    padded = np.zeros((len(data) // width, 4), np.uint8)
    padded[:, 4 - width :] = data[: len(padded) * width].reshape(-1, width)
    return float(np.median(np.abs(np.diff(padded.view("<i4")[:, 0] / 2**32))))
