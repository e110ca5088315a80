"""Lets a study fill a window store before its runs."""

from pathlib import Path
from typing import Annotated

from pydantic import Field

from benchmark.cleaning.settings import Cleaning
from benchmark.console import say
from benchmark.papers.speed.preprocess import clean_corpus
from benchmark.papers.speed.preprocess_inputs import read_settings
from benchmark.studies.stages import Context, Stage


class Preprocess(Stage):
    inputs: Annotated[tuple[Path, ...], Field(min_length=1)]
    """Recordings or folders: under --data-dir, else beside the study."""
    out: Path = Path("windows")
    """The store's folder, under --out."""
    cleaning: Cleaning = Field(default_factory=Cleaning)
    """A preset, or cleaning keys."""

    def run(self, context: Context) -> None:
        options = context.options
        done = clean_corpus(
            [(options.data_dir or context.folder) / path.expanduser() for path in self.inputs],
            options.out / self.out,
            read_settings(self.cleaning),
            jobs=options.jobs,
            scheduler=options.scheduler,
            seed=options.seed,
            report=not options.no_report,
        )
        say(str(done))
