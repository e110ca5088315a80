"""A short look at a dataset's signal, as it is read and before any filter."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from benchmark.datasets.base import Dataset
from benchmark.datasets.recording import CutRecording, Recording
from benchmark.errors import InputError

_SECONDS = 10  # that are drawn
_SPECTRUM_SECONDS = 120
_SEGMENT = 2  # seconds


@dataclass(frozen=True, kw_only=True)
class Preview:
    title: str
    channels: list[str]
    times: NDArray[np.float64]
    """Seconds into the run. Cut trials are laid end to end."""
    microvolts: NDArray[np.float64]
    """(channels, samples)"""
    events: list[tuple[float, str]]
    """The time and class of each."""
    is_cut: bool
    frequencies: NDArray[np.float64]
    power: NDArray[np.float64]
    """(channels, frequencies), in square microvolts per hertz."""


def preview(dataset: Dataset, subject: str) -> Preview:
    """Of the subject's first run that has a trial."""
    for run in dataset.recordings(subject, tuple(dataset.events)):
        if run.labels if isinstance(run, CutRecording) else run.events:
            name = f"{dataset.name}{' (simulated)' * dataset.simulated}"
            title = f"{name}: subject {run.subject}, session {run.session}, run {run.run}"
            return _of_trials(run, title) if isinstance(run, CutRecording) else _of_recording(run, title)
    raise InputError(f"{dataset.name}, subject {subject}: has no trial to draw. Choose another with --subjects.")


def _of_recording(run: Recording, title: str) -> Preview:
    raw, sfreq = run.raw, float(run.raw.info["sfreq"])
    picks = [at for at, kind in enumerate(raw.get_channel_types()) if kind == "eeg"]
    start = max(0, min(event.sample for event in run.events) - round(sfreq))
    signal = 1e6 * raw.get_data(picks, start, start + round(_SPECTRUM_SECONDS * sfreq), verbose="error")
    shown = signal[:, : round(_SECONDS * sfreq)]
    frequencies, power = _spectrum(signal[None], sfreq)
    return Preview(
        title=title,
        channels=[name + " (bad)" * (name in raw.info["bads"]) for name in (raw.ch_names[at] for at in picks)],
        times=(start + np.arange(shown.shape[1])) / sfreq,
        microvolts=shown,
        events=[(event.sample / sfreq, event.name) for event in run.events if event.sample < start + shown.shape[1]],
        is_cut=False,
        frequencies=frequencies,
        power=power,
    )


def _of_trials(run: CutRecording, title: str) -> Preview:
    length = run.data.shape[2] / run.sfreq
    count = int(np.clip(_SECONDS // length, 1, 20))
    shown = run.to_microvolts * np.concatenate(run.data[:count], axis=1)
    frequencies, power = _spectrum(run.to_microvolts * run.data[: int(_SPECTRUM_SECONDS // length) + 1], run.sfreq)
    bad = run.info["bads"] if run.info else ()
    return Preview(
        title=title,
        channels=[name + " (bad)" * (name in bad) for name in run.channels],
        times=np.arange(shown.shape[1]) / run.sfreq,
        microvolts=shown,
        events=[(at * length + max(0, -run.start), name) for at, name in enumerate(run.labels[:count])],
        is_cut=True,
        frequencies=frequencies,
        power=power,
    )


def _spectrum(pieces: NDArray[np.float64], sfreq: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Welch's, over the segments of (pieces, channels, samples) that hold only numbers."""
    from scipy.signal import spectrogram

    length = min(pieces.shape[2], round(_SEGMENT * sfreq))
    frequencies, _, power = spectrogram(pieces, sfreq, "hann", nperseg=length, noverlap=length // 2)
    return frequencies, np.ma.masked_invalid(power).mean(axis=(0, 3)).filled(np.nan)
