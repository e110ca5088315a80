from pathlib import Path
from typing import Annotated

from typer import Argument, Option


def command(
    results: Annotated[Path, Argument(metavar="RESULTS_DIR")],
    out: Annotated[Path | None, Option(metavar="DIR", help="Default: the results folder.")] = None,
) -> None:
    """Write predictions.csv (each tested trial, with its origin) and fits.csv (each fold's time and parameters)."""
    from benchmark.report.tables import write_csv
    from benchmark.results.reading import as_text, read_fits, read_predictions

    for name, table in (("predictions.csv", read_predictions(results)), ("fits.csv", as_text(read_fits(results)))):
        write_csv(table, (out or results) / name)
        print((out or results) / name)
