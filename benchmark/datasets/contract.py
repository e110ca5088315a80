"""The contract that every dataset must keep, and a summary of what one holds."""

import pickle
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations

import cloudpickle
import numpy as np
from numpy.typing import NDArray

from benchmark.console import Table
from benchmark.datasets.base import Dataset
from benchmark.datasets.channels import channel_key, mostly_missing
from benchmark.datasets.own.files import Files
from benchmark.datasets.own.labelling import Unused, tally
from benchmark.datasets.readers.units import INFERRED, PLAUSIBLE, amplitude
from benchmark.datasets.recording import CutRecording, Recording
from benchmark.datasets.stimuli import frequency_of
from benchmark.definitions.text import name_key
from benchmark.digests import digest
from benchmark.errors import InputError, describe, suggest

_ERP_CLASSES = ({"Target", "NonTarget"}, {"Error", "Correct"})
_FEWEST_TRIALS = 5  # of a class, for five folds
_MEASURED_TRIALS = 20  # of a run
_NOT_NUMBERS = "holding values that are not numbers"


@dataclass
class SessionSummary:
    subject: str
    session: str
    runs: int = 0
    trials: Counter[str] = field(default_factory=Counter)
    """By class; for `state` data, the labelled stretches."""
    rates: set[float] = field(default_factory=set)
    channels: set[int] = field(default_factory=set)
    microvolts: list[float] = field(default_factory=list)
    """The usual standard deviation within a trial, for each run."""


@dataclass(frozen=True)
class DatasetCheck:
    dataset: Dataset
    sessions: tuple[SessionSummary, ...]
    notes: tuple[str, ...]
    problems: tuple[str, ...]
    """Breaches of the contract and unreadable files. It is empty if the dataset passes."""

    def __str__(self) -> str:
        dataset, classes = self.dataset, list(self.dataset.events)
        rows = [["subject", "session", "runs", *classes, "channels", "Hz", "amplitude (uV)"]]
        for one in self.sessions:
            size = f"{float(f'{np.median(one.microvolts):.3g}'):g}" if one.microvolts else "-"
            shape = ["/".join(f"{value:g}" for value in sorted(values)) or "-" for values in (one.channels, one.rates)]
            rows.append([one.subject, one.session, str(one.runs), *(str(one.trials[c]) for c in classes), *shape, size])
        table = str(Table("", rows[0], rows[1:], names=2)).splitlines()
        total = sum(one.trials.total() for one in self.sessions)
        title = (
            f"{dataset.name}{' (simulated)' if dataset.simulated else ''}: {dataset.paradigm}, "
            f"{len({one.subject for one in self.sessions})} subject(s), {len(self.sessions)} session(s), {total} "
            + ("stretches" if dataset.paradigm == "state" else "trials from {:g} to {:g} s".format(*dataset.interval))
        )
        remarks = [f"Note: {note}" for note in self.notes] + [f"Problem: {problem}" for problem in self.problems]
        return "\n".join([title, *(table if self.sessions else []), *remarks])


def check_dataset(dataset: Dataset, subjects: Sequence[str | int] | None = None) -> DatasetCheck:
    """Load a dataset's recordings and hold them against the contract. One subject's fault does not stop it.

    Parameters
    ----------
    dataset : Dataset
        The dataset, such as an object of your own subclass.
    subjects : sequence of str or int, optional
        The subjects to load; ``1`` also names ``"001"``. Default: all.

    Returns
    -------
    DatasetCheck
        ``problems`` is empty if the dataset passes, and ``notes`` tell what was assumed or left out. ``sessions`` has
        each session's trials by class, its rates in hertz and its amplitudes in microvolts. As text it is the table
        that ``benchmark check`` prints.

    Examples
    --------
    >>> from benchmark.datasets.contract import check_dataset
    >>> from benchmark.datasets.load import load_dataset
    >>> check = check_dataset(load_dataset("simulated-p300"), subjects=[1])
    >>> check.problems
    ()
    >>> sorted(check.sessions[0].trials.items())
    [('NonTarget', 80), ('Target', 20)]
    """
    known = list(dataset.subject_ids())
    checker = _Checker(dataset)
    checker.problems += _definition_problems(dataset, known)
    for subject in known if subjects is None else [_subject(dataset, wanted, known) for wanted in subjects]:
        try:
            checker.add_subject(subject)
        except Exception as error:  # an adapter may raise anything
            named = isinstance(error, InputError)
            checker.problems.append(describe(error) if named else f"Subject {subject}: {describe(error)}")
    checker.conclude()
    notes, problems = (tuple(dict.fromkeys(found)) for found in (checker.notes, checker.problems))
    return DatasetCheck(dataset, tuple(checker.sessions.values()), notes, problems)


