"""Reads weights that others saved, without running any code that the file may hold."""

from pathlib import Path
from typing import Any

from benchmark.errors import InputError
from benchmark.methods.deep.training.checkpoint import read_weights


def is_safetensors(path: Path) -> bool:
    """By content: eight bytes of length, then a JSON object."""
    with path.open("rb") as file:
        return file.read(9)[8:] == b"{"


def load_weights(module: Any, path: Path, prefix: str = "") -> None:
    """Fill every weight of `module` from a safetensors file, or from a state dict that `torch.save` wrote."""
    import torch

    try:
        if is_safetensors(path):
            weights = read_weights(path, prefix)
        else:
            saved = torch.load(path, map_location="cpu", weights_only=True)
            weights = {name.removeprefix(prefix): value for name, value in saved.items() if name.startswith(prefix)}
    except Exception:  # a damaged pickle can raise anything
        raise InputError(
            f"{path}: is damaged, or holds more than tensors. Give a safetensors file, or one that "
            "torch.save(module.state_dict(), path) wrote."
        ) from None
    wanted = module.state_dict()
    faults = [f"lacks {prefix}{name}" for name in wanted if name not in weights]
    faults += [f"has an unknown {prefix}{name}" for name in weights if name not in wanted]
    for name, value in weights.items():
        if name in wanted and (shape := tuple(getattr(value, "shape", ()))) != tuple(wanted[name].shape):
            faults.append(f"has {prefix}{name} in the shape {shape}, not {tuple(wanted[name].shape)}")
        elif not (torch.is_tensor(value) and value.isfinite().all()):
            faults.append(f"has values in {prefix}{name} that are not finite numbers")
    if faults:
        more = f" ({len(faults)} differences in all)" * (len(faults) > 1)
        raise InputError(f"{path}: {faults[0]}{more}. Give the weights of this very {type(module).__name__}.")
    module.load_state_dict(weights)
