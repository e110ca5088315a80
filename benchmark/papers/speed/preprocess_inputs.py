"""Resolves and checks what `preprocess` is given, before any work starts."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from benchmark.cleaning.channels import target_electrodes
from benchmark.cleaning.corpus.file_job import printable
from benchmark.cleaning.corpus.subjects import stated_subject, subject_of
from benchmark.cleaning.corpus.window_store import is_store
from benchmark.cleaning.settings import Cleaning
from benchmark.cleaning.steps.iclabel import require_iclabel
from benchmark.console import say
from benchmark.datasets.readers import SUFFIXES, recordings_in
from benchmark.definitions.document import read_document
from benchmark.definitions.lookup import YAML_SUFFIXES
from benchmark.definitions.schema import explain, validate
from benchmark.errors import InputError


def as_paths(given: Any, argument: str) -> list[Path]:
    """One path or several."""
    paths = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if others := [path for path in paths if not isinstance(path, str | os.PathLike)]:
        raise InputError(f"{argument} has a {type(others[0]).__name__}. Give paths of files or folders.")
    return [Path(path).expanduser() for path in paths]


def read_settings(given: str | Path | Mapping[str, Any] | Cleaning, **overrides: Any) -> Cleaning:
    """From a preset's name, a YAML file of cleaning keys, or the keys themselves."""
    if isinstance(given, Path) or (isinstance(given, str) and given.lower().endswith(YAML_SUFFIXES)):
        given = validate(Cleaning, read_document(Path(given).expanduser()))
    if not isinstance(given, str | Mapping | Cleaning):
        raise InputError(f"cleaning is {given!r}. Give a preset such as 'speed', a YAML file, or a mapping of keys.")
    keys = given.model_dump() if isinstance(given, Cleaning) else {"preset": given} if isinstance(given, str) else given
    try:
        settings = Cleaning.model_validate({**keys, **overrides})
    except ValidationError as error:
        raise InputError(f"cleaning: {explain(Cleaning, error)[1]}") from None
    if isinstance(settings.channels, str):
        raise InputError("cleaning: all windows of a store have the same channels. List them in place of 'own'.")
    target_electrodes(settings.channels)
    if settings.preset == "speed-ica":
        require_iclabel()
    return settings


def find_recordings(inputs: Sequence[Path], out: Path) -> list[Path]:
    """Each file once. Windows that were exported into a store are not taken for recordings."""
    if not inputs:
        raise InputError("There is nothing to preprocess. Name at least one recording or folder.")
    found: list[Path] = []
    for path in inputs:
        if not path.exists():
            raise InputError(f"{path}: there is no such file or folder. Check the path.")
        if path.is_file() or path.suffix.lower() == ".mff":
            # A link keeps its own name: in a DataLad dataset, its target's name tells neither format nor subject.
            found.append(path.parent.resolve() / path.name)
            continue
        root = path.resolve()
        if root == out:
            raise InputError(f"{path}: is both an input and the store. Give --out another folder.")
        inside = [file for file in recordings_in(root) if not _is_output(file, root)]
        if not inside:
            raise InputError(f"{path}: holds no recordings. They must end in one of {', '.join(SUFFIXES)}.")
        found += inside
    return sorted(set(found), key=os.fspath)


def note_guessed_subjects(files: Sequence[Path]) -> None:
    if names := sorted({printable(subject_of(file)) for file in files if not stated_subject(file)}):
        say(
            f"Note: these subjects were guessed from paths: {', '.join(names[:8])}{', ...' * (len(names) > 8)}. "
            "If they are not the people, put each one's files below a folder sub-NAME."
        )


def _is_output(file: Path, root: Path) -> bool:
    return any(is_store(folder) for folder in file.parents[:3] if folder.is_relative_to(root))