def _subject(dataset: Dataset, wanted: str | int, known: list[str]) -> str:
    same = [name for name in known if str(name) == str(wanted)]
    same = same or [name for name in known if str(name).lstrip("0") == str(wanted).lstrip("0")]
    if not same:
        raise InputError(f"{dataset.name} has no subject {wanted}. {suggest(wanted, known)}")
    return same[0]


def _definition_problems(dataset: Dataset, subjects: list[str]) -> Iterator[str]:
    if not subjects or len(set(subjects)) < len(subjects) or not all(isinstance(name, str) for name in subjects):
        yield "subject_ids() must give one or more strings, none of them twice."
    elif list(dataset.subject_ids()) != subjects:
        yield "subject_ids() must give the same list every time."
    if len(dataset.events) < 2:
        yield "A dataset needs at least two classes. Name them under 'events'."
    if dataset.paradigm == "p300" and not any(pair <= set(dataset.events) for pair in _ERP_CLASSES):
        yield "The classes of P300 data are called Target and NonTarget, or Error and Correct. Rename them in 'events'."
    if dataset.paradigm == "ssvep" and not any(map(frequency_of, dataset.events)):
        yield "An SSVEP class is named by its frequency, as in {13: 1, 17: 2}. Rename them under 'events'."
    try:
        cloudpickle.dumps(dataset)
    except (pickle.PicklingError, TypeError, AttributeError) as error:
        yield f"It cannot be sent to a worker ({describe(error)}). Open files in recordings(), and keep none."


