"""The formats that MNE reads as they are: GDF, BrainVision, EGI and FIF, and its own objects."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from benchmark.datasets.readers.contents import Continuous, Cut, Hints
from benchmark.datasets.readers.damage import refuse_if_copied_as_text
from benchmark.datasets.readers.edf import set_units
from benchmark.datasets.readers.formats import brainvision_header, brainvision_parts
from benchmark.datasets.readers.naming import eeg_names, is_named, kind_of
from benchmark.datasets.readers.units import VOLTS, volts_in
from benchmark.datasets.readers.values import sort_channels
from benchmark.datasets.readers.variables import texts_of
from benchmark.errors import InputError

if TYPE_CHECKING:
    import mne

_SAMPLE_BYTES = {"INT_16": 2, "INT_32": 4, "IEEE_FLOAT_32": 4}


def read_gdf(path: Path, hints: Hints) -> Continuous:
    import mne

    refuse_if_copied_as_text(path)
    raw = mne.io.read_raw_gdf(path)
    notes = sort_channels(raw, hints)
    # MNE knows micro and milli, and gives 1 for volts and for an unknown unit alike. The signal's size settles those.
    stated = [{1e-6: "uV", 1e-3: "mV"}.get(gain, "") for gain in raw._raw_extras[0]["units"]]
    return Continuous(raw=raw, notes=notes + set_units(raw, stated, hints))


def read_brainvision(path: Path, hints: Hints) -> Continuous:
    import mne

    header, parts = brainvision_header(path), brainvision_parts(path)
    if "datafile" not in parts:
        raise InputError("is not a BrainVision header: it names no DataFile. Check that it is the right file.")
    for key, part in parts.items():
        if not part.is_file():
            raise InputError(
                f"needs {header[key]}, which is not beside it. Copy it there; if it was renamed, correct the header."
            )
    if header.get("dataformat", "").upper() == "BINARY" and header.get("binaryformat") in _SAMPLE_BYTES:
        refuse_if_copied_as_text(parts["datafile"])
        frame = int(header["numberofchannels"]) * _SAMPLE_BYTES[header["binaryformat"]]
        samples, spare = divmod(parts["datafile"].stat().st_size, frame)
        if spare or samples < max(int(header.get("datapoints") or 0), 1):
            raise InputError(f"its data file {parts['datafile'].name} is empty or was cut short. Copy it again.")
    raw = mne.io.read_raw_brainvision(path)
    return in_declared_unit(raw, hints, {channel["ch_name"]: channel["range"] for channel in raw.info["chs"]})


def read_egi(path: Path, hints: Hints) -> Continuous:
    import mne

    raw = mne.io.read_raw_egi(path)
    return in_declared_unit(raw, hints, dict.fromkeys(raw.ch_names, VOLTS["uV"]))


def read_fif(path: Path, hints: Hints) -> Continuous | Cut:
    import mne

    try:
        raw = mne.io.read_raw_fif(path)
    except ValueError as error:
        if "No raw data" not in str(error):
            raise
        return cut_of(mne.read_epochs(path, proj=False), hints)
    return in_declared_unit(raw, hints, {})


def in_declared_unit(raw: "mne.io.BaseRaw", hints: Hints, stated: dict[str, float]) -> Continuous:
    """`stated` is the unit, in volts, that MNE has applied to each channel; 1 if it is not given."""
    notes = sort_channels(raw, hints)
    for name in eeg_names(raw) if hints.unit else []:
        factor = volts_in(hints.unit or "V") / stated.get(name, 1.0)
        if not np.isclose(factor, 1) and not hints.holds_events(name):
            raw.load_data().apply_function(lambda values, factor=factor: values * factor, picks=[name])
    return Continuous(raw=raw, notes=notes)


def _is_eeg(name: str, kind: str, hints: Hints) -> bool:
    return is_named(name, hints.eeg_channels) if hints.eeg_channels else kind == kind_of(name) == "eeg"


def cut_of(epochs: "mne.BaseEpochs", hints: Hints, stated: float = 1.0) -> Cut:
    import mne

    kinds = dict(zip(epochs.ch_names, epochs.get_channel_types(), strict=True))
    channels = [name for name, kind in kinds.items() if _is_eeg(name, kind, hints)]
    if set(channels) <= set(epochs.info["bads"]):
        raise InputError("holds no good EEG channel. Check that it is the right file, and its channel types.")
    data = epochs.get_data(picks=channels)  # first, since loading drops rejected epochs from `events`
    name_of = {code: name for name, code in epochs.event_id.items()}
    metadata = {} if epochs.metadata is None else epochs.metadata
    return Cut(
        data=data * (volts_in(hints.unit) / stated) if hints.unit else data,
        sfreq=float(epochs.info["sfreq"]),
        channels=channels,
        # EEGLAB has names only; the numbers are MNE's, and must not be taken for the experiment's codes.
        codes=[(name_of[code], str(code))[: 2 if stated == 1 else 1] for code in epochs.events[:, 2].tolist()],
        fields={str(name): texts_of(column.tolist()) for name, column in metadata.items()},
        start=float(epochs.tmin),
        info=mne.pick_info(epochs.info, [epochs.ch_names.index(name) for name in channels], verbose="error"),
        excluded=[name for name in epochs.ch_names if name not in channels],
    )
