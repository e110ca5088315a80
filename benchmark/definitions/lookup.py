"""Finds a definition file by path or by name."""

import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from benchmark.definitions.document import read_document
from benchmark.definitions.reserved import is_reserved
from benchmark.errors import InputError, suggest

KINDS = ("pipelines", "datasets", "paradigms", "evaluations", "studies")
YAML_SUFFIXES = (".yml", ".yaml")
# What a run writes into its results folder, which may lie inside a folder of the user's definitions.
STUDY_FILES = "study-files"
STUDY_HEADING = b"# Written by benchmark"


@cache
def shipped_folder(kind: str) -> Path:
    """The folder of shipped `pipelines`, `datasets`, `paradigms`, `evaluations` or `studies`."""
    package = Path(__file__).resolve().parents[1]
    in_wheel = package / "shipped" / kind
    return in_wheel if in_wheel.is_dir() else package.parent / kind


def files_in(folder: Path, suffixes: tuple[str, ...] = YAML_SUFFIXES) -> list[Path]:
    """Definition files in and below a folder. Hidden ones, and those that a run wrote, are passed over."""
    return sorted(
        path
        for path in folder.rglob("*")
        if path.suffix.lower() in suffixes
        and path.is_file()
        and not any(part.startswith(".") or part == STUDY_FILES for part in path.relative_to(folder).parts)
        and not (path.name.startswith("study") and path.read_bytes().startswith(STUDY_HEADING))
    )


def canonical(name: str) -> str:
    """Names match in any letter case, with or without spaces, hyphens and underscores."""
    return re.sub(r"[\s_-]", "", name).casefold()


@cache
def shipped_names(kind: str) -> dict[str, Path]:
    """Every stem, name and alias of the shipped definitions of one kind."""
    return _names_of(files_in(shipped_folder(kind)))


def _names_of(files: Iterable[Path]) -> dict[str, Path]:
    names: dict[str, Path] = {}
    for path in files:
        keys = _keys(path)
        aliases = keys["aliases"] if isinstance(keys.get("aliases"), list) else []
        names |= dict.fromkeys(map(str, [path.stem, keys.get("name", path.stem), *aliases]), path)
    return names


def _keys(path: Path) -> dict[str, Any]:
    status = path.stat()
    return _keys_at(path.absolute(), status.st_size, status.st_mtime_ns)


@cache
def _keys_at(path: Path, *_status: int) -> dict[str, Any]:
    try:
        return read_document(path).data
    except InputError:  # a broken file is reported when it is the one that is asked for
        return {}


def find(kind: str, name: str | Path, beside: Path | None = None) -> Path | None:
    """The file that `name` stands for: a path (tried from the folder `beside` first), a shipped name, or the name
    of a file in the user's own folder of that kind. A name that stands for two different files is refused."""
    path = Path(name).expanduser()
    for candidate in (beside / path, path) if beside else (path,):
        if candidate.is_file():
            return candidate
    shipped = _called(name, shipped_names(kind))
    if path.suffix.lower() in YAML_SUFFIXES or (shipped and beside and _is_shipped(beside)):
        return shipped
    folders = [*([beside.parent / kind, beside / kind] if beside else []), Path(kind)]
    # A folder called datasets may hold a corpus, which is too large to walk for every shipped name.
    listed = _files_on_top if shipped and kind == "datasets" else files_in
    found = (_called(name, _names_of(listed(folder))) for folder in folders if not _is_shipped(folder))
    own = next(filter(None, found), None)
    if shipped and own and _keys(own) != _keys(shipped):
        asks_itself = beside and own.parent.samefile(beside) and "extends" in _keys(own)
        if not asks_itself and not is_reserved(kind, canonical(str(name))):
            return own
        if not asks_itself:
            raise InputError(
                f"{str(name)!r} is the name of one of the shipped {kind}, and also of {own}. "
                "Give the path of your file, or give the file and its 'name' another name."
            )
    return shipped or own


def _files_on_top(folder: Path) -> list[Path]:
    return sorted(path for suffix in YAML_SUFFIXES for path in folder.glob(f"[!.]*{suffix}") if path.is_file())


def _called(name: str | Path, names: dict[str, Path]) -> Path | None:
    wanted = canonical(str(name))
    return next((file for known, file in names.items() if canonical(known) == wanted), None)


def _is_shipped(folder: Path) -> bool:
    return any(folder.resolve().is_relative_to(shipped_folder(kind)) for kind in KINDS)


def locate(kind: str, name: str | Path, beside: Path | None = None) -> Path:
    """As `find`, but an unknown name is an error."""
    if found := find(kind, name, beside):
        return found
    if Path(name).suffix.lower() in (*YAML_SUFFIXES, ".py") or len(Path(name).parts) > 1:
        raise InputError(f"{name}: there is no such file or folder. Check the path.")
    raise InputError(
        f"{str(name)!r} is neither a file nor one of the known {kind}. {suggest(name, shipped_names(kind))} "
        f"`benchmark list {kind}` shows them all."
    )
