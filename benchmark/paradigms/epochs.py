"""Trials as the epochs that MNE would have cut and concatenated."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmark.paradigms.trials import Trials


def info_of(trials: Trials) -> Any:
    """A new `mne.Info`."""
    import mne

    if trials.info is None:
        return mne.create_info(list(trials.channels), trials.sfreq, "eeg")
    info = mne.Info.from_json_dict(trials.info)
    if trials.epoching.get("standard_positions") and not info["dig"]:
        info.set_montage("colin27_1005", match_case=False, on_missing="ignore", verbose="error")
    return info


def as_epochs(trials: Trials) -> Any:
    """In volts, with the class names as event names and the trials' table as metadata."""
    import mne

    if trials.data.ndim != 3:
        raise ValueError("a pipeline that takes MNE epochs cannot take a filter bank. Name a paradigm with one band.")
    names = trials.origins.classes.tolist()
    given = trials.epoching.get("event_id") or {}
    event_id = (
        {name: given[name] for name in names}
        if given.keys() >= set(names)
        else {name: at for at, name in enumerate(names, 1)}
    )
    codes = np.array([event_id[name] for name in trials.origins.label.tolist()])
    epochs = mne.EpochsArray(
        trials.data * 1e-6,
        info_of(trials),
        np.column_stack([_event_samples(trials), np.zeros_like(codes), codes]),
        trials.tmin,
        event_id,
        proj=False,
        metadata=trials.origins.table(),
        raw_sfreq=trials.epoching.get("raw_sfreq"),
        verbose="error",
    )
    if abs(epochs.tmin - trials.tmin) > 1e-9:  # after resampling, times may lie between the samples of the new rate
        epochs.shift_time(trials.tmin, relative=False)
    if baseline := trials.epoching.get("baseline"):
        epochs.baseline = tuple(baseline)  # it is applied already, and may lie outside the times that are left
    return epochs


def _event_samples(trials: Trials) -> NDArray[np.int64]:
    """Each run follows the one before it after ten seconds, as in `mne.concatenate_epochs`."""
    origins, length = trials.origins, trials.data.shape[2]
    in_a_row = np.arange(len(origins), dtype=np.int64) * length
    if origins.sample is None:
        return in_a_row
    samples, runs = origins.sample.copy(), origins.groups("dataset", "subject", "session", "run")
    pause, offset = int((10 + trials.tmin + (length - 1) / trials.sfreq) * trials.sfreq), 0
    for run in range(runs.max() + 1):
        samples[runs == run] += offset
        offset = samples[runs == run].max() + pause
    return samples if len(np.unique(samples)) == len(samples) else in_a_row
