from pathlib import Path
from typing import Annotated

import typer

from benchmark.cli.options import Margin, Verdict


def command(
    source: Annotated[
        Path, typer.Argument(metavar="RESULTS_DIR|SCORES.csv", help="A results folder, or our or MOABB's scores.")
    ],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Where to write. Default: RESULTS_DIR (with --metric, a subfolder), or SCORES-report for a table.",
        ),
    ] = None,
    metric: Annotated[
        str | None, typer.Option(metavar="NAME", help="Score a folder's stored predictions with another metric.")
    ] = None,
    verdict: Verdict = None,
    margin: Margin = None,
) -> None:
    """Write the plots, the tables and report.html."""
    from benchmark.api.comparing import report

    print(report(source, out=out, metric=metric, verdict=verdict, margin=margin))
