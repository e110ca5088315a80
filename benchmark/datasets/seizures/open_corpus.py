"""The seizure corpora on PhysioNet: a folder for each patient, with EDF files and one list of seizures."""

import math
import re
from abc import abstractmethod
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import ClassVar

from benchmark.datasets.public.download import fetch
from benchmark.datasets.readers import read_raw
from benchmark.datasets.seizures.corpus import SeizureCorpus
from benchmark.datasets.seizures.lists import Listed
from benchmark.datasets.seizures.spans import Seizure
from benchmark.definitions.text import read_text
from benchmark.errors import InputError, suggest
from benchmark.ordering import natural_order

_LONGEST_FILE = 4 * 3600  # seconds; stands in for a length that the list does not give


class OpenCorpus(SeizureCorpus):
    address: ClassVar[str]
    case_pattern: ClassVar[str]
    """Of the folders' names."""
    same_patient: ClassVar[dict[str, str]] = {}
    """Cases that belong to the patient of another case."""

    download: bool = False
    """Fetch what is missing of the chosen subjects from PhysioNet. Otherwise the files on disk are used."""

    @abstractmethod
    def list_name(self, case: str) -> str: ...

    def subject_ids(self) -> Sequence[str]:
        return list(dict.fromkeys(self.same_patient.get(case, case) for case in self._cases()))

    def lists_of(self, subject: str) -> list[Path]:
        """The seizure list of each of the patient's cases, after any download."""
        cases = [case for case in self._cases() if self.same_patient.get(case, case) == subject]
        if not cases:
            raise InputError(f"{self.name} has no subject {subject!r}. {suggest(subject, self.subject_ids())}")
        lists = [f"{case}/{self.list_name(case)}" for case in cases]
        if self.download:
            for name in [*lists, *(name for name in self._records() if name.partition("/")[0] in cases)]:
                fetch(f"{self.address}/{name}", self.root / name)
        for name in lists:
            if not (self.root / name).is_file():
                raise self.absent(name)
        return [self.root / name for name in lists]

    def _cases(self) -> list[str]:
        if self.download:
            names = {name.partition("/")[0] for name in self._records()}
        else:
            names = {path.name for path in self.root.glob("*") if path.is_dir()}
        if cases := sorted(name for name in names if re.fullmatch(self.case_pattern, name)):
            return cases
        raise self.absent("patient's folder")

    def _records(self) -> list[str]:
        names = read_text(fetch(f"{self.address}/RECORDS", self.root / "RECORDS")).split()
        return [name for name in names if re.fullmatch(rf"{self.case_pattern}/\w[\w.+-]*\.edf", name)]


def edf_files(folder: Path) -> dict[str, Path]:
    """By name in lower case."""
    paths = sorted(folder.glob("[!.]*.[eE][dD][fF]"), key=natural_order)
    return {path.name.casefold(): path for path in paths}


def start_of(path: Path) -> datetime:
    if (start := read_raw(path).info["meas_date"]) is None:
        raise InputError(f"{path}: its header has no start time, which places the seizures. Copy it again.")
    return start


def ended(entry: Listed) -> list[Seizure]:
    """The file's seizures as other files must see them: one without a known end lasts as long as the file."""
    length = entry.duration or _LONGEST_FILE
    return [one if one.end < math.inf else Seizure(one.onset, max(one.onset, length)) for one in entry.seizures]
