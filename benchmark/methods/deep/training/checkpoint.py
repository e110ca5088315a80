"""Checkpoints: a safetensors file whose header says what the weights are, and whom they were trained on."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from benchmark.atomic import replacing
from benchmark.errors import InputError

FILE_NAME = "checkpoint.safetensors"
FORMAT_VERSION = 1
_ENTRY = "bci-benchmark"


@dataclass(frozen=True)
class Header:
    kind: str
    """The model, such as `bendr`."""
    config: dict[str, Any]
    """All that is needed to build the module again."""
    subjects: list[str] = field(default_factory=list)
    """Those whose recordings the weights were fitted to."""
    validation_subjects: list[str] = field(default_factory=list)
    """Those whose recordings chose the epoch."""
    training: dict[str, Any] = field(default_factory=dict)
    """Settings, data and curves."""


def save_checkpoint(path: Path, weights: Mapping[str, Any], header: Header) -> None:
    """`weights` is a state dict. A kill leaves the old file or the new one, never a part."""
    from safetensors.torch import save_file

    tensors = {name: tensor.detach().cpu().contiguous() for name, tensor in weights.items()}
    shared: set[int] = set()
    for name, tensor in tensors.items():  # safetensors refuses tied weights
        if (address := tensor.untyped_storage().data_ptr()) in shared:
            tensors[name] = tensor.clone()
        shared.add(address)
    with replacing(path) as scratch:
        save_file(tensors, scratch, {_ENTRY: json.dumps({"version": FORMAT_VERSION} | asdict(header))})


def read_header(path: str | Path, kind: str | None = None) -> Header:
    """Reads no weights, and loads no torch."""
    from safetensors import SafetensorError, safe_open

    try:
        with safe_open(Path(path).expanduser(), "numpy") as file:
            values = json.loads((file.metadata() or {})[_ENTRY])
        version = int(values.pop("version"))
        header = Header(**values) if version <= FORMAT_VERSION else None
    except (SafetensorError, OSError, KeyError, ValueError, TypeError, AttributeError):
        raise InputError(
            f"{path}: is damaged, or is no checkpoint of ours. Give a file that `benchmark pretrain` wrote."
        ) from None
    if header is None:
        raise InputError(
            f"{path}: has checkpoint format {version}, and this release reads up to {FORMAT_VERSION}. "
            "Upgrade bci-benchmark."
        )
    if kind and header.kind != kind:
        raise InputError(f"{path}: holds {header.kind!r} weights, not {kind!r}. Give another checkpoint.")
    return header


def is_foreign(path: str | Path) -> bool:
    """Whether it is a sound safetensors file that other software wrote."""
    from safetensors import SafetensorError, safe_open

    try:
        with safe_open(Path(path).expanduser(), "numpy") as file:
            return _ENTRY not in (file.metadata() or {})
    except (SafetensorError, OSError):
        return False


def read_weights(path: str | Path, prefix: str = "") -> dict[str, Any]:
    """The tensors whose names begin with `prefix`, under the rest of their names."""
    from safetensors import safe_open

    with safe_open(Path(path).expanduser(), "pt") as file:
        names = [name for name in file.keys() if name.startswith(prefix)]  # noqa: SIM118
        return {name.removeprefix(prefix): file.get_tensor(name) for name in names}
