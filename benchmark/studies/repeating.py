"""Prepares the repeat of a recorded run: refuses a file that cannot do it, and finds the data again."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from benchmark.datasets.base import Dataset
from benchmark.datasets.own.files import Files
from benchmark.definitions.document import Document
from benchmark.errors import InputError
from benchmark.results.earlier_run import FORMAT_VERSION, EarlierRun
from benchmark.runner.study_file import lacking

_OPTIONS = {"datasets": "--dataset", "paradigms": "--paradigm", "evaluation": "--evaluation"}


def check_format(document: Document) -> None:
    """Comes before validation, which would complain of a newer format's keys, or of the absent pipelines."""
    recorded = document.data.get("recorded")
    if not isinstance(recorded, dict):
        return
    if isinstance(version := recorded.get("format"), int) and version > FORMAT_VERSION:
        message = f"has format {version}, and this benchmark reads up to {FORMAT_VERSION}. Upgrade benchmark."
        raise document.error(("recorded", "format"), message)
    missing = recorded.get("missing")
    if "pipelines" not in document.data and isinstance(missing, dict) and isinstance(missing.get("pipelines"), list):
        fix = "Run the Python that made them again, or add pipeline files under 'pipelines'."
        raise document.error(("recorded", "missing"), f"{lacking({'pipelines': missing['pipelines']})} {fix}")


def check_complete(document: Document, missing: Mapping[str, Any], given: Mapping[str, Any]) -> list[str]:
    """Notes on what the repeat lacks. Where nothing of a kind is left, a default must not take its place."""
    missing = {kind: names for kind, names in missing.items() if not given.get(kind)}
    for kind in missing:
        if kind in _OPTIONS and kind not in document.data:
            fix = f"Give {_OPTIONS[kind]}, or pass the object to benchmark.study."
            raise document.error(("recorded", "missing", kind), f"{lacking({kind: missing[kind]})} {fix}")
    return [f"This repeats only a part of the recorded run. {lacking(missing)}"] if missing else []


def former_folder(path: str | None) -> Path | None:
    """A folder that the recorded run used, if this machine has it."""
    return Path(path) if path and Path(path).is_dir() else None


def found_again(dataset: Dataset, recorded: EarlierRun) -> Dataset:
    """Recordings that lay beside their dataset file are sought there too, as they were in the recorded run."""
    if isinstance(dataset, Files) and (folder := former_folder(recorded.beside.get(dataset.name))):
        try:
            is_elsewhere = dataset.root() == dataset._data_dir
        except InputError:
            is_elsewhere = False
        if not is_elsewhere:
            dataset._data_dir = folder
    return dataset
