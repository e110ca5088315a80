"""Features of what is not the brain's answer to the cue: the eyes, the muscles, and the time before it.

They come from the recordings themselves, as a paradigm's filter would remove the first two and smear the answer into
the third. Each trial's features come from it alone.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmark.datasets.channels import channel_key
from benchmark.datasets.recording import CutRecording, Recording
from benchmark.errors import Unsuitable
from benchmark.paradigms.loader import TrialLoader
from benchmark.paradigms.trials import Trials

Floats = NDArray[np.float64]
Features = dict[str, Floats]
"""By a name that other subjects share: a value for each trial, NaN where the recording does not reach."""

MUSCLE_BAND = (40.0, 100.0)
SECONDS_BEFORE = 1.0
_NARROWEST_BAND = 8.0  # Hz
_SHORTEST_BEFORE = 0.1  # seconds
_RHYTHMS = ((4, 8), (8, 13), (13, 30))
_SIDEWAYS = (("f9", "f10"), ("f7", "f8"), ("af7", "af8"), ("fp1", "fp2"))  # the nearest to the eyes' corners first
_ABOVE_EYES = (("fp1", "fpz", "fp2"), ("af7", "af8"))
_EYE_STEP = 0.25  # seconds; a tapered mean over so long holds no alpha rhythm


@dataclass(frozen=True)
class Windows:
    """The unfiltered trials of one run."""

    during: Floats
    """(trials, channels, samples) in microvolts."""
    before: Floats
    """The same for the time just before the event. It may hold no sample."""
    channels: Sequence[str]
    is_eog: NDArray[np.bool_]
    sfreq: float
    lowpass: float


def eye_features(run: Windows) -> Features:
    """The slow course of gaze and blinks: EOG channels, left less right beside the eyes, and the forehead."""
    eeg = {channel_key(name): run.during[:, row] for row, name in enumerate(run.channels) if not run.is_eog[row]}
    signals = {run.channels[row]: run.during[:, row] for row in np.flatnonzero(run.is_eog).tolist()}
    if pair := next((pair for pair in _SIDEWAYS if set(pair) <= eeg.keys()), None):
        signals["sideways"] = eeg[pair[0]] - eeg[pair[1]]
    if above := next((found for row in _ABOVE_EYES if (found := [eeg[name] for name in row if name in eeg])), None):
        signals["upwards"] = np.mean(above, axis=0)
    if not signals:
        raise Unsuitable("it has no EOG channel and no electrode near the eyes, such as Fp1, or F7 with F8.")
    count = int(np.clip(run.during.shape[2] / run.sfreq / _EYE_STEP, 2, min(10, run.during.shape[2])))
    features = {}
    for name, signal in signals.items():
        course = _slow(signal, count)
        features[f"{name} swing"] = np.log(course.var(axis=0) + 1e-6)  # blinks come at any time
        features |= {f"{name} {step}": _tamed(course[step] - course[0]) for step in range(1, count)}
    return features


def muscle_features(run: Windows) -> Features:
    """Each electrode's level in the muscle band, as a median that lines of mains or flicker do not move."""
    low, high = MUSCLE_BAND[0], min(MUSCLE_BAND[1], 0.45 * run.sfreq, run.lowpass)
    hertz, power = _spectrum(run.during, run.sfreq)
    if high < low + _NARROWEST_BAND or not (inside := (hertz >= low) & (hertz <= high)).any():
        raise Unsuitable(
            f"it needs {low:g} to {low + _NARROWEST_BAND:g} Hz at least, and a rate of {run.sfreq:g} Hz with its "
            f"filters leaves only up to {high:.3g} Hz."
        )
    return _by_electrode(run, "level", np.log(np.median(power[..., inside], axis=2) + 1e-12))


def before_features(run: Windows) -> Features:
    """Each electrode's slow course and rhythms before the event."""
    if run.before.shape[2] < max(4, _SHORTEST_BEFORE * run.sfreq):
        raise Unsuitable("its trials came cut, without the time before the event.")
    if not (np.ptp(run.before, axis=2) > 0).any():
        raise Unsuitable("the recording holds no signal before the events.")
    early, late = _slow(run.before, 2)
    features = _by_electrode(run, "slope", _tamed(late - early))
    hertz, power = _spectrum(run.before, run.sfreq, tapered=0.3)  # a second is too short to give half of it away
    for low, high in _RHYTHMS:
        if (inside := (hertz >= low) & (hertz < high)).any():
            features |= _by_electrode(run, f"{low} Hz", np.log(power[..., inside].mean(axis=2) + 1e-12))
    return features


CONTROLS: dict[str, Callable[[Windows], Features]] = {
    "eyes": eye_features,
    "muscle": muscle_features,
    "before cue": before_features,
}


