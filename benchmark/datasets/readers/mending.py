"""Makes a plain table of the exports that are none as they stand."""

import re

_SAMPLE = 200  # lines
_SPACED = re.compile(r"(-?\d+(,\d+)?, )+[^,]*(,\d+)?(, \d+)?,?\s*")
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")
_OSC_EEG = re.compile(r"[\d.]+, ?[^,]*/muse/eeg,")


def mend(lines: list[str]) -> list[str]:
    """The lines of any other file are returned as they are."""
    if any(map(_OSC_EEG.match, lines[: 10 * _SAMPLE])):
        return _of_osc_log(lines)
    rows = [line for line in lines[:_SAMPLE] if line.lstrip("-")[:1].isdigit()]
    # A program that joins cells with ", " on a computer that writes decimal commas: `7, 12,34, -5,67`.
    if rows and all(len(_DECIMAL_COMMA.findall(row)) > 1 and _SPACED.fullmatch(row) for row in rows[:-1] or rows):
        return mend([_DECIMAL_COMMA.sub(".", line) for line in lines])
    if any("optional columns at end" in line for line in lines[:10]) and len({row.count(",") for row in rows[:-1]}) > 1:
        # OpenBCI's early GUI writes the accelerometer only where it was sampled. A last row may be cut short.
        most = max(row.count(",") for row in rows)
        return [*(line + "," * (most - line.count(",")) * line[:1].isdigit() for line in lines[:-1]), lines[-1]]
    return lines


def _of_osc_log(lines: list[str]) -> list[str]:
    """MusePlayer writes each message in a row: its time, its address and its values. Others than Muse's are markers."""
    rows = ["timestamp,TP9,AF7,AF8,TP10,OSC address"]
    for line in lines:
        time, address, *values = [cell.strip() for cell in line.split(",")] if "," in line else ["", "/muse/"]
        if address.endswith("/muse/eeg"):
            rows.append(",".join([time, *values[:4], ""]))
        elif address.endswith("/muse/annotation") and values:
            rows.append(f"{time},,,,,{values[0]}")
        else:
            rows.append("" if "/muse/" in address else f"{time},,,,,{address}")
    if "" in rows[:-1]:
        rows.remove("")  # in the header's place, so that later lines keep their numbers
    return rows
