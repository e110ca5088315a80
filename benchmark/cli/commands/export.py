from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from benchmark import api


def command(
    results: Annotated[Path, Argument(metavar="RESULTS_DIR")],
    out: Annotated[Path | None, Option(metavar="DIR", help="Default: the results folder.")] = None,
) -> None:
    """Write predictions.csv (each tested trial, with its origin) and fits.csv (each fold's time and parameters)."""
    print(*api.export(results, out=out), sep="\n")
