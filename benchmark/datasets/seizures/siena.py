"""The Siena Scalp EEG Database (Detti et al. 2020)."""

import itertools
import re
from pathlib import Path
from typing import ClassVar

from benchmark.datasets.seizures.corpus import Annotated
from benchmark.datasets.seizures.lists import DAY, Listed, read_siena
from benchmark.datasets.seizures.open_corpus import OpenCorpus, edf_files, ended, start_of


class Siena(OpenCorpus):
    """Its files have no true dates. Seizures of other files are kept clear of as if no whole day lay between."""

    address: ClassVar[str] = "https://physionet.org/files/siena-scalp-eeg/1.0.0"
    source: ClassVar[str] = f"Copy it from {address}/, or give the dataset 'download: true'."
    case_pattern: ClassVar[str] = r"PN\d\d"

    def list_name(self, case: str) -> str:
        return f"Seizures-list-{case}.txt"

    def annotated(self, subject: str, notes: list[str]) -> list[Annotated]:
        (path,) = self.lists_of(subject)
        listed, on_disk = read_siena(path), edf_files(path.parent)
        earliest = _earliest_starts(listed)
        files, missing = [], []
        for entry, start in zip(listed, earliest, strict=True):
            notes += entry.notes
            if not (edf := _take_file(entry.name, on_disk, only=len(listed) == 1)):
                missing.append(entry.name)
                continue
            if edf.name.casefold() != entry.name.casefold():
                notes.append(f"{path}, line {entry.line}: {entry.name} was taken to mean {edf.name}.")
            header = start_of(edf)
            lead = ((entry.clock or 0) - header.timestamp() + DAY / 2) % DAY - DAY / 2
            if lead:
                notes.append(
                    f"{edf}: starts at {header:%H.%M.%S}, {abs(lead):g} s off its list. The header was trusted."
                )
            own = [
                one.shifted(lead + DAY * (one.onset + lead < 0) - DAY * (one.onset + lead >= DAY))
                for one in entry.seizures
            ]
            rest = [(other, at) for other, at in zip(listed, earliest, strict=True) if other is not entry]
            possible = [one.shifted(at - start + lead) for other, at in rest for one in ended(other)]
            files.append(Annotated(path=edf, session=subject, own=own, possible=possible))
        if missing:
            notes.append(f"{path}: lists files that are missing: {', '.join(missing)}.")
        if on_disk:
            notes.append(f"{path}: does not list {len(on_disk)} EDF file(s) beside it, which were left out.")
        return files


def _earliest_starts(listed: list[Listed]) -> list[int]:
    starts = [0]
    for before, after in itertools.pairwise(listed):
        step = ((after.clock or 0) - (before.clock or 0)) % DAY
        starts.append(starts[-1] + step + DAY * (step < (before.duration or 0) - 60))
    return starts


def _take_file(name: str, on_disk: dict[str, Path], only: bool) -> Path | None:
    """The lists have slips such as PNO6-1.edf for PN06-1.edf, and PN11-.edf for a patient's only file."""
    key = re.sub(r"^pno", "pn0", name.casefold())
    if key not in on_disk and only and len(on_disk) == 1 and re.fullmatch(r"pn\d\d-?\.edf", key):
        key = next(iter(on_disk))
    return on_disk.pop(key, None)
