"""The BCI Challenge at NER 2015 (Margaux et al. 2012), from a user's own copy. Its labels are in a table apart."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from benchmark.datasets.own.assembly import Run
from benchmark.datasets.own.files import Entry, Files
from benchmark.datasets.readers.contents import Continuous
from benchmark.definitions.tables import read_table
from benchmark.digests import digest, file_digest
from benchmark.errors import InputError

_FEEDBACK = re.compile(r"(S\d+_Sess\d+)_FB(\d+)", re.IGNORECASE)


class BciNer(Files):
    """The signal files mark each feedback with a 1. The table says which were right (1) and which were wrong (0)."""

    labels: str = "TrainLabels.csv"
    """The table's name. It lies beside the signal files, or in the folder above them."""
    events_from: str | None = "FeedBackEvent"
    """The column that marks the feedbacks."""

    def read(self, entry: Entry) -> list[Run]:
        run, table = super().read(entry)[0], self._table(entry)
        assert isinstance(run.signal, Continuous)
        columns = [name for name in run.signal.marks if self.holds_events(name)]
        if not columns:
            raise InputError(f"{entry.path}: has no column {self.events_from}. Use the files of the challenge.")
        marks = [mark for mark in run.signal.marks[columns[0]] if not mark.idle]
        labels = _labels_in(table, entry.path.stem.removeprefix("Data_"))
        if sorted(labels) != list(range(1, len(marks) + 1)):
            raise InputError(
                f"{entry.path}: has {len(marks)} feedbacks, but {table.name} does not label exactly those: it has "
                f"{len(labels)} rows for this file. Copy both files again."
            )
        labelled = [mark._replace(text=labels[number]) for number, mark in enumerate(marks, 1)]
        return [replace(run, signal=replace(run.signal, marks={columns[0]: labelled}))]

    def fingerprint(self, subject: str, classes: Sequence[str]) -> str | None:
        signals = super().fingerprint(subject, classes)
        try:
            return signals and digest(signals, [file_digest(self._table(entry)) for entry in self.entries(subject)])
        except (OSError, InputError):
            return None  # loading will say what is wrong

    def _table(self, entry: Entry) -> Path:
        for folder in entry.path.absolute().parents[:2]:
            if (folder / self.labels).is_file():
                return folder / self.labels
        raise InputError(f"{entry.path}: there is no {self.labels} beside it or in the folder above. Put it there.")


def _labels_in(path: Path, recording: str) -> dict[int, str]:
    """By the feedback's number in a recording such as `S02_Sess01`."""
    table = read_table(path, text=("idfeedback",), numbers=("prediction",))
    if not {"idfeedback", "prediction"} <= set(table):
        raise InputError(f"{path}: needs the columns IdFeedBack and Prediction. Use the file of the challenge.")
    labels: dict[int, str] = {}
    for line, name, label in zip(table.index, table["idfeedback"], table["prediction"], strict=True):
        if not (found := _FEEDBACK.fullmatch(name)) or label not in (0, 1):
            raise InputError(f"{path}, line {line}: is not like 'S02_Sess01_FB001,1', with 0 or 1. Correct it.")
        if found[1].casefold() == recording.casefold():
            if int(found[2]) in labels:
                raise InputError(f"{path}, line {line}: labels {name} a second time. Remove one of the rows.")
            labels[int(found[2])] = str(int(label))
    return labels
