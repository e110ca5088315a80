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
    """What a stage is told of its study.

    Parameters
    ----------
    options : Options
        The run's options, such as `out`, `data_dir`, `seed` and `jobs`.
    folder : pathlib.Path
        Where the study's file is.
    datasets : tuple of Dataset
        The study's.
    experiments : tuple
        Each has a `dataset`, `subjects`, a `paradigm`, an `evaluation` and `pipelines`. Empty before the runs.
    outcome : Results or None
        None before the runs.

    Examples
    --------
    >>> def best(context: Context) -> float:
    ...     return context.outcome.scores.score.max()
    """

    options: Options
    folder: Path
    datasets: tuple[Dataset, ...]
    experiments: "tuple[Experiment, ...]" = ()
    outcome: "Results | None" = None


class Stage(Keys):
    """A subclass adds its YAML keys as fields. It should return quickly if its work is already done.

    Examples
    --------
    >>> class Count(Stage):
    ...     file: str = "count.txt"
    ...     def run(self, context):
    ...         (context.options.out / self.file).write_text(str(len(context.outcome.scores)))
    >>> Count().file
    'count.txt'
    """

    __registry__: ClassVar[str] = "stages"

    @abstractmethod
    def run(self, context: Context) -> None:
        """Do the work.

        Parameters
        ----------
        context : Context
            The study, and after its runs their results.
        """