def artefact_features(source: TrialLoader, trials: Trials) -> dict[str, Features | str]:
    """For each control, the features of one subject's `trials`, or why it cannot be run."""
    if not source.dataset.has_rate:
        return dict.fromkeys(CONTROLS, "the arrays came without a sampling rate and channel names.")
    found: dict[str, Features] = {name: {} for name in CONTROLS}
    reasons: dict[str, str] = {}
    for rows, run in _runs(source, trials):
        for name, extract in CONTROLS.items():
            try:
                for key, values in extract(run).items():
                    found[name].setdefault(key, np.full(len(trials.origins), np.nan))[rows] = values
            except Unsuitable as reason:
                reasons[name] = str(reason)
    if source.dataset.paradigm == "state":
        found["before cue"], reasons["before cue"] = {}, "the windows of a state follow no cue."
    unmatched = "the recordings hold no EEG or EOG channel for these trials."
    return {name: features or reasons.get(name, unmatched) for name, features in found.items()}


def _runs(source: TrialLoader, trials: Trials) -> Iterator[tuple[NDArray[np.intp], Windows]]:
    import mne

    origins, classes = trials.origins, source.paradigm.classes_for(source.dataset)
    seconds, taken = trials.data.shape[2] / trials.sfreq, Counter[tuple[str, str]]()
    with mne.use_log_level("error"):
        for run in source.dataset.recordings(source.subject, classes):
            rows = np.flatnonzero((origins.session == run.session) & (origins.run == run.run))
            info = run.info if isinstance(run, CutRecording) else run.raw.info
            if info is not None and not _picks(info)[0]:
                continue
            if isinstance(run, CutRecording):
                kept = np.flatnonzero(np.isin(run.labels, classes))
                rows = rows[taken[run.session, run.run] :]  # a run may be spread over several files
                if np.array(run.labels)[kept].tolist() != origins.label[rows[: len(kept)]].tolist():
                    kept = kept[np.isfinite(run.data[kept]).all(axis=(1, 2))]
                rows = rows[: len(kept)]
                taken[run.session, run.run] += len(kept)
                if len(rows) and np.array(run.labels)[kept].tolist() == origins.label[rows].tolist():
                    yield rows, _of_cut(run, kept, trials.tmin, seconds)
            elif len(rows):
                yield rows, _of_continuous(run, origins.start[rows] - trials.tmin, trials.tmin, seconds)


def _of_continuous(run: Recording, events: Floats, tmin: float, seconds: float) -> Windows:
    info, (picks, is_eog) = run.raw.info, _picks(run.raw.info)
    signal, sfreq = run.raw.get_data(picks) * 1e6, info["sfreq"]

    def cut(start: float, length: float) -> Floats:
        samples = np.round((events + start) * sfreq).astype(int)[:, None] + np.arange(round(length * sfreq))
        data = signal[:, samples.clip(0, signal.shape[1] - 1)].swapaxes(0, 1)
        data[(samples[:, 0] < 0) | (samples[:, -1] > signal.shape[1])] = np.nan
        return data

    names = [info["ch_names"][pick] for pick in picks]
    return Windows(cut(tmin, seconds), cut(-SECONDS_BEFORE, SECONDS_BEFORE), names, is_eog, sfreq, info["lowpass"])


def _of_cut(run: CutRecording, kept: NDArray[np.intp], tmin: float, seconds: float) -> Windows:
    import mne

    info = run.info or mne.create_info(list(run.channels), run.sfreq, "eeg")
    picks, is_eog = _picks(info)
    data = run.data[kept][:, picks] * 1e6
    first, last, early, zero = (
        max(0, round((time - run.start) * run.sfreq)) for time in (tmin, tmin + seconds, -SECONDS_BEFORE, 0)
    )
    names = [run.channels[pick] for pick in picks]
    return Windows(data[..., first:last], data[..., early:zero], names, is_eog, run.sfreq, info["lowpass"])


def _picks(info: Any) -> tuple[list[int], NDArray[np.bool_]]:
    kinds = zip(info["ch_names"], info.get_channel_types(), strict=True)
    eog = {
        pick: kind == "eog" or "eog" in name.casefold()
        for pick, (name, kind) in enumerate(kinds)
        if (kind in ("eeg", "eog") or "eog" in name.casefold()) and name not in info["bads"]
    }
    return list(eog), np.array(list(eog.values()), bool)


def _by_electrode(run: Windows, what: str, values: Floats) -> Features:
    return {f"{channel_key(run.channels[row])} {what}": values[:, row] for row in np.flatnonzero(~run.is_eog).tolist()}


def _slow(signal: Floats, count: int) -> Floats:
    """(..., samples) to (count, ...): tapered means of equal parts."""
    parts = np.array_split(signal, count, axis=-1)
    return np.array([np.average(part, axis=-1, weights=np.hanning(part.shape[-1] + 2)[1:-1]) for part in parts])


def _tamed(microvolts: Floats) -> Floats:
    """One blink of 300 µV must not outweigh all other trials."""
    return np.arcsinh(microvolts / 30)


def _spectrum(data: Floats, sfreq: float, tapered: float = 1.0) -> tuple[NDArray[Any], Floats]:
    from scipy.signal.windows import tukey

    signal = (data - data.mean(axis=2, keepdims=True)) * tukey(data.shape[2] + 2, tapered)[1:-1]
    return np.fft.rfftfreq(data.shape[2], 1 / sfreq), np.abs(np.fft.rfft(signal)) ** 2
