"""BCI2000's data files (Schalk et al. 2004): a text header, then for each sample its channels and its states.

MNE 1.13 has a reader, but it ignores the gains, the offsets, the channels' names and all states but one.
"""

import re
from pathlib import Path
from urllib.parse import unquote

import numpy as np
from numpy.typing import NDArray

from benchmark.datasets.readers.contents import Continuous, Hints, Mark
from benchmark.datasets.readers.damage import refuse_if_copied_as_text
from benchmark.datasets.readers.formats import header_text
from benchmark.datasets.readers.marks import marks_of_steps
from benchmark.datasets.readers.naming import channel_names, is_named, raw_of
from benchmark.datasets.readers.units import VOLTS, to_volts, unit_name
from benchmark.errors import InputError

_NUMBERS = {"int16": "<i2", "int32": "<i4", "float32": "<f4"}
_EVENT_STATES = ("StimulusCode", "TargetCode")
_MOST_CHANGES = 0.02  # of the samples; a state that changes more often is a clock or a cursor
_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(\D*)")


def read_bci2000(path: Path, hints: Hints) -> Continuous:
    size = path.stat().st_size
    with path.open("rb") as file:
        first = dict(re.findall(r"(\w+)=\s*(\S+)", header_text(file.readline(1000))))
        length, count = int(first["HeaderLen"]), int(first["SourceCh"])
        state_bytes = int(next(value for key, value in first.items() if key.lower().startswith("statevectorlen")))
        number = np.dtype(_NUMBERS[first.get("DataFormat", "int16")])
        frame = count * number.itemsize + state_bytes
        if min(length, count) < 1 or state_bytes < 0 or length + frame > size:
            raise InputError(
                f"is damaged or was cut short: its header claims {length:,} bytes and samples of {frame:,} bytes, "
                f"but the file has {size:,}. Copy it again."
            )
        file.seek(0)
        states, parameters = _definitions(header_text(file.read(length)))
    refuse_if_copied_as_text(path, length)
    if spare := (size - length) % frame:
        raise InputError(f"is damaged or was cut short: it ends {spare} bytes into a sample. Copy it again.")
    frames = np.fromfile(path, [("signal", number, (count,)), ("states", "u1", (state_bytes,))], offset=length)

    rate = _QUANTITY.fullmatch(parameters["SamplingRate"][0])
    if not rate or not (sfreq := float(rate[1]) * (1e3 if rate[2] == "kHz" else 1)) > 0:
        raise InputError("is damaged: its header has no sampling rate. Copy it again.")
    own = _list(parameters, "ChannelNames")
    own = [name or f"Ch{at}" for at, name in enumerate([*own, *[""] * count][:count], 1)] if any(own) else []
    names = channel_names(count, hints.channels, own)
    kinds = [hints.kind_of(name) for name in names]
    data = np.array(frames["signal"].T, dtype=float, order="C")
    offsets, gains = (_quantities(_list(parameters, name), count) for name in ("SourceChOffset", "SourceChGain"))
    data -= 0 if offsets is None else offsets[:, None]
    data *= 1 if gains is None else gains[:, None]
    unit = hints.unit or (None if gains is None else "uV")
    notes = to_volts(data, sfreq, {at: unit for at, kind in enumerate(kinds) if kind in ("eeg", "eog", "ecg", "emg")})
    signal = Continuous(raw=raw_of(data, names, sfreq, kinds), notes=notes, is_renamed=True)
    _add_states(signal, {name: _state(frames["states"], *place) for name, place in states.items()}, hints)
    return signal


def _definitions(header: str) -> tuple[dict[str, tuple[int, int]], dict[str, list[str]]]:
    """The first bit and the length of each state, and the words of each parameter's value."""
    states, _, parameters = header.partition("[ Parameter Definition ]")
    places = re.findall(r"^(\w+) +(\d+) +\d+ +(\d+) +(\d+)\s*$", states, re.MULTILINE)
    values = re.findall(r"^\S+ +\w+ +(\w+)= *(.*?)(?://.*)?$", parameters, re.MULTILINE)
    return (
        {name: (8 * int(byte) + int(bit), int(length)) for name, length, byte, bit in places},
        {name: value.split() for name, value in values},
    )


def _list(parameters: dict[str, list[str]], name: str) -> list[str]:
    """A list starts with its length, or with a label for each entry in braces. `%` stands for an empty entry."""
    words = parameters.get(name) or ["0"]
    if words[0] == "{":
        start, count = words.index("}") + 1, words.index("}") - 1
    else:
        start, count = 1, int(words[0]) if words[0].isdecimal() else 0
    return ["" if word == "%" else unquote(word) for word in words[start : start + count]]


def _quantities(words: list[str], count: int) -> NDArray[np.float64] | None:
    """In microvolts where a unit follows, as in `0.003mV`. None if they are `auto`, or too few."""
    found = [match for word in words[:count] if (match := _QUANTITY.fullmatch(word))]
    units = [unit_name(match[2].replace("mu", "u") or "uV") for match in found]
    if len(found) < count or None in units:
        return None
    return np.array([float(one[1]) * (VOLTS[unit or ""] / VOLTS["uV"]) for one, unit in zip(found, units, strict=True)])


def _state(vectors: NDArray[np.uint8], first_bit: int, length: int) -> NDArray[np.uint64]:
    (start, shift), stop = divmod(first_bit, 8), (first_bit + length + 7) // 8
    if stop > vectors.shape[1]:
        raise InputError("is damaged: a state in its header lies outside the state vector. Copy it again.")
    padded = np.zeros((len(vectors), 8), np.uint8)
    padded[:, : min(stop - start, 8)] = vectors[:, start : min(stop, start + 8)]
    return (padded.view("<u8")[:, 0] >> np.uint64(shift)) & np.uint64(2 ** min(length, 64) - 1)


def _add_states(signal: Continuous, states: dict[str, NDArray[np.uint64]], hints: Hints) -> None:
    for name, values in states.items():
        changes = np.count_nonzero(values[1:] != values[:-1])
        if name in _EVENT_STATES and values.any():
            signal.marks[name] = marks_of_steps(values, signal.sfreq)
        elif hints.holds_events(name) or (0 < changes < _MOST_CHANGES * len(values) and not is_named(name, ["*Time"])):
            signal.fields[name] = marks_of_steps(values, signal.sfreq)
    if "StimulusCode" in signal.marks and "StimulusType" in states and states["StimulusType"].any():
        # It is 1 during an attended stimulus, and 0 both during the others and between them.
        kinds = states["StimulusType"]
        stimuli = [mark for mark in signal.marks["StimulusCode"] if not mark.idle]
        signal.fields["StimulusType"] = [Mark(mark.sample, str(kinds[mark.sample]), mark.duration) for mark in stimuli]
