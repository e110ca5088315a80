"""A user's own recordings, found by a pattern of file names. This is the default type of dataset."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pydantic import field_validator

from benchmark.datasets.own.assembly import OwnData, Run
from benchmark.datasets.own.pattern import PLACEHOLDERS, check_pattern, find, split_pattern
from benchmark.datasets.readers.contents import Continuous, Cut, Mark, Names
from benchmark.datasets.readers.formats import files_of, is_recording, stem_of, suffix_of
from benchmark.datasets.readers.opening import explaining, read_file
from benchmark.datasets.readers.sidecars import apply_channel_table, bids_sidecar, event_file_of, read_event_file
from benchmark.datasets.recording import CutRecording, Recording
from benchmark.digests import digest, file_digest
from benchmark.errors import InputError, suggest
from benchmark.ordering import natural_order

ONLY = "1"
"""The subject or session of files whose pattern names none."""
BLANK: dict[str, Any] = {"paradigm": "imagery", "events": {"any": "*"}, "interval": (0, 1)}
"""The keys with which files can be opened before their events are known."""


@dataclass(frozen=True)
class Entry:
    path: Path
    subject: str = ONLY
    session: str = ONLY
    run: str = ""
    event: str = ""
    """The code of the whole file, from its name."""
    notes: tuple[str, ...] = ()


class Files(OwnData):
    files: Names
    """A pattern, or several, under --data-dir, else beside this file. It may hold {subject}, {session}, {run},
    {event}, `*`, `?` and `**`."""
    event_file: str | None = None
    """The table of events, from the recording's folder. {stem} is the recording's name without its ending."""

    @field_validator("files")
    @classmethod
    def _are_patterns(cls, files: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(map(check_pattern, files or [""]))

    @field_validator("event_file")
    @classmethod
    def _is_a_pattern(cls, pattern: str | None) -> str | None:
        return pattern and check_pattern(pattern, (*PLACEHOLDERS, "stem"))

    def subject_ids(self) -> Sequence[str]:
        return list(dict.fromkeys(entry.subject for entry in self.entries()))

    def recordings(self, subject: str, classes: Sequence[str]) -> Iterator[Recording | CutRecording]:
        return self.assemble(subject, map(self.read, self.entries(subject)))

    def fingerprint(self, subject: str, classes: Sequence[str]) -> str | None:
        try:
            parts = []
            for entry in self.entries(subject):
                files = [*files_of(entry.path), self._event_file(entry), bids_sidecar(entry.path, "channels.tsv")]
                contents = [(file.name, file_digest(file)) for file in files if file]
                parts.append([entry.session, entry.run, entry.event, contents])
        except (OSError, InputError):
            return None  # loading will say what is wrong
        return digest(parts)

    def entries(self, subject: str | None = None) -> list[Entry]:
        """The recordings of one subject or of all, by subject, session and run."""
        found = list({entry.path: entry for entry in self._found_in(self.root(), subject)}.values())
        if not found:
            raise InputError(f"{self.name} has no subject {subject}. {suggest(subject, self.subject_ids())}")
        # Splits rely on the names of runs, so two files must never share one.
        uses = Counter((entry.subject, entry.session, entry.run) for entry in found)
        for at, entry in enumerate(found):
            if uses[entry.subject, entry.session, entry.run] > 1:
                found[at] = replace(entry, run=self._relative(entry.path))
        return sorted(found, key=lambda e: [natural_order(part) for part in (e.subject, e.session, e.run, e.path)])

    def root(self) -> Path:
        """The first folder in which the pattern finds a file."""
        tried = []
        for folder in self._roots():
            if next(self._found_in(folder, None), None):
                return folder
            tried.append(folder)
        is_absolute = split_pattern(self.files[0])[0].is_absolute()
        where = "" if is_absolute else f" under {' or '.join(dict.fromkeys(str(path.resolve()) for path in tried))}"
        near = next((path for folder in tried for path in self._near(folder)), None)
        message = f"no recording matches {', '.join(map(repr, self.files))}{where}. " + (
            f"There is {near}: correct 'files'." if near else "Correct 'files', or give the folder with --data-dir."
        )
        raise self._document.error(("files",), message) if self._document else InputError(f"{self.name}: {message}")

    def passed_over(self) -> list[Path]:
        """Recordings of the same format and depth that the pattern does not match, as a misnamed one would not."""
        taken = {entry.path for entry in self.entries()}
        suffixes = set(map(suffix_of, taken))
        others = (path for path in self._near(self.root()) if path not in taken and suffix_of(path) in suffixes)
        tables = {self._event_file(entry) for entry in self.entries()} if self.event_file else set()
        return sorted(set(others) - tables, key=natural_order)

    def read(self, entry: Entry) -> Run:
        """One file with its sidecars, before any class is given."""
        signal = read_file(entry.path, self)
        signal.notes += entry.notes
        beside: dict[str, list[Mark]] = {}
        if isinstance(signal, Cut):
            signal.codes = [(entry.event,)] * len(signal.codes) if entry.event else signal.codes
        elif entry.event:
            beside = {"file name": [Mark(0, entry.event, signal.raw.n_times / signal.sfreq)]}
        elif table := self._event_file(entry):
            beside = read_event_file(table, signal, self.events_from)
            _mark_bad_spans(signal, beside)
        if isinstance(signal, Continuous) and (channels := bids_sidecar(entry.path, "channels.tsv")):
            with explaining(channels):
                apply_channel_table(signal.raw, channels)
        return Run(signal=signal, beside=beside, source=str(entry.path), session=entry.session, run=entry.run)

    def _roots(self) -> Iterator[Path]:
        if self._data_dir:
            yield self._data_dir
        yield self._home or Path()
        yield self.data_dir

    def _found_in(self, root: Path, subject: str | None) -> Iterator[Entry]:
        for pattern in self.files:
            for path, fields in find(root, pattern, {"subject": subject} if subject else None):
                entry = Entry(path, notes=(), **{"run": stem_of(path)} | fields)
                # A pattern that spells out an unknown ending is taken at its word, so that reading explains the fault.
                is_meant = path.is_file() and not pattern.endswith("*") and not is_recording(path.with_stem("a"))
                if (is_recording(path) or is_meant) and subject in (None, entry.subject):
                    yield entry

    def _near(self, root: Path) -> Iterator[Path]:
        for start, parts in map(split_pattern, self.files):
            loose = "/".join(part if part == "**" else "*" for part in parts)
            yield from (path for path, _ in find(root / start, loose) if is_recording(path))

    def _relative(self, path: Path) -> str:
        root = self.root()
        return (path.relative_to(root) if path.is_relative_to(root) else path).as_posix()

    def _event_file(self, entry: Entry) -> Path | None:
        if self.event_file is None:
            return event_file_of(entry.path)
        known = {"stem": stem_of(entry.path)} | {name: getattr(entry, name) for name in PLACEHOLDERS}
        name = self.event_file
        for key, value in known.items():
            name = name.replace(f"{{{key}}}", value)
        for folder in (entry.path.parent, self.root()):
            if len(found := [path for path, _ in find(folder, name) if path != entry.path]) == 1:
                return found[0]
        raise InputError(f"{entry.path}: needs exactly one event file {name!r} beside it. Add it, or fix 'event_file'.")


def _mark_bad_spans(signal: Continuous, table: dict[str, list[Mark]]) -> None:
    raw, sfreq = signal.raw, signal.sfreq
    for mark in {mark for marks in table.values() for mark in marks if mark.text.lower().startswith("bad")}:
        raw.annotations.append((mark.sample + raw.first_samp) / sfreq, mark.duration, mark.text)
