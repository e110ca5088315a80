"""A folder of EEG recordings in the Brain Imaging Data Structure (Pernet et al. 2019)."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from pydantic import PrivateAttr

from benchmark.datasets.own.files import BLANK, ONLY, Entry, Files
from benchmark.datasets.own.guess import Timeline, guess, timeline_of
from benchmark.datasets.readers.bids_sidecars import bids_sidecar
from benchmark.datasets.readers.contents import Names
from benchmark.datasets.readers.formats import is_recording, stem_of
from benchmark.datasets.readers.sidecars import open_event_table
from benchmark.datasets.readers.units import Assumption
from benchmark.errors import InputError

_MOST_TABLES = 200  # that are read to find the classes
_MOST_RECORDINGS = 10  # the same, where there are no tables
_MISNAMED = Assumption("Some file names break the rules of BIDS. They were read, but other tools may pass them over.")


class Bids(Files):
    files: Names
    """The folder that holds the `sub-` folders: under --data-dir, else beside this file."""
    task: Names = ()
    """The tasks to take. Default: all."""

    _guessed: tuple[str, ...] = PrivateAttr(())

    def _found_in(self, root: Path, subject: str | None) -> Iterator[Entry]:
        for folder in self.files:
            for path, is_valid in _recordings(root / Path(folder).expanduser(), subject):
                entities = _entities(path)
                if not self.task or entities.get("task") in self.task:
                    run = "_".join(f"{key}-{value}" for key, value in entities.items() if key not in ("sub", "ses"))
                    notes = (*self._guessed, *([] if is_valid else [_MISNAMED]))
                    yield Entry(path, entities["sub"], entities.get("ses", ONLY), run or ONLY, notes=notes)

    def _near(self, root: Path) -> Iterator[Path]:
        for folder in self.files:
            paths = (root / Path(folder).expanduser()).glob("sub-*/**/eeg/*")
            yield from (path for path in paths if is_recording(path) and path.suffix not in (".tsv", ".txt"))

    def passed_over(self) -> list[Path]:
        return [path for path in super().passed_over() if not self.task or "task" not in _entities(path)]


def is_bids(folder: Path) -> bool:
    return next(_recordings(folder, None), None) is not None


def from_folder(path: Path) -> Bids:
    """The dataset in a BIDS folder. Its classes and interval are guessed from its events, and announced."""
    folder = Path(path).resolve()
    draft = f'`benchmark new dataset NAME --from "{path}"`'
    if not is_bids(folder):
        raise InputError(
            f"{path}: is not a BIDS folder of EEG, as it has no sub-*/eeg/sub-*_eeg files. Describe its recordings in "
            f"a dataset file: {draft} drafts one."
        )
    blank = Bids(name=folder.name, files=(str(folder),), **BLANK)
    found = guess(timelines_in(blank), context=" ".join([folder.name, *tasks_of(blank)]))
    if not found.events:
        raise InputError(f"{path}: has no events. Add an events.tsv with onset and trial_type to each recording.")
    dataset = blank.with_keys(**found.keys())
    pooled = f" The tasks {', '.join(tasks)} are pooled." if len(tasks := tasks_of(blank)) > 1 else ""
    dataset._guessed = (Assumption(f"{found}{pooled} To change this, draft a dataset file with {draft}."),)
    return dataset


def tasks_of(dataset: Bids) -> list[str]:
    return sorted({_entities(entry.path).get("task", "") for entry in dataset.entries()} - {""})


def timelines_in(dataset: Bids) -> list[Timeline]:
    """The events of the dataset's runs, from their tables alone if they have any."""
    entries = dataset.entries()
    tables = [bids_sidecar(entry.path, "events.tsv") for entry in entries[:_MOST_TABLES]]
    timelines, faults = [], []
    for entry, table in list(zip(entries, tables, strict=False))[: None if any(tables) else _MOST_RECORDINGS]:
        try:
            if table or not any(tables):
                timelines.append(_timeline(table) if table else timeline_of(dataset.read(entry)[0]))
        except InputError as error:
            faults.append(error)  # it is reported with its subject; the others still run
    if faults and not timelines:
        raise faults[0]
    return timelines


def _timeline(path: Path) -> Timeline:
    table, labels = open_event_table(path)
    onset, duration = table.find("onset"), table.find("duration")
    if onset is None:
        raise InputError(f"{path}: has no column 'onset'. Add it, as BIDS requires.")
    columns = [[text if text != "n/a" else "" for text in table.texts(at)] for at in labels.values()]
    texts = max(columns, key=lambda texts: min(len(set(texts) - {""}), 2), default=[])
    lengths = table.numbers(duration).tolist() if duration is not None else [0.0] * len(texts)
    rows = zip(table.numbers(onset).tolist(), texts, lengths, strict=False)
    return [(time, text, length if length > 0 else 0.0) for time, text, length in rows if text]


def _recordings(folder: Path, subject: str | None) -> Iterator[tuple[Path, bool]]:
    """Each recording, and whether its name is valid BIDS."""
    for person in folder.glob("sub-*"):
        if subject in (None, label := person.name.removeprefix("sub-")):
            from mne_bids import find_matching_paths

            valid = set()
            with suppress(ValueError, re.error):
                valid = {found.fpath for found in find_matching_paths(folder, label, datatypes="eeg", suffixes="eeg")}
            # mne-bids skips a name with an entity of the lab's own, and fails on one such as `task-eyes-open`.
            near = {path for eeg in ("eeg", "ses-*/eeg") for path in person.glob(f"{eeg}/{person.name}_*_eeg.*")}
            yield from ((path, path in valid) for path in filter(is_recording, valid | near) if path.exists())


def _entities(path: Path) -> dict[str, str]:
    return dict(re.findall(r"(?:^|_)([a-z]+)-([^_]+)", stem_of(path)))
