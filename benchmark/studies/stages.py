"""Work that a study does before or after its runs, such as pre-training or a table of its own."""

from abc import abstractmethod
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

from benchmark.datasets.base import Dataset
from benchmark.definitions.schema import Keys
from benchmark.runner.options import Options

if TYPE_CHECKING:
    from benchmark.results.reading import Results
    from benchmark.runner.planning import Experiment


@dataclass(frozen=True)
class Context:
    options: Options
    folder: Path
    """Where the study's file is."""
    datasets: tuple[Dataset, ...]
    experiments: "tuple[Experiment, ...]" = ()
    """Empty before the runs."""
    outcome: "Results | None" = None
    """None before the runs."""


class Stage(Keys):
    """A subclass adds its YAML keys as fields. It should return quickly if its work is already done."""

    __registry__: ClassVar[str] = "stages"

    @abstractmethod
    def run(self, context: Context) -> None: ...
