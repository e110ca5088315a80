from typing import Annotated

from typer import Option


def command(clear: Annotated[bool, Option("--clear", help="Remove all of it. No result is lost.")] = False) -> None:
    """Show or clear the cache of trials and cleaned recordings."""
    from benchmark.cache import CACHE_KINDS, cache_files, cache_folder, cache_limit, trim_cache

    if clear:
        trim_cache(-1)
    for kind in CACHE_KINDS:
        sizes = [status.st_size for path, status in cache_files() if path.parent.name == kind]
        print(f"{kind}: {len(sizes)} files, {sum(sizes) / 1e6:.1f} MB in {cache_folder(kind)}")
    print(f"limit: {cache_limit() / 1e9:g} GB (BENCHMARK_CACHE_GB sets it, BENCHMARK_CACHE the folder)")
