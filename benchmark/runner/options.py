"""The options that `run` and `study` share."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmark.defaults import DEFAULT_SEED
from benchmark.errors import InputError
from benchmark.runner.workers.opening import count_jobs


@dataclass(frozen=True, kw_only=True)
class Options:
    subjects: str | int | Iterable[int | str] | None = None
    data_dir: Path | None = None
    out: Path = Path("results")
    jobs: int | None = None
    scheduler: str | None = None
    seed: int = DEFAULT_SEED
    metric: str | None = None
    plain: bool = False
    no_report: bool = False
    dry_run: bool = False
    accept_licence: bool = False
    command: str = ""
    """How the run was started, for the record."""

    def __post_init__(self) -> None:
        if not 0 <= self.seed < 2**32:
            raise InputError(f"--seed is {self.seed}. Give a whole number from 0 to {2**32 - 1}.")
        count_jobs(self.jobs)
        if self.data_dir is not None and self.data_dir.is_file():
            raise InputError(f"{self.data_dir}: is a file. Give --data-dir the folder that holds the data.")


def as_list(given: Any) -> list[Any]:
    """A repeatable option's values. A tuple of arrays, or a list of MNE objects, is one dataset."""
    if given is None:
        return []
    several = isinstance(given, list | tuple) and not any(
        hasattr(item, "shape") or hasattr(item, "ch_names") for item in given
    )
    return list(given) if several else [given]
