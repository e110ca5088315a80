from typing import Annotated

from typer import Argument

from benchmark import api


def command(kind: Annotated[str, Argument(metavar="pipelines|datasets|paradigms|evaluations|studies")]) -> None:
    """Show the names that the other commands take."""
    table = api.list(kind)
    widths = [max(map(len, table[column])) for column in ("name", "file")]
    for name, file, description in table.itertuples(index=False):
        print(f"{name:{widths[0]}}  {file:{widths[1]}}  {description}".rstrip())
