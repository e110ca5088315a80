from typing import Annotated

from typer import Argument


def command(kind: Annotated[str, Argument(metavar="pipelines|datasets|paradigms|evaluations|studies")]) -> None:
    """Show the names that the other commands take."""
    from benchmark.api.listing import list_definitions

    rows = list_definitions(kind)
    widths = [max(len(row[column]) for row in rows) for column in (0, 1)]
    for name, file, description in rows:
        print(f"{name:{widths[0]}}  {file:{widths[1]}}  {description}".rstrip())
