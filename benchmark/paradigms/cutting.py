"""Filters and cuts one subject's recordings, with the arithmetic of MOABB 1.7.2 so that scores agree."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import mne
import numpy as np
from numpy.typing import NDArray

from benchmark.datasets.base import Dataset
from benchmark.datasets.channels import match_channels
from benchmark.datasets.recording import CutRecording, Event, Recording
from benchmark.errors import InputError, Unsuitable, suggest
from benchmark.paradigms.base import Band, Paradigm
from benchmark.paradigms.joining import check_size, join_trials, resample
from benchmark.paradigms.trials import Origins, Trials

MICROVOLTS_PER_VOLT = 1e6


def cut_subject(dataset: Dataset, paradigm: Paradigm, subject: str, seed: int) -> Trials:
    """All trials of one subject, by session, run and time."""
    classes = paradigm.classes_for(dataset)
    runs: list[Trials] = []
    notes: list[str] = []
    with mne.use_log_level("error"):
        for recording in dataset.recordings(subject, classes):
            run = _Run(dataset, paradigm.for_recording(dataset, recording), recording, tuple(sorted(classes)))
            trials, dropped = run.cut(seed)
            runs += [trials] if trials else []
            notes += recording.notes
            notes += [
                f"{run.source}: {count} trial{'s' * (count > 1)} left out: {why}." for why, count in dropped.items()
            ]
            check_size(sum(part.data.nbytes for part in runs), f"{dataset.name}, subject {subject}")
    found = {str(label) for part in runs for label in np.unique(part.origins.label)}
    if not found:
        raise InputError(
            f"{dataset.name}, subject {subject}: no trial of {', '.join(classes)} was found. {' '.join(notes[:3])} "
            "Check the dataset's 'events' and 'interval', and the paradigm's 'window'."
        )
    if missing := sorted(set(classes) - found):
        notes.append(f"{dataset.name}, subject {subject}: has no trial of {', '.join(missing)}.")
    joined = join_trials(runs, intersect=paradigm.channels == "common", trim=paradigm.resample is not None)
    return replace(joined, notes=tuple(dict.fromkeys([*notes, *joined.notes])))


@dataclass(frozen=True)
class _Run:
    dataset: Dataset
    paradigm: Paradigm
    recording: Recording | CutRecording
    classes: tuple[str, ...]

    @property
    def source(self) -> str:
        run = self.recording
        return run.source or f"{self.dataset.name}, subject {run.subject}, session {run.session}, run {run.run}"

    def cut(self, seed: int) -> tuple[Trials | None, Counter[str]]:
        """The run's trials, if it has any, and how many were left out for each reason."""
        if isinstance(self.recording, CutRecording):
            return self._from_trials(self.recording), Counter()
        recording, lost = self.recording, 0.0
        if not self.paradigm.events_in(recording, self.classes):
            return None, Counter()
        if self.paradigm.cleaning:
            from benchmark.cleaning.downstream import clean_recording

            sfreq = recording.raw.info["sfreq"]
            first, last = self._reach(sfreq)
            recording = clean_recording(recording, self.paradigm.cleaning, (first / sfreq, last / sfreq), seed=seed)
            lost = recording.raw.first_time - self.recording.raw.first_time  # cleaning crops the start
        trials, dropped = self._from_continuous(recording, lost)
        return trials and replace(trials, notes=recording.notes), dropped

    def _reach(self, sfreq: float) -> tuple[int, int]:
        """The first and last sample, counted from the event, that window and baseline need."""
        times = list(self.paradigm.span(self.dataset, sfreq))
        times += [self.dataset.interval[0] + time for time in self.paradigm.baseline or ()]
        return round(min(times) * sfreq), round(max(times) * sfreq)

    def _from_continuous(self, recording: Recording, lost: float) -> tuple[Trials | None, Counter[str]]:
        raw, sfreq = recording.raw, float(recording.raw.info["sfreq"])
        first, last = self._reach(sfreq)
        events, dropped = _usable(self.paradigm.events_in(recording, self.classes), raw, first, last)
        if not events:
            return None, dropped
        picks, channels = self._pick(raw.ch_names, mne.pick_types(raw.info, eeg=True, exclude="bads").tolist())
        bands = self._bands(sfreq)
        check_size(8 * len(events) * len(picks) * (last - first + 1) * len(bands), self.source)
        signal = raw.get_data(picks)
        samples = np.array([event.sample for event, _ in events])
        cuts = []
        for band in bands:
            filtered = _filter_stretches(signal, raw, band, self.paradigm.filter_order)
            cuts.append(np.stack([filtered[:, sample + first : sample + last + 1] for sample in samples]))
        start, stop = (
            lost + (samples + round(time * sfreq)) / sfreq for time in self.paradigm.span(self.dataset, sfreq)
        )
        columns = {"label": [event.name for event, _ in events], "stretch": [name for _, name in events]}
        return self._finish(cuts, first, sfreq, channels, columns | {"start": start, "stop": stop}), dropped

    def _from_trials(self, recording: CutRecording) -> Trials | None:
        if self.paradigm.cleaning:
            raise Unsuitable("it holds cut trials, but cleaning needs whole recordings. Remove 'cleaning'.")
        wanted = np.flatnonzero(np.isin(recording.labels, self.classes))
        if not len(wanted):
            return None
        sfreq, length = float(recording.sfreq), recording.data.shape[-1]
        first, last = self._reach(sfreq)
        offset = round(recording.start * sfreq)
        if last == offset + length and self.paradigm.span(self.dataset, sfreq) == self.dataset.interval:
            last -= 1  # an interval of [0, 4] describes 4 s of samples, which lack the closing one
        if first < offset or last >= offset + length:
            raise Unsuitable(
                f"its trials span {offset / sfreq:g} to {(offset + length - 1) / sfreq:g} s, but "
                f"{first / sfreq:g} to {last / sfreq:g} s is needed. Shorten the window or the dataset's interval."
            )
        picks, channels = self._pick(recording.channels, range(len(recording.channels)))
        signal = np.asarray(recording.data[wanted][:, picks], dtype=np.float64)
        reach = slice(first - offset, last - offset + 1)
        cuts = [band_pass(signal, sfreq, band, self.paradigm.filter_order)[..., reach] for band in self._bands(sfreq)]
        columns: dict[str, Any] = {"label": np.array(recording.labels)[wanted], "start": np.nan, "stop": np.nan}
        if recording.blocks is not None:
            columns["block"] = np.array(recording.blocks)[wanted]
        return self._finish(cuts, first, sfreq, channels, columns)

    def _bands(self, sfreq: float) -> Sequence[Band | None]:
        if not self.dataset.has_rate:
            if any(getattr(self.paradigm, key) for key in ("filter_bank", "window", "baseline", "resample")):
                raise Unsuitable("it needs a sampling rate. Pass benchmark.in_memory(X, y, groups, sfreq=...).")
            return [None]
        bands = self.paradigm.bands_for(self.dataset)
        highest = max((edge for band in bands for edge in band or () if edge), default=0)
        if highest >= sfreq / 2:
            raise InputError(
                f"{self.source}: is sampled at {sfreq:g} Hz, too slowly for a filter at {highest:g} Hz. "
                f"Keep the bands of {self.paradigm.name} below {sfreq / 2:g} Hz."
            )
        return bands

    def _pick(self, names: Sequence[str], usable: Sequence[int]) -> tuple[list[int], tuple[str, ...]]:
        if not isinstance(self.paradigm.channels, tuple):
            if not usable:
                raise InputError(f"{self.source}: has no EEG channel. Name the ones to use under 'channels'.")
            return list(usable), tuple(names[index] for index in usable)
        wanted = tuple(
            names[name - 1] if isinstance(name, int) and name <= len(names) else str(name)
            for name in self.paradigm.channels
        )
        found = match_channels(wanted, names)
        if missing := [name for name, index in zip(wanted, found, strict=True) if index is None]:
            raise InputError(f"{self.source}: has no channel {', '.join(missing)}. {suggest(missing[0], names)}")
        return [index for index in found if index is not None], wanted

    def _finish(
        self, cuts: list[NDArray[Any]], first: int, sfreq: float, channels: tuple[str, ...], columns: dict[str, Any]
    ) -> Trials:
        """Baseline, crop, resample and scale. Each of `cuts` is one band, and begins `first` samples from the event."""
        paradigm, run = self.paradigm, self.recording
        start, stop = (round(time * sfreq) - first for time in paradigm.span(self.dataset, sfreq))
        times = (first + np.arange(cuts[0].shape[-1])) / sfreq
        for index, data in enumerate(cuts):
            if paradigm.baseline:
                data = mne.baseline.rescale(
                    data, times, [self.dataset.interval[0] + time for time in paradigm.baseline]
                )
            cuts[index] = resample(data[..., start : stop + 1], sfreq, paradigm.resample) * MICROVOLTS_PER_VOLT
        columns = {"block": "", "stretch": ""} | columns
        columns |= {"dataset": self.dataset.name, "subject": run.subject, "session": run.session, "run": run.run}
        return Trials(
            data=np.stack(cuts, axis=-1) if paradigm.filter_bank else cuts[0],
            origins=Origins(**{name: np.full(len(cuts[0]), values) for name, values in _arrays(columns).items()}),
            sfreq=paradigm.resample or sfreq,
            channels=channels,
            tmin=float(times[start]),
            facts=paradigm.facts(self.dataset, self.classes),
            source=self.source,
        )


