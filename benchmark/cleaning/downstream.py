"""The downstream form: a whole recording is cleaned at once, and no trial is dropped."""

import math
from collections.abc import Sequence
from dataclasses import astuple, replace
from typing import Any

import mne
import numpy as np

from benchmark.cleaning.cache import Entry, cached
from benchmark.cleaning.chain import Chain, Dropped, check_suitable, fewest_channels
from benchmark.cleaning.channels import Selection, positions, select_channels
from benchmark.cleaning.settings import Cleaning
from benchmark.cleaning.signals import Floats, Signals
from benchmark.cleaning.steps.resampling import rate_ratio, resample
from benchmark.datasets.recording import Event, Recording
from benchmark.errors import Unsuitable

_MARGIN = 1.0  # seconds beyond the first and last trial, so that the edges of the filters fall outside them
_SHORTEST = 2.0


def clean_recording(
    recording: Recording, settings: Cleaning, span: tuple[float, float], *, seed: int, onsets: Sequence[int] = ()
) -> Recording:
    """The recording, cropped to its events and cleaned. `span` is what trials need, in seconds around each event.

    `onsets` are further samples at which trials are cut, such as the windows of a state that no event ends.
    """
    raw, sfreq = recording.raw, recording.raw.info["sfreq"]
    start, stop = _extent(recording, span, onsets)
    try:
        selection = select_channels(raw.info, settings)
        check_suitable(sfreq, selection, settings)
        if stop - start < _SHORTEST * sfreq:
            raise Unsuitable(f"its events span less than {_SHORTEST:g} s of signal.")
        data, gaps = _bridge_gaps(raw.get_data(list(selection.indices), start, stop, verbose="error"))
        # Only signals pass this line. Events, and so labels, have no way into the cleaning or the key of its cache.
        data, log = _clean(Signals(data, sfreq, selection.names), selection, settings, seed)
    except Unsuitable as reason:
        where = recording.source or f"subject {recording.subject}, session {recording.session}, run {recording.run}"
        raise Unsuitable(f"{where} cannot be cleaned: {reason}") from None
    info = mne.create_info(list(selection.labels), settings.sfreq, "eeg")
    first_sample = round((raw.first_time + start / sfreq) * settings.sfreq)  # as after `Raw.crop`
    cleaned = mne.io.RawArray(data, info, first_sample, verbose="error")
    cleaned.set_montage(_montage(raw.info, selection, settings), verbose="error")
    if settings.preset != "baseline" or raw.info["custom_ref_applied"]:
        cleaned.set_eeg_reference([], verbose="error")  # only marks the reference as chosen
    ratio = rate_ratio(sfreq, settings.sfreq)
    stretch = float(ratio) * sfreq / settings.sfreq  # 1, unless the ratio had to be rounded
    old = raw.annotations
    marks = mne.Annotations((old.onset - raw.first_time - start / sfreq) * stretch, old.duration, old.description)
    marks.append(gaps[:, 0] / sfreq * stretch, (gaps[:, 1] - gaps[:, 0]) / sfreq, ["BAD_gap"] * len(gaps))
    cleaned.set_annotations(marks, emit_warning=False, verbose="error")
    events = tuple(event._replace(sample=round((int(event.sample) - start) * ratio)) for event in recording.events)
    return replace(recording, raw=cleaned, events=events, notes=(*recording.notes, *_notes(log, selection, settings)))


def _montage(info: mne.Info, selection: Selection, settings: Cleaning) -> mne.channels.DigMontage:
    """The file's positions if its channels are kept and it has them all; else those that the cleaning assumed."""
    own = np.array([info["chs"][index]["loc"][:3] for index in selection.indices])
    keeps_own = settings.channels == "own" and np.isfinite(own).all() and own.any(axis=1).all()
    places = own if keeps_own else positions(selection.targets)
    return mne.channels.make_dig_montage(dict(zip(selection.labels, places, strict=True)), coord_frame="head")


def _extent(recording: Recording, span: tuple[float, float], onsets: Sequence[int]) -> tuple[int, int]:
    sfreq, n_samples = recording.raw.info["sfreq"], int(recording.raw.n_times)
    if not recording.events:
        return 0, n_samples
    events = [*recording.events, *(Event(sample, "") for sample in onsets)]
    first = min(event.sample for event in events) + (min(span[0], 0) - _MARGIN) * sfreq
    last = max(event.sample + (max(span[1], event.duration) + _MARGIN) * sfreq for event in events)
    return max(math.floor(first), 0), min(math.ceil(last), n_samples)


def _bridge_gaps(data: Floats) -> tuple[Floats, Floats]:
    """Draws a line across stretches that no channel recorded, and lists them as (first, end) samples.

    Otherwise one lost packet would make every channel a NaN channel.
    """
    lost = ~np.isfinite(data).any(axis=0)
    if lost.any() and not lost.all():
        data = data.copy()
        for row in data:
            row[lost] = np.interp(np.flatnonzero(lost), np.flatnonzero(~lost), row[~lost])
    return data, np.flatnonzero(np.diff(lost, prepend=False, append=False)).reshape(-1, 2).astype(float)


def _clean(signals: Signals, selection: Selection, settings: Cleaning, seed: int) -> Entry:
    def compute() -> Entry:
        chain = Chain(selection, settings, seed, may_drop=False)
        try:
            data = chain.clean(signals)
        except Dropped:
            fewest = fewest_channels(selection)
            raise Unsuitable(f"fewer than {fewest} of its channels are neither flat, NaN nor marked bad.") from None
        return resample(data, rate_ratio(signals.sfreq, settings.sfreq), settings.resampler), chain.log

    causes = (signals.data, signals.sfreq, astuple(selection), settings.model_dump(mode="json"), seed)
    return cached(causes, compute, ("mne-icalabel", "onnxruntime") if settings.preset == "speed-ica" else ())


def _notes(log: dict[str, Any], selection: Selection, settings: Cleaning) -> list[str]:
    """Worded alike for all recordings where that is possible, so that a report can merge them."""
    notes = [*selection.notes, *log["notes"]]
    if log.get("zeroed"):
        notes.append(f"{', '.join(log['zeroed'])} are missing and hold zeros")
    if settings.preset != "baseline":
        if log["band"][1] < settings.band[1]:
            notes.append(f"the low-pass is at {log['band'][1]:g} Hz, since the sampling rate allows no more")
        if log["mains_removal"].startswith("notch"):
            notes.append(f"mains noise was removed by a {log['mains_removal']}")
        if len(log["extra"]) <= len(log["interpolated"]):
            notes.append("the channels are linearly dependent, so covariances need shrinkage (such as estimator: oas)")
    return [f"Cleaning: {note}." for note in notes]
