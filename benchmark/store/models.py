"""`models/`: fitted pipelines under the keys of their folds. Nothing else in a results folder is pickled."""

import pickle
import re
from pathlib import Path
from typing import Any

from benchmark.atomic import replacing
from benchmark.errors import InputError, describe


def model_path(folder: Path, key: str) -> Path:
    return folder / "models" / f"{re.sub(r'[^0-9a-f]', '', key)}.pkl"


def write_model(folder: Path, key: str, pickled: bytes) -> None:
    with replacing(model_path(folder, key)) as scratch:
        scratch.write_bytes(pickled)


def read_model(folder: Path, key: str) -> Any:
    """Unpickling runs code from the file."""
    path = model_path(folder, key)
    try:
        return pickle.loads(path.read_bytes())
    except Exception as error:
        fix = "Install the run's packages, or delete the file and run again with --save-models."
        raise InputError(f"{path}: cannot be loaded ({describe(error)}). {fix}") from None
