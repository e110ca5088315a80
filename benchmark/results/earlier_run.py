"""What a results folder's study file remembers of its run, and how a repeat of that run differs from it."""

from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from benchmark.definitions.schema import Keys
from benchmark.digests import digest
from benchmark.results.log import name_subjects
from benchmark.store.provenance import SWEPT

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
ROW_COLUMNS = ("dataset", "subject", "session", "paradigm", "evaluation", "pipeline", "metric")

Checksums = dict[str, dict[str, str]]


class EarlierRun(Keys):
    """Written by a run; nobody needs to type it."""

    format: Annotated[int, Field(ge=1, le=FORMAT_VERSION)]
    """The version of this block."""
    missing: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    """By kind, the names of what was made in Python and could not be written."""
    data_dir: str | None = None
    """The run's `--data-dir`. It is taken if none is given and the folder exists."""
    beside: dict[str, str] = Field(default_factory=dict)
    """By dataset, the folder of its own file, where its recordings were found."""
    study_folder: str | None = None
    """The folder from which the stages take relative paths."""
    stage_code: str | None = None
    """The copy of the Python that defines the user's own stages."""
    versions: dict[str, str] = Field(default_factory=dict)
    """Of benchmark, Python, the system and the libraries."""
    data: Checksums = Field(default_factory=dict)
    """By dataset with its classes, and by subject: a checksum of the files, else of the trials."""
    scores: dict[str, tuple[int, str]] = Field(default_factory=dict)
    """By pipeline: the number of scores and their checksum."""

    def version_changes(self, versions: dict[str, str]) -> list[str]:
        changed = [
            f"{name} is {versions[name]}, and was {then}"
            for name, then in self.versions.items()
            if versions.get(name, then) != then
        ]
        return [f"The environment differs from the recorded run's: {'; '.join(changed)}."] if changed else []

    def data_changes(self, checksums: Checksums) -> list[str]:
        notes = []
        for data, now in checksums.items():
            then = self.data.get(data, now)
            changed = [subject for subject in now if then.get(subject, now[subject]) != now[subject]]
            if of_trials := [subject for subject in changed if is_of_trials(now[subject], then[subject])]:
                notes.append(f"{data}: the trials of {name_subjects(of_trials)} differ from the recorded run's.")
            if of_files := set(changed) - set(of_trials):
                notes.append(f"{data}: the files of {name_subjects(of_files)} differ from the recorded run's.")
            if added := now.keys() - then.keys():
                notes.append(f"{data}: the recorded run did not have {name_subjects(added)}.")
            if gone := then.keys() - now.keys():
                notes.append(f"{data}: this run lacks {name_subjects(gone)} of the recorded run.")
        return notes + [
            f"{data}: was in the recorded run, and not in this one." for data in self.data if data not in checksums
        ]

    def verdict(self, scores: dict[str, tuple[int, str]]) -> str:
        """Whether the repeat gave the recorded scores."""
        faults = []
        for name in self.scores | scores:
            (count, checksum), (then, recorded) = scores.get(name, (0, "")), self.scores.get(name, (0, ""))
            if checksum != recorded:
                faults.append(f"{name} has " + ("other scores" if count == then else f"{count} scores, and had {then}"))
        if faults:
            return f"The scores differ from the recorded run's: {'; '.join(faults)}."
        return f"All {sum(count for count, _ in scores.values())} scores are those of the recorded run."


def is_of_trials(*checksums: str) -> bool:
    """Such a checksum also changes with the paradigm, and with the last digits that another machine computes."""
    return any(checksum.startswith("trials") for checksum in checksums)


def one_checksum(checksums: set[str]) -> str:
    """For a subject that was loaded several times."""
    return "trials " * is_of_trials(*checksums) + digest(sorted(checksums))[:16]


def row_name(row: dict[str, Any]) -> tuple[str, ...]:
    """What tells one score from all others."""
    swept = {key.removeprefix(SWEPT): value for key, value in row.items() if key.startswith(SWEPT) and value == value}
    cells = [
        f"{key} = {value:g}" if isinstance(value, int | float) else f"{key} = {value}" for key, value in swept.items()
    ]
    return (*(row[column] for column in ROW_COLUMNS), *sorted(cells))


def score_checksums(scores: "pd.DataFrame") -> dict[str, tuple[int, str]]:
    rows: dict[str, list[Any]] = {}
    columns = list(scores)
    for values in zip(*(scores[column].tolist() for column in columns), strict=True):
        row = dict(zip(columns, values, strict=True))
        rows.setdefault(row["pipeline"], []).append([row_name(row), f"{row['score']:.9f}"])
    return {name: (len(its), digest(sorted(its))[:16]) for name, its in rows.items()}
