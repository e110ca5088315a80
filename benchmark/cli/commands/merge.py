from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from benchmark import api
from benchmark.cli import options as shared
from benchmark.console import say


def command(
    folders: Annotated[list[Path], Argument(metavar="RESULTS_DIR...", help="Each gives its last finished run.")],
    out: Annotated[Path, Option(metavar="DIR", help="The merged results folder.")],
    no_report: shared.NoReport = False,
    verdict: shared.Verdict = None,
    margin: shared.Margin = None,
) -> None:
    """Merge results from several machines into one report."""
    results = api.merge(*folders, out=out, no_report=no_report, verdict=verdict, margin=margin)
    print(api.compare(results))
    say(f"\n{len(results.scores)} scores merged. Results are in {out}.")
    if results.record.failures:
        raise Exit(1)
