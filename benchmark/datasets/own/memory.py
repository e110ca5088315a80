"""Data that is already in Python: MNE objects, or arrays of trials."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pydantic import PrivateAttr, ValidationError

from benchmark.datasets.own.assembly import OwnData, Run
from benchmark.datasets.own.files import ONLY
from benchmark.datasets.own.guess import guess, timeline_of
from benchmark.datasets.readers.arrays import from_variables
from benchmark.datasets.readers.contents import Continuous, Cut
from benchmark.datasets.readers.native import cut_of, in_declared_unit
from benchmark.datasets.readers.opening import add_marks, explaining
from benchmark.datasets.readers.units import Assumption, amplitude, infer_unit
from benchmark.datasets.recording import CutRecording, Recording
from benchmark.definitions.schema import explain
from benchmark.definitions.tables import as_text
from benchmark.errors import InputError, suggest

_ORIGINS = ("subject", "session", "run", "block")
_NO_RATE = (
    "No sampling rate is given, so the trials are used as they are, with no filter. To filter them, pass "
    "benchmark.in_memory(X, y, groups, sfreq=...)."
)


@dataclass(frozen=True)
class _Held:
    session: str
    run: str
    content: Any
    """An MNE object, or the variables X, y and perhaps block."""


class InMemory(OwnData):
    """Made by `in_memory`, not by a dataset file."""

    prepared: bool = False
    """The trials have no known rate, and are used as they are."""

    _held: dict[str, list[_Held]] = PrivateAttr(default_factory=dict)
    _notes: tuple[str, ...] = PrivateAttr(())

    @property
    def has_rate(self) -> bool:
        return not self.prepared

    def subject_ids(self) -> Sequence[str]:
        return list(self._held)

    def recordings(self, subject: str, classes: Sequence[str]) -> Iterator[Recording | CutRecording]:
        if subject not in self._held:
            raise InputError(f"{self.name} has no subject {subject}. {suggest(subject, self._held)}")
        return self.assemble(subject, self._runs(subject))

    def _runs(self, subject: str) -> Iterator[Run]:
        import mne

        for held in self._held[subject]:
            source = f"{self.name}, subject {subject}, session {held.session}, run {held.run}"
            signal: Continuous | Cut
            with explaining(source):
                if isinstance(held.content, mne.io.BaseRaw):
                    signal = in_declared_unit(held.content.copy(), self, {})
                    add_marks(signal, self)
                elif isinstance(held.content, mne.BaseEpochs):
                    signal = cut_of(held.content.copy(), self)
                else:
                    assert self.arrays is not None
                    signal = from_variables(held.content, self.arrays, self)
            signal.notes += map(Assumption, self._notes)
            yield Run(signal=signal, source=source, session=held.session, run=held.run)


def in_memory(data: Any, y: Any = None, groups: Any = None, *, start: float = 0.0, **keys: Any) -> InMemory:
    """Make a dataset of MNE objects or of arrays. The data is never changed.

    Parameters
    ----------
    data : mne.io.Raw, mne.Epochs, list, dict or numpy.ndarray
        One object, a list with one for each subject, or `{subject: {session: [runs]}}`, where either inner level may
        be left out. Or an array of shape (trials, channels, samples), whose unit is inferred unless `unit` gives it.
    y : array-like of shape (trials,), optional
        The label of each trial of an array.
    groups : array-like of shape (trials,), dict or pandas.DataFrame, optional
        The subject of each trial of an array, or any of the columns `subject`, `session`, `run` and `block`.
    start : float
        The time of an array's first sample, in seconds from the event.
    **keys
        Those of a dataset file: name, paradigm, events, interval, sfreq, channels, unit, exclude_channels,
        events_from and phases. The paradigm, events and interval are guessed, and announced, if they are left out.

    Returns
    -------
    Dataset
        For the argument `dataset` of `run`, `trials`, `audit` and `check`.

    Examples
    --------
    >>> import numpy as np
    >>> X = np.random.default_rng(0).normal(size=(8, 3, 200))
    >>> in_memory(X, ["left", "right"] * 4, [1] * 4 + [2] * 4, sfreq=100, unit="uV").subject_ids()
    ['1', '2']
    """
    keys = {"name": "InMemory"} | {key: _plain(value) for key, value in keys.items() if value is not None}
    notes: list[str] = []
    if y is None and not isinstance(data, np.ndarray):
        held = _by_subject(data)
    else:
        held = _split_arrays(data, y, groups)
        has_blocks = "block" in next(iter(held.values()))[0].content
        arrays = {"data": "X", "labels": "y", "axes": ("trial", "channel", "time"), "start": start}
        keys["arrays"] = arrays | ({"blocks": "block"} if has_blocks else {})
        if "unit" not in keys and (trials := np.asarray(data)).dtype.kind in "fiu":
            # Once for all subjects, which would otherwise be scaled differently where the size is borderline.
            keys["unit"], note = infer_unit(amplitude(trials[:: len(trials) // 100 + 1]))
            notes.append(note)
        if "sfreq" not in keys:
            if keys.get("paradigm") == "ssvep" or "interval" in keys or start:
                raise InputError("in_memory: times and frequencies need the sampling rate. Add sfreq=, in hertz.")
            keys |= {"sfreq": 1.0, "prepared": True}
            notes.append(_NO_RATE)
    blank = {"paradigm": "imagery", "events": {"any": "*"}, "interval": (0, 1)}
    try:
        dataset = InMemory.model_validate(blank | keys)
    except ValidationError as error:
        raise InputError(f"in_memory: {explain(InMemory, error)[1]}") from None
    dataset._held = held
    if missing := [key for key in blank if key not in keys]:
        guessed, note = _guessed(dataset, keys)
        dataset = dataset.with_keys(**guessed)
        notes += [f"{note} To change this, give {', '.join(missing)} to benchmark.in_memory."] if note else []
    if dataset.prepared and dataset.paradigm == "ssvep":
        raise InputError("SSVEP trials need their sampling rate. Pass benchmark.in_memory(X, y, groups, sfreq=...).")
    dataset._notes = tuple(notes)
    return dataset


def from_python(obj: object) -> InMemory | None:
    """The dataset that an MNE object, a collection of them or `(X, y[, groups])` stands for; else None."""
    if isinstance(obj, tuple | list) and len(obj) in (2, 3) and isinstance(obj[0], np.ndarray):
        return in_memory(*obj)
    first = obj
    while isinstance(first, Mapping | list | tuple) and first:
        first = next(iter(first.values() if isinstance(first, Mapping) else first))
    return in_memory(obj) if _is_mne(first) else None


def _guessed(dataset: InMemory, keys: Mapping[str, Any]) -> tuple[dict[str, Any], str]:
    """The keys that were left out, and a sentence about them if any was more than read off."""
    timelines, spans = [], []
    for run in (run for subject in dataset.subject_ids() for run in dataset._runs(subject)):
        timelines.append(timeline_of(run, dataset.events_from))
        if isinstance(cut := run.signal, Cut):
            spans.append((cut.start, cut.start + (cut.data.shape[-1] - 1) / cut.sfreq))
    found = guess(timelines, paradigm=keys.get("paradigm"))
    if "events" in keys:
        named = guess([[(0, name, 0) for name in dataset.events]], paradigm=keys.get("paradigm"))
        found = replace(found, paradigm=named.paradigm, events=dataset.events)
    if spans:
        found = replace(found, interval=(max(span[0] for span in spans), min(span[1] for span in spans)))
    if not found.events:
        raise InputError(f"{dataset.name}: has no events. Give the Raw objects annotations or a stimulus channel.")
    found = replace(found, interval=dataset.interval) if "interval" in keys else found
    if dataset.prepared:
        return found.keys(), ""
    return found.keys(), "" if spans and {"paradigm", "events"} <= set(keys) else str(found)


def _is_mne(obj: object) -> bool:
    mne = sys.modules.get("mne")
    return mne is not None and isinstance(obj, mne.io.BaseRaw | mne.BaseEpochs)


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return value.tolist() if hasattr(value, "tolist") else value


def _named(level: Any) -> list[tuple[str, Any]]:
    if isinstance(level, Mapping):
        return [(as_text(name), item) for name, item in level.items()]
    items = level if isinstance(level, list | tuple) else [level]
    return [(str(number), item) for number, item in enumerate(items, 1)]


def _by_subject(data: Any) -> dict[str, list[_Held]]:
    held = {
        subject: [
            _Held(session, run, content)
            for session, runs in (_named(sessions) if isinstance(sessions, Mapping) else [(ONLY, sessions)])
            for run, content in _named(runs)
        ]
        for subject, sessions in _named(data)
    }
    if not held or not all(runs and all(_is_mne(run.content) for run in runs) for runs in held.values()):
        raise InputError("in_memory: give Raw or Epochs objects of MNE, or an array of trials with its labels y.")
    return held


def _split_arrays(data: Any, y: Any, groups: Any) -> dict[str, list[_Held]]:
    trials = np.asarray(data)
    if trials.ndim != 3 or not trials.size:
        raise InputError(f"in_memory: X has the shape {trials.shape}. Give it as (trials, channels, samples).")
    columns = dict(groups.items()) if hasattr(groups, "columns") or isinstance(groups, Mapping) else {"subject": groups}
    if not set(columns) & set(_ORIGINS):
        raise InputError(f"in_memory: groups has none of the columns {', '.join(_ORIGINS)}. Rename them.")
    texts = {}
    for name, values in {"y": y, **{name: columns.get(name) for name in _ORIGINS}}.items():
        if (name == "y" or values is not None) and np.shape(values) != (len(trials),):
            raise InputError(
                f"in_memory: {name if name == 'y' else 'groups'} has the shape {np.shape(values)}. Give one value "
                f"for each of the {len(trials)} trials."
            )
        texts[name] = np.array([ONLY] * len(trials) if values is None else [as_text(value) for value in list(values)])
    held: dict[str, list[_Held]] = {}
    origins = list(zip(*(texts[name].tolist() for name in _ORIGINS[:3]), strict=True))
    for subject, session, run in dict.fromkeys(origins):
        taken = (texts["subject"] == subject) & (texts["session"] == session) & (texts["run"] == run)
        variables = {"X": trials[taken], "y": texts["y"][taken]}
        variables |= {"block": texts["block"][taken]} if "block" in columns else {}
        held.setdefault(subject, []).append(_Held(session, run, variables))
    for runs in held.values():
        sessions = [run.session for run in runs]
        runs.sort(key=lambda run, sessions=sessions: sessions.index(run.session))  # type: ignore[misc]
    return held
