from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from benchmark.cli import options as shared
from benchmark.cli.ending import command_line


def command(
    folders: Annotated[list[Path], Argument(metavar="RESULTS_DIR...", help="Each gives its last finished run.")],
    out: Annotated[Path, Option(metavar="DIR", help="The merged results folder.")],
    no_report: shared.NoReport = False,
) -> None:
    """Merge results from several machines into one report."""
    from benchmark.console import say
    from benchmark.report.terminal import print_summary
    from benchmark.results.merging import merge

    outcome = merge(folders, out.expanduser(), no_report, command_line("merge"))
    print_summary(outcome.scores, outcome.stats)
    say(f"\n{len(outcome.scores)} scores merged. Results are in {out}.")
    if outcome.record.failures:
        raise Exit(1)
