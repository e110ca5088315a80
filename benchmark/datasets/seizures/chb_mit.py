"""The CHB-MIT Scalp EEG Database (Shoeb 2009)."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import ClassVar

from benchmark.datasets.seizures.corpus import Annotated
from benchmark.datasets.seizures.lists import DAY, Listed, read_chb_mit
from benchmark.datasets.seizures.open_corpus import OpenCorpus, edf_files, ended, start_of
from benchmark.errors import InputError


class ChbMit(OpenCorpus):
    """The files of a case lie on one timeline, so spans and gaps reach from one file into the next."""

    address: ClassVar[str] = "https://physionet.org/files/chbmit/1.0.0"
    source: ClassVar[str] = f"Copy it from {address}/, or give the dataset 'download: true'."
    case_pattern: ClassVar[str] = r"chb\d\d"
    same_patient: ClassVar[dict[str, str]] = {"chb21": "chb01"}

    def list_name(self, case: str) -> str:
        return f"{case}-summary.txt"

    def annotated(self, subject: str, notes: list[str]) -> list[Annotated]:
        return [file for summary in self.lists_of(subject) for file in _case(summary, notes)]


def _case(summary: Path, notes: list[str]) -> Iterator[Annotated]:
    listed, on_disk, case = read_chb_mit(summary), edf_files(summary.parent), summary.parent.name
    paths = [on_disk.pop(entry.name.casefold(), None) for entry in listed]
    notes += [note for entry in listed for note in entry.notes]
    if on_disk:
        notes.append(f"{summary}: does not list {len(on_disk)} EDF file(s) beside it, which were left out.")
    if None in paths:
        notes.append(f"{summary}: {paths.count(None)} of its {len(paths)} files are missing. Their seizures count.")
    if not any(paths):
        return
    starts = place_files(listed, [start_of(path).timestamp() if path else None for path in paths])
    if lost := [entry for entry, start in zip(listed, starts, strict=True) if start is None and entry.seizures]:
        raise InputError(f"{summary}: gives no time of day for {lost[0].name}, which has a seizure. Add that file.")
    placed = [(start, number) for number, start in enumerate(starts) if start is not None]
    for start, number in sorted(placed):
        if path := paths[number]:
            others = [
                one.shifted(at - start) for at, other in placed if other != number for one in ended(listed[other])
            ]
            yield Annotated(path=path, session=case, own=listed[number].seizures, others=others, timeline=case)


def place_files(listed: Sequence[Listed], headers: Sequence[float | None]) -> list[float | None]:
    """When each file starts. Only EDF headers have dates, so a missing file is put as near to its neighbour in the
    list as their times of day allow."""
    starts = list(headers)
    for direction in (1, -1):
        anchor = None
        for number in range(len(listed))[::direction]:
            clock, start = listed[number].clock, starts[number]
            if start is None and anchor and clock is not None:
                start = starts[number] = anchor[0] + direction * (direction * (clock - anchor[1]) % DAY)
            if start is not None:
                anchor = (start, start % DAY if clock is None else clock)
    return starts
