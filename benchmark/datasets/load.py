"""Datasets by name, file, folder or Python object."""

from pathlib import Path
from typing import Any

from benchmark.datasets.base import Dataset
from benchmark.defaults import DEFAULT_SEED
from benchmark.definitions.document import read_document
from benchmark.definitions.lookup import YAML_SUFFIXES, files_in, find, locate, shipped_folder, shipped_names
from benchmark.definitions.typed import build
from benchmark.errors import InputError, suggest


def load_dataset(
    given: Any,
    data_dir: str | Path | None = None,
    seed: int = DEFAULT_SEED,
    accept_licence: bool = False,
    beside: Path | None = None,
) -> Dataset:
    dataset = (_named(given, beside) if isinstance(given, str | Path) else _from_object(given)).model_copy()
    if data_dir is not None:
        dataset._data_dir = Path(data_dir).expanduser().resolve()
    dataset._seed = seed
    dataset._licence_accepted |= accept_licence
    return dataset


def simulated_files() -> list[Path]:
    """The datasets of a run that names none."""
    return [path for path in files_in(shipped_folder("datasets")) if path.stem.startswith("simulated-")]


def _named(name: str | Path, beside: Path | None) -> Dataset:
    if path := find("datasets", name, beside):
        if path.suffix.lower() not in YAML_SUFFIXES:
            raise InputError(f"{path}: is no YAML file. `benchmark new dataset NAME --from FOLDER` drafts one.")
        return build("datasets", Dataset, read_document(path.absolute()), default_type="files")
    if Path(name).expanduser().is_dir():
        from benchmark.datasets.own.bids import from_folder

        return from_folder(Path(name).expanduser().resolve())
    if len(Path(name).parts) > 1 or Path(name).suffix.lower() in YAML_SUFFIXES:
        locate("datasets", name)
    from benchmark.datasets.public.catalogue import catalogue_names, from_catalogue

    if dataset := from_catalogue(str(name)):
        return dataset
    fix = suggest(name, [*shipped_names("datasets"), *catalogue_names()])
    raise InputError(f"{str(name)!r} is no file, folder or known dataset. {fix} `benchmark list datasets` shows all.")


def _from_object(given: Any) -> Dataset:
    if isinstance(given, Dataset):
        return given
    if hasattr(given, "subject_list") and hasattr(given, "get_data"):
        from benchmark.datasets.public.catalogue import from_moabb

        return from_moabb(given)
    from benchmark.datasets.own.memory import from_python

    if dataset := from_python(given):
        return dataset
    raise InputError(
        f"A {type(given).__name__} is no dataset. Give a name, a YAML file, a BIDS folder, a moabb dataset, "
        "MNE objects or a tuple (X, y, groups)."
    )
