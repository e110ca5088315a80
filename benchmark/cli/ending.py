"""How `run` and `study` begin and end."""

import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import typer

if TYPE_CHECKING:
    from benchmark.results.reading import Outcome


def command_line(verb: str) -> str:
    return shlex.join(["benchmark", *sys.argv[1:]]) if sys.argv[1:2] == [verb] else f"benchmark {verb}"


def finish(outcome: "Outcome", out: Path, hint: str = "") -> None:
    from benchmark.console import say
    from benchmark.report.terminal import print_summary

    settings = outcome.record.settings
    if not outcome.scores.empty:
        print_summary(outcome.scores, outcome.stats)
        page = f"; open {out / 'report.html'}" if (out / "report.html").exists() else ""
        counts = f"{settings['fits computed']} fits computed, {settings['fits reused']} reused"
        say(f"\n{counts}. Results are in {out}{page}.")
        if hint:
            say(hint)
    if outcome.record.failures:
        say(f"{len(outcome.record.failures)} results failed; the reasons are above.")
        raise typer.Exit(1)