def _arrays(columns: dict[str, Any]) -> dict[str, NDArray[Any]]:
    return {name: np.asarray(values, float if name in ("start", "stop") else str) for name, values in columns.items()}


def _annotated(raw: mne.io.BaseRaw, prefixes: tuple[str, ...]) -> list[tuple[float, float]]:
    """Start and end, in seconds from the first sample, of the annotations that begin with one of the prefixes."""
    marks = raw.annotations
    return [
        (onset - raw.first_time, onset - raw.first_time + duration)
        for onset, duration, text in zip(marks.onset, marks.duration, marks.description, strict=True)
        if text.lower().startswith(prefixes)
    ]


def _usable(
    events: list[tuple[Event, str]], raw: mne.io.BaseRaw, first: int, last: int
) -> tuple[list[tuple[Event, str]], Counter[str]]:
    sfreq, bad = raw.info["sfreq"], _annotated(raw, ("bad",))
    kept, previous = [], None
    dropped: Counter[str] = Counter()
    for event, stretch in sorted(events, key=lambda pair: pair[0].sample):
        start, stop = event.sample + first, event.sample + last + 1
        if event.sample == previous:
            dropped["a second event on the same sample"] += 1
        elif start < 0 or stop > raw.n_times:
            dropped["cut short by the start or end of the file"] += 1
        elif any(onset < stop / sfreq and end > start / sfreq for onset, end in bad):
            dropped["touching a gap or a span marked bad"] += 1
        else:
            kept.append((event, stretch))
        previous = event.sample
    return kept, dropped


