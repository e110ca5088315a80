"""Reads weights that others saved, without running any code that the file may hold."""

from pathlib import Path
from typing import Any

from benchmark.errors import InputError
from benchmark.methods.deep.training.checkpoint import read_weights

_LISTED = 3


def is_safetensors(path: Path) -> bool:
    """By content: eight bytes of length, then a JSON object."""
    with path.open("rb") as file:
        return file.read(9)[8:] == b"{"


def load_weights(module: Any, path: Path, prefix: str = "", head: str | None = None) -> None:
    """Fill every weight of `module` from a safetensors file, or from a state dict that `torch.save` wrote.

    The tensors of the layer `head` are passed over.
    """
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
    weights = {name: value for name, value in weights.items() if not (head and name.startswith(f"{head}."))}
    weights = _with_tied(module, weights)
    faults = [f"lacks {prefix}{name}" for name in wanted if name not in weights]
    faults += [f"has an unknown {prefix}{name}" for name in weights if name not in wanted]
    for name, value in [(name, weights[name]) for name in wanted if name in weights]:
        if (shape := tuple(getattr(value, "shape", ()))) != tuple(wanted[name].shape):
            faults.append(f"has {prefix}{name} in the shape {shape}, not {tuple(wanted[name].shape)}")
        elif not (torch.is_tensor(value) and (value.isfinite() | (value == wanted[name].cpu())).all()):  # or a mask
            faults.append(f"has values in {prefix}{name} that are not finite numbers")
    if faults:
        more = f" ({len(faults)} differences in all)" * (len(faults) > _LISTED)
        raise InputError(
            f"{path}: {'; '.join(faults[:_LISTED])}{more}. Give the weights of this very {type(module).__name__}."
            + _prefix_hint(list(wanted), list(weights), prefix)
        )
    module.load_state_dict(weights)


def _with_tied(module: Any, weights: dict[str, Any]) -> dict[str, Any]:
    """Of a tensor that layers share, safetensors keeps one name."""
    own = module.state_dict(keep_vars=True)
    given = {id(own[name]): value for name, value in weights.items() if name in own}
    return {name: given[id(tensor)] for name, tensor in own.items() if id(tensor) in given} | weights


def _prefix_hint(wanted: list[str], found: list[str], prefix: str) -> str:
    starts = [name.removesuffix(wanted[0]) for name in found if wanted and name.endswith(f".{wanted[0]}")]
    fitting = [start for start in starts if {start + name for name in wanted} <= set(found)]
    return f" Its names fit with 'prefix: {prefix}{fitting[0]}'." if fitting else ""
