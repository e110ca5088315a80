import shlex
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option


def command(
    kind: Annotated[str, Argument(metavar="pipeline|dataset")],
    name: Annotated[str, Argument(metavar="NAME", help="Written to pipelines/ or datasets/; or give a .yml path.")],
    source: Annotated[
        Path | None, Option("--from", metavar="FOLDER", help="Draft a dataset from the recordings in this folder.")
    ] = None,
) -> None:
    """Write the first draft of a pipeline or dataset."""
    from benchmark.api.templates import new

    path = new(kind, name, source=source)
    print(path)
    print(f"Edit it, then try it with: benchmark check {shlex.quote(str(path))}", file=sys.stderr)
