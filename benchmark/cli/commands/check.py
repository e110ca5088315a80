import sys
from typing import Annotated

import typer

from benchmark.cli import options as shared


def command(
    files: Annotated[list[str], typer.Argument(metavar="FILE_OR_FOLDER...", help="Definitions, by path or name.")],
    data_dir: shared.DataDir = None,
    subjects: shared.Subjects = None,
    accept_licence: shared.AcceptLicence = False,
) -> None:
    """Validate definitions; try pipelines on simulated trials, and read datasets."""
    from benchmark.api.checking import check
    from benchmark.api.running import make_options

    failed = False
    for one in check(files, make_options(data_dir=data_dir, subjects=subjects, accept_licence=accept_licence)):
        line = one.text if one.text.startswith(one.what) else f"{one.what}: {one.text}"
        failed |= one.status == "error"
        print(
            f"{one.status.capitalize()}: {line}", file=sys.stderr if one.status == "error" else sys.stdout, flush=True
        )
    if failed:
        raise typer.Exit(2)