class _Checker:
    def __init__(self, dataset: Dataset) -> None:
        self.dataset = dataset
        self.sessions: dict[tuple[str, str], SessionSummary] = {}
        self.notes: list[str] = []
        self.problems: list[str] = []
        self.unused: Counter[str] = Counter()
        self.first_with_rate: dict[float, str] = {}
        self.first_with_channels: dict[frozenset[str], str] = {}
        self.first_with_signal: dict[str, str] = {}

    def add_subject(self, subject: str) -> None:
        runs = set()
        for run in self.dataset.recordings(subject, tuple(self.dataset.events)):
            if not isinstance(run, Recording | CutRecording):
                raise InputError(f"Subject {subject}: recordings() must yield Recording or CutRecording objects.")
            source = run.source or f"subject {subject}, session {run.session}, run {run.run}"
            faults = list(self._faults(run, subject, is_repeat=(run.session, run.run) in runs))
            runs.add((run.session, run.run))
            self.notes += [note for note in run.notes if not isinstance(note, Unused)]
            self.unused += sum((note.counts for note in run.notes if isinstance(note, Unused)), Counter())
            self.problems += [f"{source}: {fault}" for fault in faults]
            if not faults:
                self._add_run(run, source)
        if not runs:
            self.problems.append(f"Subject {subject} has no recording.")

    def conclude(self) -> None:
        if self.unused:
            self.notes.append(f"{self.unused.total()} event(s) have no class and are not used: {tally(self.unused)}.")
        for pair in combinations(self.dataset.events, 2):
            if name_key(pair[0]) == name_key(pair[1]):
                self.notes.append("The classes {!r} and {!r} differ only in letter case or width.".format(*pair))
        for name in self.dataset.events:
            few = [one for one in self.sessions.values() if one.trials[name] < _FEWEST_TRIALS]
            if self.sessions and not any(one.trials[name] for one in self.sessions.values()):
                self.problems.append(f"The class {name!r} has no trial. Check its code, and 'interval'.")
            elif few and self.dataset.paradigm != "state":
                self.notes.append(
                    f"{len(few)} session(s) have fewer than {_FEWEST_TRIALS} trials of {name!r}, too few for five "
                    f"folds; the first is subject {few[0].subject}, session {few[0].session}."
                )
        if len({note for note in self.notes if INFERRED in note}) > 1:
            self.problems.append("Different units were inferred for different subjects. Declare one with 'unit'.")
        if len(rates := self.first_with_rate) > 1:
            listed = " and ".join(f"{rate:g} Hz in {source}" for rate, source in list(rates.items())[:3])
            self.notes.append(f"The rates differ: {listed}. Add 'resample: {min(rates):g}' to the paradigm.")
        if len(self.first_with_channels) > 1:
            (one, first), (other, second) = list(self.first_with_channels.items())[:2]
            self.notes.append(
                f"{first} and {second} differ in the channels {', '.join(sorted(one ^ other))}. To use them "
                "together, add 'channels: common' to the paradigm."
            )
        if isinstance(self.dataset, Files) and (others := self.dataset.passed_over()):
            self.notes.append(f"{len(others)} recording(s) do not match 'files' and are not used, such as {others[0]}.")

    def _faults(self, run: Recording | CutRecording, subject: str, is_repeat: bool) -> Iterator[str]:
        if run.subject != subject or not isinstance(run.session, str) or not isinstance(run.run, str):
            yield f"its subject must be {subject!r}, and its session and run must be strings."
        if is_repeat:
            yield "another recording has the same session and run. Give each its own."
        names = run.labels if isinstance(run, CutRecording) else [event.name for event in run.events]
        if unknown := sorted(map(str, set(names) - set(self.dataset.events))):
            yield f"its events {', '.join(unknown)} are not classes of the dataset. Use the names in 'events'."
        if isinstance(run, Recording):
            if not all(isinstance(e.sample, int | np.integer) and 0 <= e.sample < run.raw.n_times for e in run.events):
                yield "an event's sample must be an index into the data, counted from 0 and without first_samp."
            if "eeg" not in run.raw:
                yield "has no channel of type EEG. Set the channel types."
            return
        if run.data.ndim != 3 or run.data.shape[:2] != (len(run.labels), len(run.channels)):
            yield f"its data of shape {run.data.shape} must be (trials, channels, samples), as labels and channels say."
            return
        if run.blocks is not None and len(run.blocks) != len(run.labels):
            yield "it must have one block for each trial."
        first, last = (round(time * run.sfreq) - round(run.start * run.sfreq) for time in self.dataset.interval)
        if first < 0 or last > run.data.shape[-1]:
            end = run.start + (run.data.shape[-1] - 1) / run.sfreq
            yield f"its trials span only {run.start:g} to {end:g} s. Shorten 'interval', or check 'sfreq' and 'axes'."

    def _add_run(self, run: Recording | CutRecording, source: str) -> None:
        summary = self.sessions.setdefault((run.subject, run.session), SessionSummary(run.subject, run.session))
        summary.runs += 1
        if isinstance(run, CutRecording):
            sfreq, names, bad = run.sfreq, list(run.channels), run.info["bads"] if run.info else ()
            signal = run.data
        else:
            sfreq, bad = float(run.raw.info["sfreq"]), run.raw.info["bads"]
            picks = [at for at, kind in enumerate(run.raw.get_channel_types()) if kind == "eeg"]
            names, signal = [run.raw.ch_names[at] for at in picks], run.raw.get_data(picks, verbose="error")
        if not signal.size:
            return
        is_good = ~np.isin(names, bad) & ~mostly_missing(signal)
        channels = [name for name, good in zip(names, is_good, strict=True) if good]
        if not channels:
            self.problems.append(f"{source}: all its channels are bad. Leave the recording out.")
            return
        if len(channels) < len(names):
            others, signal = ", ".join(name for name in names if name not in channels), signal[..., is_good, :]
            self.notes.append(
                f"{source}: {others}: marked bad or mostly not numbers, and not counted here. The paradigm's "
                "'bad_channels' drops or repairs them."
            )
        if isinstance(run, CutRecording):
            whole = np.flatnonzero(np.isfinite(signal).all(axis=(1, 2)))
            labels, trials = [run.labels[at] for at in whole], signal[whole[:_MEASURED_TRIALS]]
            trials = trials * (run.to_microvolts / 1e6)
            if lost := len(signal) - len(whole):
                self.notes.append(f"{source}: {lost} trial(s) left out: {_NOT_NUMBERS}.")
        else:
            labels, trials = self._cut(run, signal, source)
        if not labels:
            if not np.isfinite(signal).all() and (isinstance(run, CutRecording) or run.events):
                self.problems.append(f"{source}: holds values that are not numbers, and no whole trial. Leave it out.")
            return
        summary.trials.update(labels)
        summary.rates.add(sfreq)
        summary.channels.add(len(channels))
        self.first_with_rate.setdefault(sfreq, source)
        self.first_with_channels.setdefault(frozenset(map(channel_key, channels)), source)
        summary.microvolts.append((size := amplitude(trials)) * 1e6)
        if size and not PLAUSIBLE[0] <= size <= PLAUSIBLE[1] and not any("for EEG" in note for note in run.notes):
            self.notes.append(f"{self.dataset.name}: the amplitude is not that of EEG in volts. Check the unit.")
        changes = np.mean(np.diff(trials) != 0, axis=(0, 2))
        if still := ", ".join(name for name, share in zip(channels, changes, strict=True) if share < 0.1):
            self.notes.append(f"{source}: flat or marker-like channel(s) {still}. Add them to 'exclude_channels'.")
        if size and (twin := self.first_with_signal.setdefault(digest(trials), source)) != source:
            self.notes.append(
                f"{source} has the same signal as {twin}. Remove one, or test trials are seen in training."
            )

    def _cut(self, run: Recording, signal: NDArray[np.float64], source: str) -> tuple[list[str], NDArray[np.float64]]:
        """The labels of the usable trials, and the signal of the first few."""
        raw, sfreq = run.raw, run.raw.info["sfreq"]
        first, last = (round(time * sfreq) for time in self.dataset.interval)
        found = raw.annotations
        is_bad = np.array([text.lower().startswith("bad") for text in found.description], dtype=bool)
        bad_starts = (found.onset[is_bad] - raw.first_time) * sfreq
        bad_stops = bad_starts + found.duration[is_bad] * sfreq
        holes = np.flatnonzero(~np.isfinite(signal).all(axis=0))
        if holes.size:
            self.notes.append(
                f"{source}: {holes.size / sfreq:.3g} s hold values that are not numbers, the first at "
                f"{holes[0] / sfreq:.1f} s. Only the trials that touch them are left out."
            )
        kept, previous = [], None
        dropped: Counter[str] = Counter()
        for event in sorted(run.events, key=lambda event: event.sample):
            start, stop = event.sample + first, event.sample + last + 1
            if self.dataset.paradigm == "state":
                kept.append(event)
            elif event.sample == previous:
                dropped["a second event on the same sample"] += 1
            elif start < 0 or stop > raw.n_times:
                dropped["cut short by the start or end of the file"] += 1
            elif np.any((bad_starts < stop) & (bad_stops > start)):
                dropped["touching a gap or a span marked bad"] += 1
            elif np.searchsorted(holes, start) < np.searchsorted(holes, stop):
                dropped[_NOT_NUMBERS] += 1
            else:
                kept.append(event)
            previous = event.sample
        self.notes += [f"{source}: {count} trial(s) left out: {why}." for why, count in dropped.items()]
        if not kept:
            return [], np.empty((0, 0, 0))
        length = min(last - first + 1, raw.n_times)
        starts = [min(max(event.sample + first, 0), raw.n_times - length) for event in kept[:_MEASURED_TRIALS]]
        trials = np.stack([signal[:, start : start + length] for start in starts])
        return [event.name for event in kept], trials
