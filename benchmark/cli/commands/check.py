import sys
from pathlib import Path
from typing import Annotated

import typer

from benchmark import api
from benchmark.cli import options as shared


def command(
    files: Annotated[list[str], typer.Argument(metavar="FILE_OR_FOLDER...", help="Definitions, by path or name.")],
    data_dir: shared.DataDir = None,
    subjects: shared.Subjects = None,
    accept_licence: shared.AcceptLicence = False,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Draw each dataset's signal, events and spectrum into this folder."),
    ] = None,
) -> None:
    """Validate definitions; try pipelines on simulated trials, and read datasets."""
    failed = False
    for file in files:
        found = api.check(
            file, data_dir=data_dir, subjects=subjects, accept_licence=accept_licence, raises=False, plot=plot
        )
        for _, status, text in found.itertuples(index=False):
            failed |= status == "error"
            print(f"{status.capitalize()}: {text}", file=sys.stderr if status == "error" else sys.stdout, flush=True)
    if failed:
        raise typer.Exit(2)
