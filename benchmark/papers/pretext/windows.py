"""Cuts whole recordings into unlabelled windows, exactly as a state paradigm cuts its trials."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np

from benchmark.datasets.base import Dataset
from benchmark.datasets.recording import Event, Recording
from benchmark.errors import InputError
from benchmark.methods.deep.mvit.pretext_windows import Unlabelled
from benchmark.paradigms.base import Paradigm
from benchmark.paradigms.joining import check_size, join_trials
from benchmark.paradigms.state import State

_CLASSES = ("unlabelled", "unused")


class _OneRun(Dataset):
    paradigm: Literal["state"] = "state"
    events: dict[str, Any] = dict.fromkeys(_CLASSES)
    interval: tuple[float, float] = (0, 1)
    run: Any

    def subject_ids(self) -> Sequence[str]:
        return [self.run.subject]

    def recordings(self, subject: str, classes: Sequence[str]) -> Iterator[Recording]:
        yield self.run


def cut_unlabelled(
    recordings: Iterable[Recording], paradigm: Paradigm, per_recording: int | None, seed: int
) -> tuple[Unlabelled, list[str]]:
    """The windows, and what the user should be told. Events are ignored."""
    from benchmark.paradigms.cutting import cut_subject

    if not isinstance(paradigm, State) or paradigm.filter_bank:
        raise InputError(f"{paradigm.name} cannot cut unlabelled windows. Name a one-band state paradigm, like State.")
    whole = paradigm.with_keys(classes=None, settle=0, piece=None, max_windows=per_recording)
    parts, notes, size = [], [], 0
    for recording in recordings:
        seconds = recording.raw.n_times / recording.raw.info["sfreq"]
        if seconds < whole.length:
            notes.append(f"{recording.source}: is shorter than a window and was left out.")
            continue
        run = Recording(**{field.name: getattr(recording, field.name) for field in fields(Recording)})
        run = replace(run, events=(Event(0, _CLASSES[0], seconds),))
        trials = cut_subject(_OneRun(name=run.source or "unlabelled", run=run), whole, run.subject, seed)
        notes += [note for note in trials.notes if not note.endswith(f"no trial of {_CLASSES[1]}.")]
        parts.append(replace(trials, data=trials.data.astype(np.float32), notes=()))
        check_size(size := size + trials.data.nbytes, "The unlabelled recordings")
    if not parts:
        raise InputError(f"No recording lasts {whole.length:g} s. Give longer ones, or a shorter 'length'.")
    joined = join_trials(parts, intersect=whole.channels == "common", trim=whole.resample is not None)
    windows = Unlabelled(np.asarray(joined.data, np.float32), joined.origins.subject, joined.channels, joined.sfreq)
    return windows, list(dict.fromkeys([*notes, *joined.notes]))


def runs_of(dataset: Dataset, subjects: Sequence[str]) -> Iterator[Recording]:
    for subject in subjects:
        for recording in dataset.recordings(subject, tuple(dataset.events)):
            if not isinstance(recording, Recording):
                raise InputError(f"{dataset.name}: holds cut trials, and pre-training needs whole recordings.")
            yield recording


def runs_in_files(paths: Iterable[Path]) -> Iterator[Recording]:
    from benchmark.cleaning.corpus.subjects import subject_of
    from benchmark.datasets.readers import read_raw

    for path in paths:
        yield Recording(subject=subject_of(path), session="1", run="1", source=str(path), raw=read_raw(path), events=())


def runs_in_store(folder: Path) -> Iterator[Recording]:
    """Each window that `benchmark preprocess` kept is a short recording."""
    import mne

    from benchmark.cleaning.corpus.window_store import WindowStore

    store = WindowStore(folder)
    info = mne.create_info(list(store.channels), store.sfreq, "eeg")
    try:
        for number, subject in enumerate(store.subjects.tolist()):
            raw = mne.io.RawArray(store[number], info, verbose="error")
            yield Recording(subject=subject, session="1", run="1", source=str(folder), raw=raw, events=())
    finally:
        store.close()
