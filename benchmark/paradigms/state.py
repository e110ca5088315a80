"""Lasting states, such as eyes open or closed: labelled stretches of a recording are cut into windows."""

from collections.abc import Iterator, Sequence
from typing import ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import NonNegativeFloat, PositiveFloat, PositiveInt, PrivateAttr, model_validator

from benchmark.datasets.base import Dataset
from benchmark.datasets.recording import CutRecording, Event, Recording, StretchedRecording
from benchmark.errors import Unsuitable
from benchmark.paradigms.base import Paradigm

_LONGEST_PULSE = 0.1  # seconds; a shorter event is a trigger that marks a change of state


class _Stretch(NamedTuple):
    start: int
    stop: int
    """One past its last sample."""
    label: str
    name: str


class State(Paradigm):
    """The windows of a stretch share its name, which keeps them on one side of every split."""

    family: ClassVar[str] = "state"

    length: PositiveFloat = 1.0
    """Seconds in a window."""
    step: PositiveFloat | None = None
    """Seconds from the start of one window to that of the next. Default: `length`."""
    settle: NonNegativeFloat = 0.0
    """Seconds to leave out at the start of each stretch."""
    piece: PositiveFloat | None = None
    """Divide stretches into pieces of this many seconds, which may go to different sides of a split. Pieces of one
    stretch share its drifts and artefacts, so testing on them flatters a score."""
    piece_gap: PositiveFloat = 2.0
    """Seconds to leave out between two pieces."""
    max_windows: PositiveInt | None = None
    """Keep at most so many evenly spread windows of each stretch or piece in a file."""

    _interval: tuple[float, float] = PrivateAttr((0.0, 0.0))  # the dataset's, for events without a duration

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if self.window or self.baseline:
            raise ValueError("a state has no 'window' or 'baseline'. Give the seconds in a window as 'length'")
        if self.piece and self.piece < self.length:
            raise ValueError(f"a piece of {self.piece:g} s holds no window of {self.length:g} s. Make it longer")
        return self

    def for_recording(self, dataset: Dataset, recording: Recording | CutRecording) -> Self:
        if isinstance(recording, CutRecording):  # each trial is one window
            return self.model_copy(update={"window": (0, dataset.interval[1] - dataset.interval[0])})
        sfreq = recording.raw.info["sfreq"]
        if self.length * sfreq < 2 or (self.step or self.length) * sfreq < 1:
            raise Unsuitable(
                f"at {sfreq:g} Hz the 'length' or 'step' of {self.name} is too short. Both are in seconds."
            )
        own = self.model_copy()
        own._interval = dataset.interval
        return own

    def span(self, dataset: Dataset, sfreq: float) -> tuple[float, float]:
        return dataset.interval if self.window else (0.0, (round(self.length * sfreq) - 1) / sfreq)

    def events_in(self, recording: Recording, classes: Sequence[str]) -> list[tuple[Event, str]]:
        sfreq = recording.raw.info["sfreq"]
        length, stretches, found = round(self.length * sfreq), _merged(self._stretches(recording)), []
        for stretch in [stretch for stretch in stretches if stretch.label in classes]:
            rivals = [one for one in stretches if one.start < stretch.stop and one.stop > stretch.start]
            for piece in self._pieces(stretch, sfreq):
                starts = window_starts(piece.start, piece.stop, length, (self.step or length / sfreq) * sfreq)
                for rival in [one for one in rivals if one.label != stretch.label]:  # a window has one label
                    starts = starts[(starts + length <= rival.start) | (starts >= rival.stop)]
                if self.max_windows and len(starts) > self.max_windows:
                    starts = starts[(2 * np.arange(self.max_windows) + 1) * len(starts) // (2 * self.max_windows)]
                found += [(Event(start, stretch.label), piece.name) for start in starts.tolist()]
        return found

    def _stretches(self, recording: Recording) -> Iterator[_Stretch]:
        """An event lasts for its duration. Without one it lasts for the dataset's interval, or until the next event."""
        sfreq, end = recording.raw.info["sfreq"], int(recording.raw.n_times)
        names = recording.stretches if isinstance(recording, StretchedRecording) else ()
        onsets = np.unique([event.sample for event in recording.events])
        for number, event in enumerate(recording.events):
            start, stop = int(event.sample), int(event.sample) + round(event.duration * sfreq)
            if event.duration <= _LONGEST_PULSE and not names:
                start, stop = (int(event.sample) + round(time * sfreq) for time in self._interval)
                stop = int(onsets[onsets > event.sample].min(initial=stop))
            # Cleaning crops the recording. Windows that this cuts off are to be counted as lost, so they stay.
            stop = stop if self.cleaning else min(stop, end)
            yield _Stretch(start, stop, event.name, names[number] if names else f"{recording.run}/{number}")

    def _pieces(self, stretch: _Stretch, sfreq: float) -> list[_Stretch]:
        first = stretch.start + round(self.settle * sfreq)
        if self.piece is None:
            return [stretch._replace(start=first)]
        size, gap = round(self.piece * sfreq), max(1, round(self.piece_gap * sfreq))
        return [
            _Stretch(start, min(start + size, stretch.stop), stretch.label, f"{stretch.name}/{number}")
            for number, start in enumerate(range(first, stretch.stop, size + gap))
        ]

    def method(self) -> str:
        windows = (
            f"cut into windows of {self.length:g} s, one every {self.step or self.length:g} s of each labelled stretch"
        )
        windows += f" (at most {self.max_windows} of each)" if self.max_windows else ""
        together = f"piece of {self.piece:g} s ({self.piece_gap:g} s apart)" if self.piece else "stretch"
        sentence = super().method().replace("cut into trials over each dataset's interval", windows)
        return f"{sentence} All windows of a {together} stayed on one side of a split."


def window_starts(start: int, stop: int, length: int, step: float) -> NDArray[np.int_]:
    """The first sample of each window that fits between `start` and `stop`."""
    starts = start + np.round(np.arange(max(0, int((stop - start - length) / step) + 2)) * step).astype(int)
    return starts[starts + length <= stop]


def _merged(stretches: Iterator[_Stretch]) -> list[_Stretch]:
    """Stretches of one label that touch are one stretch, however the annotations divide it."""
    merged: list[_Stretch] = []
    for stretch in sorted(stretches, key=lambda one: (one.label, one.start)):
        if merged and merged[-1].label == stretch.label and stretch.start <= merged[-1].stop + 1:
            merged[-1] = merged[-1]._replace(stop=max(merged[-1].stop, stretch.stop))
        elif stretch.stop > stretch.start:
            merged.append(stretch)
    return sorted(merged)
