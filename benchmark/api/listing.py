"""`list` and `cache`: what is on this machine."""

import pandas as pd

from benchmark.cache import CACHE_KINDS, cache_files, cache_folder, cache_limit, trim_cache
from benchmark.definitions.document import read_document
from benchmark.definitions.lookup import KINDS, canonical, files_in, shipped_folder, shipped_names
from benchmark.errors import InputError, suggest


def list(kind: str) -> pd.DataFrame:
    """List the names that the other functions take. Datasets include moabb's catalogue.

    Parameters
    ----------
    kind : {"pipelines", "datasets", "paradigms", "evaluations", "studies"}
        What to list.

    Returns
    -------
    pandas.DataFrame
        A row for each: `name`, `file` and `description`.

    Examples
    --------
    >>> import benchmark
    >>> "MDM" in set(benchmark.api.list("pipelines").name)
    True
    """
    wanted = next((known for known in KINDS if str(kind).lower() in (known, known[:-1], known[:-3] + "y")), None)
    if wanted is None:
        raise InputError(f"{kind!r} cannot be listed. {suggest(kind, KINDS)}")
    folder, rows = shipped_folder(wanted), []
    for path in files_in(folder):
        keys = read_document(path).data
        rows.append(
            (str(keys.get("name", path.stem)), path.relative_to(folder).as_posix(), keys.get("description", ""))
        )
    if wanted == "datasets":
        from benchmark.datasets.public.catalogue import catalogue_names

        ours = set(map(canonical, shipped_names(wanted)))
        rows += [(name, "", "From moabb's catalogue") for name in catalogue_names() if canonical(name) not in ours]
    return pd.DataFrame(rows, columns=["name", "file", "description"])


def cache(*, clear: bool = False) -> pd.DataFrame:
    """Show or clear the cache of trials and cleaned recordings.

    Parameters
    ----------
    clear : bool
        Remove all of it first. No result is lost.

    Returns
    -------
    pandas.DataFrame
        A row for each `kind`: its number of `files`, their `bytes`, and its `folder`. `attrs["limit"]` is in bytes.

    Examples
    --------
    >>> import benchmark
    >>> benchmark.api.cache().kind.tolist()
    ['trials', 'cleaned']
    """
    if clear:
        trim_cache(-1)
    sizes = {
        kind: [status.st_size for path, status in cache_files() if path.parent.name == kind] for kind in CACHE_KINDS
    }
    rows = [(kind, len(its), sum(its), cache_folder(kind)) for kind, its in sizes.items()]
    table = pd.DataFrame(rows, columns=["kind", "files", "bytes", "folder"])
    table.attrs["limit"] = cache_limit()
    return table
