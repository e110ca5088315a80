from pathlib import Path
from typing import Annotated

import typer

from benchmark.cli.options import Margin, Verdict


def command(
    source: Annotated[
        Path, typer.Argument(metavar="RESULTS_DIR|SCORES.csv", help="A results folder, or our or MOABB's scores.")
    ],
    json: Annotated[bool, typer.Option("--json", help="Print every statistic, as in stats.json.")] = False,
    metric: Annotated[
        str | None, typer.Option(metavar="NAME", help="Score a folder's stored predictions with another metric.")
    ] = None,
    verdict: Verdict = None,
    margin: Margin = None,
) -> None:
    """Rank the pipelines and say which differ."""
    from benchmark.api.comparing import stats
    from benchmark.statistics.analysis import as_json

    found = stats(source, metric=metric, verdict=verdict, margin=margin)
    print(as_json(found.stats).rstrip() if json else found)
