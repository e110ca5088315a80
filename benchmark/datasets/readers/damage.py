"""Evidence that the samples of a binary file are no longer those that were recorded. Its header may be intact."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmark.errors import InputError

_FEWEST_SIGNS = 20
_START = 1 << 20  # bytes that are searched for the traces of a copy as text
_PIECES, _PIECE = 8, 12_000  # and of the pieces that are spread over the file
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
    if (lost := data.count("\ufffd".encode())) >= max(_FEWEST_SIGNS, len(data) / 100):
        raise InputError(
            f"is damaged: {lost} bytes among the samples of {path.name} were replaced by the sign for an unknown "
            f"letter, so it was saved as text. {_AGAIN}"
        )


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
