"""What ships with the package, for `benchmark list`."""

from benchmark.definitions.document import read_document
from benchmark.definitions.lookup import KINDS, canonical, files_in, shipped_folder, shipped_names
from benchmark.errors import InputError, suggest


def list_definitions(kind: str) -> list[tuple[str, str, str]]:
    """Name, file and description of each. Datasets include the rest of moabb's catalogue."""
    wanted = next((known for known in KINDS if kind.lower() in (known, known[:-1], known[:-3] + "y")), None)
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
    return rows
