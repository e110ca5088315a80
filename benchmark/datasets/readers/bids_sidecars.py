"""What the sidecars of BIDS say about a recording's channels: types, bad marks, positions and the rate."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from benchmark.datasets.channels import match_channels
from benchmark.datasets.readers.contents import Continuous, Cut, Hints
from benchmark.datasets.readers.formats import stem_of
from benchmark.datasets.readers.naming import is_named, kind_of
from benchmark.datasets.readers.opening import explaining
from benchmark.datasets.readers.positions import info_of, place
from benchmark.datasets.readers.timing import TOLERATED_DRIFT
from benchmark.definitions.tables import read_table
from benchmark.definitions.text import name_key, read_text
from benchmark.errors import InputError

DESCRIPTIONS = ("channels.tsv", "electrodes.tsv", "coordsystem.json", "eeg.json")

_KINDS = {"eeg": "eeg", "eog": "eog", "heog": "eog", "veog": "eog", "ecg": "ecg", "emg": "emg", "trig": "stim"}
_OTHER_TYPES = ("audio", "eyegaze", "gsr", "misc", "ppg", "pupil", "ref", "resp", "sysclock", "temp")


def bids_sidecar(recording: Path, ending: str) -> Path | None:
    """The nearest file whose name holds only entities of the recording's: the inheritance principle of BIDS."""
    *entities, last = stem_of(recording).split("_")
    if last != "eeg" or not entities or not entities[0].startswith("sub-"):
        return None

    def applies(path: Path) -> bool:
        *own, last = path.name.split("_")
        return last == ending and all(entity in entities or entity.startswith("space-") for entity in own)

    for folder in recording.absolute().parents[:4]:
        if found := sorted(filter(applies, folder.glob(f"*{ending}"))):
            return max(found, key=lambda path: len(path.name))
        if (folder / "dataset_description.json").exists():
            break
    return None


def apply_sidecars(recording: Path, signal: Continuous | Cut, hints: Hints) -> None:
    channels, electrodes, system, general = (bids_sidecar(recording, ending) for ending in DESCRIPTIONS)
    if channels:
        with explaining(channels):
            _apply_channel_table(signal, channels, hints)
    try:
        with explaining(recording):
            if general and isinstance(rate := _json(general).get("SamplingFrequency"), int | float):
                _compare_rate(signal, rate, general)
            if electrodes and system and system.name == electrodes.name.replace("electrodes.tsv", "coordsystem.json"):
                _apply_positions(signal, electrodes, _json(system))
    except InputError as error:  # no trial depends on these files
        signal.notes.append(f"A sidecar was not used: {str(error).removeprefix(f'{recording}: ')}")


def _apply_channel_table(signal: Continuous | Cut, path: Path, hints: Hints) -> None:
    table = read_table(path, text=("name", "type", "status"))
    if "name" not in table:
        raise InputError(f"{path}: has no column 'name'. Add it, as BIDS requires.")
    info, kinds, unmatched, unclear, unknown = info_of(signal), {}, [], [], []
    matches = match_channels(list(table["name"]), info.ch_names)
    for at, row in zip(matches, table.to_dict("records"), strict=True):
        status, stated = (name_key(row.get(column, "")).rstrip(".") for column in ("status", "type"))
        if at is None:
            if not is_named(row["name"], signal.excluded):
                unmatched.append(repr(row["name"]) + " (marked as bad)" * (status == "bad"))
            continue
        name = info.ch_names[at]
        if stated not in ("", "n/a") and not hints.eeg_channels:
            kinds[name] = kind_of(name) if stated == "eeg" else _KINDS.get(stated, "misc")
            unknown += [f"{name} ({row['type']})"] if stated not in (*_KINDS, *_OTHER_TYPES) else []
        if status == "bad" and name not in info["bads"]:
            info["bads"].append(name)
        unclear += [f"{name} ({row['status']})"] if status not in ("", "n/a", "good", "bad") else []
    (signal.raw if isinstance(signal, Continuous) else info).set_channel_types(kinds, on_unit_change="ignore")
    unlisted = [name for at, name in enumerate(info.ch_names) if at not in matches and kind_of(name) == "eeg"]
    unmatched.sort(key=lambda text: not text.endswith("bad)"))
    for names, text in (
        (unmatched, "has rows that match no channel, and so have no effect: {}. Correct their names"),
        (unlisted, "has no row for {}, which count as good EEG"),
        (unknown, "gives a type that BIDS does not have to {}, which are not taken as EEG"),
        (unclear, "gives a status that is neither good nor bad, and was taken as good, to {}"),
    ):
        signal.notes += [f"{path.name} {text.format(', '.join(names[:8]) + ', ...' * (len(names) > 8))}."] * bool(names)


def _compare_rate(signal: Continuous | Cut, stated: float, path: Path) -> None:
    if abs(stated / signal.sfreq - 1) > TOLERATED_DRIFT:
        signal.notes.append(f"{path.name} states {stated:g} Hz. The recording's own {signal.sfreq:g} Hz was used.")


def _apply_positions(signal: Continuous | Cut, path: Path, system: dict[str, Any]) -> None:
    table = read_table(path, text=("name",), numbers=("x", "y", "z"))
    positions = dict(zip(table["name"], np.asarray(table[["x", "y", "z"]]), strict=True))
    place(signal, positions, str(system.get("EEGCoordinateSystem")), str(system.get("EEGCoordinateUnits")))


def _json(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(read_text(path)))
    except (ValueError, TypeError):
        raise InputError(f"{path.name} is not valid JSON.") from None
