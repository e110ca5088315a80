"""EDF and BDF: the checks and corrections that MNE leaves to its caller."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from benchmark.datasets.readers.contents import Continuous, Hints
from benchmark.datasets.readers.formats import header_text
from benchmark.datasets.readers.marks import mark_gaps
from benchmark.datasets.readers.naming import eeg_names, set_kinds
from benchmark.datasets.readers.timing import NOWHERE, samples_at
from benchmark.datasets.readers.units import VOLTS, infer_unit, sampled_amplitude, unit_name
from benchmark.errors import InputError

if TYPE_CHECKING:
    import mne

_TIMED_TEXT = re.compile(rb"([+-]\d+\.?\d*)(?:\x15(\d+\.?\d*))?\x14([^\x00]*)\x00")


@dataclass(frozen=True)
class _Header:
    size: int
    interrupted: bool
    n_records: int
    labels: list[str]
    units: list[str]
    record_bytes: list[int]
    """Of each signal."""


def read_edf(path: Path, hints: Hints) -> Continuous:
    import mne

    is_bdf = path.suffix.lower() == ".bdf"
    header = _header(path, 3 if is_bdf else 2)
    triggers = [label for label in header.labels if hints.kind_of(label) == "stim"]
    triggers = [label for label in triggers if header.labels.count(label) == 1]
    read = mne.io.read_raw_bdf if is_bdf else mne.io.read_raw_edf
    try:
        raw = read(path, stim_channel=triggers or None)
    except Exception as error:
        if not isinstance(error.__cause__, UnicodeDecodeError):
            raise
        raw = read(path, stim_channel=triggers or None, encoding="latin-1")
    set_kinds(raw)
    _round_triggers(raw)
    signal = Continuous(raw=raw, notes=set_units(raw, [header.units[at] for at in raw._raw_extras[0]["sel"]], hints))
    if header.interrupted:
        _follow_interruptions(path, header, signal)
    return signal


def set_units(raw: "mne.io.BaseRaw", stated: list[str], hints: Hints) -> list[str]:
    """Scale an EDF, BDF or GDF file to volts without loading it. MNE takes all but `uV` and `mV` for volts."""
    gains = raw._raw_extras[0]["units"]
    picks = [raw.ch_names.index(name) for name in eeg_names(raw)]
    units = {pick: hints.unit or unit_name(stated[pick]) for pick in picks}
    unknown = [pick for pick, unit in units.items() if unit is None]
    notes = []
    if unknown and len(unknown) < len(picks):
        names = [raw.ch_names[pick] for pick in unknown]
        raw.set_channel_types(dict.fromkeys(names, "misc"), on_unit_change="ignore")
        notes.append(f"Not taken as EEG, as their unit is no voltage: {', '.join(names)}. To use them, set 'unit'.")
    elif unknown:
        gains[unknown] = 1.0
        inferred, note = infer_unit(sampled_amplitude(raw, raw.info["sfreq"], unknown))
        units, notes = dict.fromkeys(picks, inferred), [note]
    for pick, unit in units.items():
        gains[pick] = VOLTS[unit] if unit else gains[pick]
    return notes


def _header(path: Path, sample_bytes: int) -> _Header:
    with path.open("rb") as file:
        fixed = file.read(256)
        count = int(fixed[252:256].strip(b" \x00")) if len(fixed) == 256 else 0
        rest = file.read(256 * count)
    if len(fixed) < 256 or len(rest) < 256 * count:
        raise InputError("ends inside its header. It was cut short: copy it again.")

    def fields(offset: int, width: int) -> list[bytes]:
        return [rest[offset * count + at * width :][:width].strip(b" \x00") for at in range(count)]

    header = _Header(
        size=256 * (count + 1),
        interrupted=fixed[192:197] in (b"EDF+D", b"BDF+D"),
        n_records=int(fixed[236:244].strip(b" \x00")),
        labels=[label.decode("latin-1") for label in fields(0, 16)],
        units=[header_text(unit.replace(b"\x83\xca", b"u")) for unit in fields(96, 8)],  # Shift JIS has its own micro
        record_bytes=[int(samples) * sample_bytes for samples in fields(216, 8)],
    )
    present = (path.stat().st_size - header.size) // sum(header.record_bytes)
    if present < max(header.n_records, 1):
        promised = f" of the {header.n_records} that its header promises" if header.n_records > 0 else ""
        raise InputError(f"holds {present} data records{promised}. It was cut short: copy it again.")
    return header


def _round_triggers(raw: "mne.io.BaseRaw") -> None:
    """MNE truncates a trigger channel, so a 2 that 16 bits store as 1.9999 would become code 1."""
    extras = raw._raw_extras[0]
    for pick in extras["stim_channel_idxs"]:
        if extras["subtype"] != "bdf" and extras["n_samps"][extras["sel"][pick]] == extras["max_samp"]:
            extras["offsets"][pick] += 0.5


def _follow_interruptions(path: Path, header: _Header, signal: Continuous) -> None:
    """EDF+D: MNE joins the records but leaves the annotations at their clock times, which shifts every later one."""
    import mne

    raw, sfreq = signal.raw, signal.raw.info["sfreq"]
    starts, notes = _timed_texts(path, header)
    per_record = raw.n_times // len(starts)
    jumps = np.flatnonzero(np.abs(np.diff(starts) - per_record / sfreq) > 0.5 / sfreq) + 1
    if not jumps.size:
        return
    signal.clock = (starts[:, None] - starts[0] + np.arange(per_record) / sfreq).ravel()
    samples = samples_at(np.array([onset for onset, _, _ in notes]) - starts[0], signal.clock, sfreq)
    kept = [(sample / sfreq, *note[1:]) for sample, note in zip(samples, notes, strict=True) if sample != NOWHERE]
    raw.set_annotations(mne.Annotations(*zip(*kept, strict=True)) if kept else None)
    signal.notes += mark_gaps(raw, (jumps * per_record).tolist())
    if len(kept) < len(notes):
        signal.notes.append(f"{len(notes) - len(kept)} annotation(s) lie where nothing was recorded and were left out.")


def _timed_texts(path: Path, header: _Header) -> tuple[NDArray[np.float64], list[tuple[float, float, str]]]:
    """The start of each record, and the onset, duration and text of each annotation."""
    edges = np.cumsum([0, *header.record_bytes]).tolist()
    spans = [edges[at : at + 2] for at, label in enumerate(header.labels) if label.endswith("DF Annotations")]
    starts, notes = [], []
    with path.open("rb") as file:
        file.seek(header.size)
        while len(record := file.read(edges[-1])) == edges[-1]:
            lists = _TIMED_TEXT.findall(b"\x00".join(record[first:last] for first, last in spans) + b"\x00")
            starts.append(float(lists[0][0]))
            for onset, duration, texts in lists:
                notes += [(float(onset), float(duration or 0), t) for t in header_text(texts).split("\x14") if t]
    return np.array(starts), notes
