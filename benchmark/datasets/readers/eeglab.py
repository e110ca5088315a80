"""EEGLAB's files through MNE, with the fields of their events, which MNE leaves behind."""

from pathlib import Path
from typing import Any

import numpy as np

from benchmark.datasets.readers.contents import Continuous, Cut, Hints, Mark
from benchmark.datasets.readers.damage import refuse_if_copied_as_text
from benchmark.datasets.readers.mat_claims import refuse_hollow_mat
from benchmark.datasets.readers.native import cut_of, in_declared_unit
from benchmark.datasets.readers.units import VOLTS
from benchmark.datasets.readers.variables import texts_of
from benchmark.errors import InputError

_HEAD = ("EEG", "event", "data", "nbchan", "pnts", "trials", "xmin")
_BOOKKEEPING = ("latency", "duration", "epoch", "urevent", "bvtime", "bvmknum", "init_index", "init_time")


def read_eeglab(path: Path, hints: Hints) -> Continuous | Cut:
    import mne
    from pymatreader import read_mat

    refuse_hollow_mat(path)
    head = read_mat(str(path), variable_names=_HEAD)
    head = head.get("EEG", head)
    _check_size(path, head)
    head.pop("data", None)
    events = _events(head.get("event"))
    names = [name for name in (events[0] if events else ()) if name not in _BOOKKEEPING]
    signal: Continuous | Cut
    if head.get("trials", 1) > 1:
        signal = cut_of(mne.read_epochs_eeglab(path), hints, stated=VOLTS["uV"])
        locking = _locking_events(events, head, signal.sfreq)
        signal.fields = {name: [_text(event.get(name)) for event in locking] for name in names}
        # MNE joins the types of all events in an epoch, as in `square/rt`.
        rows = zip(signal.codes, locking, strict=True)
        signal.codes = [(_text(event.get("type")) or joined[0], *joined) for joined, event in rows]
        return signal
    raw = mne.io.read_raw_eeglab(path)
    signal = in_declared_unit(raw, hints, dict.fromkeys(raw.ch_names, VOLTS["uV"]))
    for name in names:
        marks = [
            Mark(round(event["latency"] - 1), _text(event[name]), _number(event.get("duration")) / signal.sfreq)
            for event in events
        ]
        signal.fields[name] = [mark for mark in marks if mark.text]
    return signal


def _check_size(path: Path, head: dict[str, Any]) -> None:
    if "data" not in head:
        return
    claimed = int(head["nbchan"]) * int(head["pnts"]) * int(head.get("trials", 1))
    if isinstance(head["data"], str):
        files = [file for file in (path.parent / Path(head["data"]).name, path.with_suffix(".fdt")) if file.is_file()]
        if not files:
            return  # MNE says which file it needs
        refuse_if_copied_as_text(files[0])
        held = files[0].stat().st_size // 4
    else:
        held = np.size(head["data"])
    if held < claimed:
        raise InputError(
            f"is damaged or was cut short: its header claims {claimed:,} values, and it holds {held:,}. Copy it again."
        )


def _events(struct: Any) -> list[dict[str, Any]]:
    """Those that have a time."""
    if isinstance(struct, dict) and isinstance(struct.get("latency"), list):
        struct = [dict(zip(struct, values, strict=True)) for values in zip(*struct.values(), strict=True)]
    events = [struct] if isinstance(struct, dict) else struct if isinstance(struct, list) else []
    return [event for event in events if np.size(event.get("latency", [])) == 1 and np.isfinite(event["latency"])]


def _locking_events(events: list[dict[str, Any]], head: dict[str, Any], sfreq: float) -> list[dict[str, Any]]:
    """For each epoch, its event at time 0; else its only one; else none. Latencies run on through all epochs."""
    length = int(head["pnts"])
    within: list[list[tuple[float, dict[str, Any]]]] = [[] for _ in range(int(head["trials"]))]
    for event in events:
        epoch = int(_number(event.get("epoch")) or (event["latency"] - 0.5) // length + 1) - 1
        if 0 <= epoch < len(within):
            within[epoch].append((abs(event["latency"] - 1 - epoch * length + head["xmin"] * sfreq), event))
    nearest = [min(found, key=lambda pair: pair[0], default=(np.inf, {})) for found in within]
    return [event if off <= 1.5 or len(found) == 1 else {} for (off, event), found in zip(nearest, within, strict=True)]


def _text(value: Any) -> str:
    text = texts_of(value)[0] if isinstance(value, str | int | float | np.number) else ""
    return "" if text == "nan" else text


def _number(value: Any) -> float:
    return float(np.nan_to_num(value)) if isinstance(value, int | float | np.number) else 0.0
