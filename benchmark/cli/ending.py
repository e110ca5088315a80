"""How the commands that give scores end."""

from pathlib import Path
from typing import TYPE_CHECKING

import typer

from benchmark import api
from benchmark.console import say

if TYPE_CHECKING:
    import pandas as pd


def finish(scores: "pd.DataFrame", out: Path, hint: str = "") -> None:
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
