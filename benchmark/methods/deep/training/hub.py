"""Finds the weights that a `checkpoint` names: a file, a model's folder, or a model of the Hugging Face Hub."""

import json
import re
from functools import lru_cache
from pathlib import Path
from typing import Any

from benchmark.errors import InputError, Unsuitable, require_extra

_FILES = ("model.safetensors", "pytorch_model.bin")  # the second is read as tensors only
_ADDRESS = re.compile(r"hf://(?P<model>[\w.-]+/[\w.-]+)(@(?P<revision>[\w.-]+))?(/(?P<file>.+))?")


def is_on_hub(checkpoint: Any) -> bool:
    return str(checkpoint).startswith("hf:")


def weights_file(checkpoint: Any) -> Path:
    """On this machine. A local file need not exist."""
    if is_on_hub(checkpoint):
        return _downloaded(checkpoint)[0]
    path = Path(checkpoint).expanduser()
    return next((path / name for name in _FILES if (path / name).is_file()), path) if path.is_dir() else path


def pinned(checkpoint: Any) -> Any:
    """A name that always means these weights, so that the key of a result covers them: a file, or a commit's file."""
    if is_on_hub(checkpoint):
        return _downloaded(checkpoint)[1]
    return str(weights_file(checkpoint)) if Path(checkpoint).expanduser().is_dir() else checkpoint


def published_settings(checkpoint: Any) -> dict[str, Any]:
    """The config.json that the Hub's format keeps beside the weights, if there is one."""
    path = weights_file(checkpoint)
    if path.name not in _FILES or not (file := path.with_name("config.json")).is_file():
        return {}
    try:
        return dict(json.loads(file.read_bytes()))
    except (ValueError, TypeError):
        raise InputError(f"{file}: is no JSON object. Restore it, or remove it.") from None


@lru_cache(32)
def _downloaded(address: str) -> tuple[Path, str]:
    if not (found := _ADDRESS.fullmatch(address)) or ".." in address.split("/"):
        raise InputError(f"{address}: names no model. Write hf://OWNER/MODEL, or hf://OWNER/MODEL@REVISION/FILE.")
    require_extra("deep", "huggingface_hub", "A checkpoint on the Hugging Face Hub")
    from huggingface_hub import errors, hf_hub_download

    model, revision, names = found["model"], found["revision"], [found["file"]] if found["file"] else _FILES
    failures: list[Exception] = []

    def fetch(name: str, revision: str | None) -> Path | None:
        try:
            return Path(hf_hub_download(model, name, revision=revision))
        except errors.HFValidationError as error:
            raise InputError(f"{address}: names no model ({error}).") from None
        except Exception as error:  # of the Hub, or of whichever HTTP library it uses
            failures.append(error)
            return None

    def is_absent(error: Exception) -> bool:
        return isinstance(error, errors.EntryNotFoundError) and not isinstance(error, errors.LocalEntryNotFoundError)

    for name in names:
        if path := fetch(name, revision):
            commit = path.parents[len(Path(name).parts) - 1].name  # the cache's folders are snapshots/COMMIT/
            lacks_settings = path.name in _FILES and not fetch(Path(name).with_name("config.json").as_posix(), commit)
            if lacks_settings and not is_absent(failures[-1]):  # they may name the channels, so do not go on without
                break
            return path, f"hf://{model}@{commit}/{name}"
    if all(map(is_absent, failures)):
        raise InputError(f"{address}: has no {' or '.join(names)}. Name the file, as in hf://{model}/FILE.")
    raise Unsuitable(
        f"{address} could not be downloaded ({type(failures[-1]).__name__}). Check the name and the connection, run "
        "`hf auth login` for a gated model, or give a copy of the file as 'checkpoint'."
    )
