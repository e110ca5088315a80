"""XDF, as Lab Streaming Layer records it: one signal stream, and the markers of the others on its clock."""

import logging
from pathlib import Path
from typing import Any

import numpy as np

from benchmark.datasets.readers.contents import Continuous, Hints, Mark
from benchmark.datasets.readers.marks import mark_gaps
from benchmark.datasets.readers.naming import channel_names, kind_of, raw_of
from benchmark.datasets.readers.timing import TOLERATED_DRIFT, find_gaps, measured_rate, samples_at, steady_clock
from benchmark.datasets.readers.units import to_volts, unit_name
from benchmark.datasets.readers.values import note_about
from benchmark.definitions.tables import as_text
from benchmark.errors import InputError, require_extra

Stream = dict[str, Any]

_KINDS = {"eog": "eog", "ecg": "ecg", "emg": "emg", "trigger": "stim", "stim": "stim", "marker": "stim"}


def read_xdf(path: Path, hints: Hints) -> Continuous:
    streams = _load(path)
    eeg = _signal_stream(streams, hints.stream)
    data = np.array(eeg["time_series"], dtype=float).T
    described = _described_channels(eeg, len(data))
    labels = [_first(channel, "label") for channel in described]
    names = channel_names(len(data), hints.channels, labels if all(labels) else None)

    gaps = find_gaps(eeg["time_stamps"])
    clock = steady_clock(eeg["time_stamps"], gaps)
    if np.any(np.diff(clock) <= 0):
        raise InputError("its clock runs backwards, so markers cannot be placed. Repair the time stamps first.")
    stated, measured = float(_first(eeg["info"], "nominal_srate") or 0), measured_rate(clock, gaps)
    sfreq = hints.sfreq or stated
    if not sfreq:
        raise InputError(f"its EEG stream states no rate; the stamps suggest {measured:.1f} Hz. Set 'sfreq'.")
    notes = []
    if abs(measured - sfreq) > TOLERATED_DRIFT * sfreq:
        notes.append(
            f"The stream was read at {sfreq:g} Hz, but its time stamps give {measured:.1f} Hz. If they are right, "
            "set 'sfreq'."
        )

    types = [_first(channel, "type").lower() for channel in described]
    kinds = [_KINDS.get(stated, hints.kind_of(name)) for name, stated in zip(names, types, strict=True)]
    if "eeg" in types:
        kinds = ["misc" if kind == "eeg" != stated else kind for kind, stated in zip(kinds, types, strict=True)]
    kinds = list(map(hints.kind_of, names)) if hints.eeg_channels else kinds
    units = {at: hints.unit or unit_name(_first(described[at], "unit")) for at, k in enumerate(kinds) if k == "eeg"}
    notes += to_volts(data, sfreq, units)

    notes += note_about({name: "name" for name in names if kind_of(name) == hints.kind_of(name) == "misc"})
    raw = raw_of(data, names, sfreq, kinds)
    marks: dict[str, list[Mark]] = {}
    for stream in filter(_holds_markers, streams):
        samples = samples_at(stream["time_stamps"], clock, min(sfreq, measured) if measured else sfreq).tolist()
        found = [Mark(sample, as_text(row[0])) for sample, row in zip(samples, stream["time_series"], strict=True)]
        marks.setdefault(_first(stream["info"], "name"), []).extend(found)
    return Continuous(raw=raw, marks=marks, notes=notes + mark_gaps(raw, gaps.tolist()), clock=clock)


def _load(path: Path) -> list[Stream]:
    require_extra("xdf", "pyxdf", "Reading XDF")
    import pyxdf

    # pyxdf skips what it cannot read, and says so only in its log.
    faults: list[logging.LogRecord] = []
    catcher, log = logging.Handler(logging.ERROR), logging.getLogger("pyxdf")
    catcher.emit = faults.append  # type: ignore[method-assign, assignment]
    log.addHandler(catcher)
    propagates, log.propagate = log.propagate, False
    try:
        streams, _ = pyxdf.load_xdf(path, dejitter_timestamps=False)
    finally:
        log.removeHandler(catcher)
        log.propagate = propagates
    if faults:
        raise InputError("is damaged or was cut short: part of it cannot be read. Copy it again.")
    return streams


def _signal_stream(streams: list[Stream], name: str | None) -> Stream:
    key, wanted = ("name", name.casefold()) if name else ("type", "eeg")
    found = [s for s in streams if _first(s["info"], key).casefold() == wanted and len(s["time_stamps"]) > 1]
    found = [stream for stream in found if _first(stream["info"], "channel_format") != "string"]
    if len(found) == 1:
        return found[0]
    listed = "; ".join(
        f"{_first(s['info'], 'name')!r} (type {_first(s['info'], 'type')}, {len(s['time_stamps'])} samples)"
        for s in streams
    )
    fault = "several EEG streams" if found else f"no signal stream called {name!r}" if name else "no EEG stream"
    raise InputError(f"holds {fault}. Its streams: {listed or 'none'}. Name the one to use with 'stream'.")


def _holds_markers(stream: Stream) -> bool:
    info = stream["info"]
    is_irregular = float(_first(info, "nominal_srate") or 0) == 0 and _first(info, "type").casefold() != "eeg"
    return len(stream["time_stamps"]) > 0 and (is_irregular or _first(info, "channel_format") == "string")


def _described_channels(stream: Stream, count: int) -> list[dict[str, Any]]:
    try:
        channels = stream["info"]["desc"][0]["channels"][0]["channel"]
    except (TypeError, IndexError, KeyError):
        channels = []
    return [channel or {} for channel in channels] if len(channels) == count else [{}] * count


def _first(element: dict[str, Any], key: str) -> str:
    """pyxdf gives every XML child as a list."""
    return str((element.get(key) or [""])[0] or "").strip()
