"""What the seizure corpora share: their keys, and the way from files and seizure times to labelled recordings."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar, Literal

from pydantic import Field, NonNegativeFloat, PositiveFloat, field_validator

from benchmark.datasets.base import Dataset
from benchmark.datasets.readers import read_raw
from benchmark.datasets.recording import Event, Recording, StretchedRecording
from benchmark.datasets.seizures.bipolar import MONTAGES, as_bipolar
from benchmark.datasets.seizures.spans import INTERICTAL, PREICTAL, Margins, Seizure, labelled_spans
from benchmark.digests import digest, file_digest
from benchmark.errors import InputError, Unsuitable


@dataclass(frozen=True, kw_only=True)
class Annotated:
    """One file, with seizure times in seconds from its first sample."""

    path: Path
    session: str
    own: Sequence[Seizure]
    """An end that is not known is infinite."""
    others: Sequence[Seizure] = ()
    """Those of the patient's other files."""
    possible: Sequence[Seizure] = ()
    """The same, where only the nearest that they can be is known."""
    timeline: str = ""
    """Shared by files whose times are known relative to each other."""


class SeizureCorpus(Dataset):
    """Pre-ictal against inter-ictal EEG. A subject is a patient. For research only: this is no medical device."""

    source: ClassVar[str]
    """A sentence on where to get the corpus."""

    folder: str
    """The corpus, under --data-dir unless the path is absolute."""
    preictal: PositiveFloat | None
    """Seconds that count as pre-ictal. Null reaches back to the start of the recording."""
    gap_before: NonNegativeFloat
    """Seconds from the end of the pre-ictal span to the onset."""
    gap_after: NonNegativeFloat | None
    """Seconds after a seizure that get no label. Null leaves all that follows without one."""
    interictal_gap: NonNegativeFloat | None
    """Inter-ictal EEG is at least so many seconds from any seizure. Null takes only recordings without any."""
    montage: Literal["tcp", "double-banana"] | None
    """Bipolar pairs: the 20 of the temporal central parasagittal montage, or the 18 longitudinal ones.
    Null keeps each file's channels."""
    paradigm: Literal["state"] = "state"
    """Always `state`."""
    events: dict[str, Any] = Field(default_factory=lambda: {INTERICTAL: 0, PREICTAL: 1})
    """Always these two."""
    interval: tuple[float, float] = (0, 5)
    """Not used: the paradigm's `length` sets the windows."""

    @field_validator("events")
    @classmethod
    def _are_the_two_classes(cls, events: dict[str, Any]) -> dict[str, Any]:
        if set(events) != {INTERICTAL, PREICTAL}:
            raise ValueError(f"the classes are {INTERICTAL} and {PREICTAL}. Remove this key")
        return events

    @property
    def root(self) -> Path:
        return self.data_dir / Path(self.folder).expanduser()

    @abstractmethod
    def annotated(self, subject: str, notes: list[str]) -> list[Annotated]:
        """The patient's files in recording order. What the user should know is added to `notes`."""

    def absent(self, what: str) -> InputError:
        return InputError(
            f"{self.name}: there is no {what} in {self.root}. {self.source} If you have it elsewhere, give --data-dir, "
            "or set the dataset's 'folder'."
        )

    def recordings(self, subject: str, classes: Sequence[str]) -> Iterator[Recording]:
        notes: list[str] = []
        last = None
        for file in self.annotated(subject, notes):
            try:
                recording = self._labelled(subject, file)
            except Unsuitable as reason:
                notes.append(f"{file.path}: was left out, as {reason}.")
                continue
            if recording:
                if last:
                    yield last
                last = recording
        if last is None:
            raise Unsuitable(" ".join(["no file has a pre-ictal or inter-ictal span.", *notes[:3]]))
        yield replace(last, notes=tuple(notes))

    def fingerprint(self, subject: str, classes: Sequence[str]) -> str | None:
        notes: list[str] = []
        try:
            return digest([[repr(file), file_digest(file.path)] for file in self.annotated(subject, notes)], notes)
        except (OSError, InputError):
            return None  # loading will say what is wrong

    def _labelled(self, subject: str, file: Annotated) -> StretchedRecording | None:
        raw = read_raw(file.path)
        sfreq = raw.info["sfreq"]
        duration = raw.n_times / sfreq
        if late := [one.onset for one in file.own if one.onset > duration]:
            raise Unsuitable(f"it lasts {duration:g} s and its annotation has a seizure at {late[0]:g} s")
        own = [Seizure(one.onset, duration if one.end == math.inf else one.end) for one in file.own]
        margins = Margins(*(math.inf if (value := getattr(self, key)) is None else value for key in Margins._fields))
        events, stretches = [], []
        for span in labelled_spans(duration, [*own, *file.others], margins, file.possible):
            # Rounded inwards, so that no sample lies outside the span.
            first, stop = math.ceil(round(span.start * sfreq, 6)), math.floor(round(span.stop * sfreq, 6))
            if first < stop:
                events.append(Event(first, span.label, (stop - first) / sfreq))
                stretches.append(f"{file.timeline or file.path.stem}/{span.label} {span.number}")
        if not events:
            return None
        return StretchedRecording(
            subject=subject,
            session=file.session,
            run=file.path.stem,
            source=str(file.path),
            raw=as_bipolar(raw, MONTAGES[self.montage]) if self.montage else raw,
            events=tuple(events),
            stretches=tuple(stretches),
        )
