from typing import Annotated

from typer import Option

from benchmark import api


def command(clear: Annotated[bool, Option("--clear", help="Remove all of it. No result is lost.")] = False) -> None:
    """Show or clear the cache of trials and cleaned recordings."""
    table = api.cache(clear=clear)
    for kind, files, size, folder in table.itertuples(index=False):
        print(f"{kind}: {files} files, {size / 1e6:.1f} MB in {folder}")
    print(f"limit: {table.attrs['limit'] / 1e9:g} GB (BENCHMARK_CACHE_GB sets it, BENCHMARK_CACHE the folder)")
