"""EDF and BDF: the checks and corrections that MNE leaves to its caller."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from benchmark.datasets.readers.contents import Continuous, Hints
from benchmark.datasets.readers.damage import check_records, refuse_if_copied_as_text, refuse_if_garbled
from benchmark.datasets.readers.formats import header_text
from benchmark.datasets.readers.marks import mark_gaps, marks_of_stimulus
from benchmark.datasets.readers.naming import eeg_names, is_named
from benchmark.datasets.readers.timing import NOWHERE, samples_at
from benchmark.datasets.readers.units import (
    PLAUSIBLE,
    VOLTS,
    Assumption,
    infer_unit,
    sampled_amplitude,
    unit_name,
    volts_in,
)
from benchmark.datasets.readers.values import sort_channels
from benchmark.errors import InputError

if TYPE_CHECKING:
    import mne

_TEXTS = "DF Annotations"  # how the label of a signal of annotations ends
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
    record_seconds: float
    spans: list[float]
    """Each signal's physical range, in its unit."""


def read_edf(path: Path, hints: Hints) -> Continuous:
    width = 3 if path.suffix.lower() == ".bdf" else 2
    header = _header(path, width)
    refuse_if_copied_as_text(path, header.size)
    volts = [span * VOLTS[unit_name(unit) or "uV"] for span, unit in zip(header.spans, header.units, strict=True)]
    refuse_if_garbled(path, header.size, width, has_wide_range=float(np.median(volts)) > 4 * PLAUSIBLE[1])
    once = [label for label in header.labels if header.labels.count(label) == 1]
    triggers = [label for label in once if hints.kind_of(label) == "stim"]
    faster, notes = _faster_than_eeg(header, hints, width)
    texts = next((at for at, label in enumerate(header.labels) if label.endswith(_TEXTS)), None)
    size, stamp_at = sum(header.record_bytes), None if texts is None else sum(header.record_bytes[:texts])
    notes += check_records(path, header.size, size, (path.stat().st_size - header.size) // size, stamp_at)
    raw = _open(path, [label for label in triggers if label not in faster], exclude=faster)
    notes += sort_channels(raw, hints)
    notes += set_units(raw, [header.units[at] for at in raw._raw_extras[0]["sel"]], hints)
    signal = Continuous(raw=raw, notes=notes, excluded=faster)
    for label in [label for label in triggers if label in faster]:
        port = _open(path, [label], include=[label])
        marks = marks_of_stimulus(port.get_data()[0], port.info["sfreq"], biosemi=width == 3)
        signal.marks[label] = [m._replace(sample=round(m.sample * signal.sfreq / port.info["sfreq"])) for m in marks]
    if header.interrupted:
        _follow_interruptions(path, header, signal)
    return signal


def _open(path: Path, triggers: list[str], **chosen: list[str]) -> "mne.io.BaseRaw":
    import mne

    read = mne.io.read_raw_bdf if path.suffix.lower() == ".bdf" else mne.io.read_raw_edf
    try:
        raw = read(path, stim_channel=triggers or None, **chosen)
    except Exception as error:
        if not isinstance(error.__cause__, UnicodeDecodeError):
            raise
        raw = read(path, stim_channel=triggers or None, encoding="latin-1", **chosen)
    _round_triggers(raw)
    return raw


def _faster_than_eeg(header: _Header, hints: Hints, width: int) -> tuple[list[str], list[str]]:
    """The signals to leave unread, since MNE would raise all others to their rate; and notes about the rates."""
    rates = [size / width / (header.record_seconds or 1) for size in header.record_bytes]
    signals = [row for row in zip(header.labels, rates, header.units, strict=True) if not row[0].endswith(_TEXTS)]
    eeg = [row for row in signals if hints.kind_of(row[0]) == "eeg" and not is_named(row[0], hints.exclude_channels)]
    eeg = [row for row in eeg if hints.unit or unit_name(row[2])] or eeg
    highest = max((rate for _, rate, _ in eeg), default=np.inf)
    faster = [label for label, rate, _ in signals if rate > highest and label not in [row[0] for row in eeg]]
    notes: list[str] = []
    if unread := [label for label in faster if hints.kind_of(label) != "stim"]:
        notes.append(Assumption(f"The EEG is read at its own {highest:g} Hz, without the faster {', '.join(unread)}."))
    if slower := [f"{label} ({rate:g} Hz)" for label, rate, _ in eeg if rate < highest]:
        listed = ", ".join(slower[:6]) + ", ..." * (len(slower) > 6)
        fix = "Add those that are no EEG to 'exclude_channels'."
        notes.append(Assumption(f"The channels differ in rate, so {listed} were resampled to {highest:g} Hz. {fix}"))
    return faster, notes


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
        gains[pick] = volts_in(unit) if unit else gains[pick]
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
        record_seconds=_number(fixed[244:252]),
        spans=[abs(_number(high) - _number(low)) for low, high in zip(fields(104, 8), fields(112, 8), strict=True)],
    )
    present = (path.stat().st_size - header.size) // sum(header.record_bytes)
    if present < max(header.n_records, 1):
        promised = f" of the {header.n_records} that its header promises" if header.n_records > 0 else ""
        raise InputError(f"holds {present} data records{promised}. It was cut short: copy it again.")
    return header


def _number(field: bytes) -> float:
    return float(field.split(b"\x00")[0].replace(b",", b".").strip() or 0)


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
    spans = [edges[at : at + 2] for at, label in enumerate(header.labels) if label.endswith(_TEXTS)]
    starts, notes = [], []
    with path.open("rb") as file:
        file.seek(header.size)
        while len(record := file.read(edges[-1])) == edges[-1]:
            lists = _TIMED_TEXT.findall(b"\x00".join(record[first:last] for first, last in spans) + b"\x00")
            starts.append(float(lists[0][0]))
            for onset, duration, texts in lists:
                notes += [(float(onset), float(duration or 0), t) for t in header_text(texts).split("\x14") if t]
    return np.array(starts), notes