def _filter_stretches(
    signal: NDArray[np.float64], raw: mne.io.BaseRaw, band: Band | None, order: int
) -> NDArray[np.float64]:
    if band is None or not _annotated(raw, ("edge", "bad_acq_skip")):
        return band_pass(signal, raw.info["sfreq"], band, order)
    # MNE filters the pieces between such marks apart.
    info = mne.create_info(len(signal), raw.info["sfreq"], "eeg")
    info.set_meas_date(raw.info["meas_date"])
    pieces = mne.io.RawArray(signal.copy(), info, first_samp=raw.first_samp)
    marks = raw.annotations
    pieces.set_annotations(mne.Annotations(marks.onset - raw.first_time, marks.duration, marks.description))
    return np.asarray(pieces.filter(*band, **_butterworth(order)).get_data())


def _butterworth(order: int) -> dict[str, Any]:
    return {"method": "iir", "iir_params": {"order": order, "ftype": "butter", "output": "sos"}}


def band_pass(signal: NDArray[np.float64], sfreq: float, band: Band | None, order: int) -> NDArray[np.float64]:
    """Butterworth, forward and backward, along the last axis."""
    if band is None or band == (None, None):
        return signal
    return np.asarray(mne.filter.filter_data(signal, sfreq, *band, **_butterworth(order)))
