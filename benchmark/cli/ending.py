"""How the commands that give scores end."""

from pathlib import Path
from typing import TYPE_CHECKING

import typer

from benchmark import api
from benchmark.console import say

if TYPE_CHECKING:
    import pandas as pd


def finish(scores: "pd.DataFrame", out: Path, verbose: bool = False, hint: str = "") -> None:
    from benchmark.results.log import skip_lines, skip_summary

    skipped = scores.attrs["skipped"]
    if verbose or scores.empty:  # a dry run is asked for to see such detail
        for line in skip_lines(skipped):
            if line not in skip_summary(skipped):
                say(f"  {line}")
    if not scores.empty:
        print(api.compare(scores))
        page = f"; open {out / 'report.html'}" if (out / "report.html").exists() else ""
        say(
            "\n{computed} fits computed, {reused} reused.".format(**scores.attrs["fits"])
            + f" Results are in {out}{page}."
        )
        if hint:
            say(hint)
    if failures := scores.attrs["failures"]:
        say(f"{len(failures)} results failed; the reasons are above.")
        raise typer.Exit(1)
