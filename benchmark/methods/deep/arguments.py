"""Makes a user's torch module, with the sizes of the trials filled in by the names of its arguments."""

import inspect
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from benchmark.errors import InputError, describe, suggest

# A name that starts with ? may also mean something else, such as a layer's width. So its default is left alone.
_NAMES = {
    "n_channels": "n_chans n_channels num_electrodes ?num_channels ?in_chans ?in_channels ?channels ?chans",
    "n_classes": "n_outputs n_classes num_classes nb_classes ?classes",
    "n_samples": "n_times n_samples input_window_samples ?num_samples ?samples",
    "sfreq": "sfreq sampling_rate sample_rate ?fs",
    "channel_names": "ch_names channel_names",
    "chs_info": "chs_info",
}
_MEANINGS = {name.lstrip("?"): (fact, name[0] != "?") for fact, names in _NAMES.items() for name in names.split()}


@dataclass(frozen=True)
class Sizes:
    """What a module may be told. None is unknown."""

    shape: tuple[int, ...] | None = None
    n_classes: int | None = None
    sfreq: float | None = None
    channels: Sequence[str] | None = None

    def get(self, fact: str) -> Any:
        if fact in ("n_channels", "n_samples"):
            axis = int(fact == "n_samples")
            return self.shape[axis] if self.shape and len(self.shape) > axis else None
        if fact in ("channel_names", "chs_info"):
            if self.channels is None or len(self.channels) != self.get("n_channels"):
                return None
            return list(self.channels) if fact == "channel_names" else _channel_info(self.channels)
        return getattr(self, fact)


def names_for(fact: str) -> list[str]:
    return [name for name, (meaning, _) in _MEANINGS.items() if meaning == fact]


def check_maker(owner: str, module: Any, arguments: Any) -> None:
    """Refuse what cannot make a network, and arguments that it does not take."""
    if (hasattr(module, "state_dict") and not isinstance(module, type)) or not callable(module):
        raise InputError(f"{owner}: 'module' must make the network. Write module: {{function: my_file.MyNet}}.")
    if not isinstance(arguments, Mapping | None):
        raise InputError(f"{owner}: 'arguments' must be 'key: value' lines, with no dashes.")
    known = parameters_of(module)
    if not any(one.kind is one.VAR_KEYWORD for one in known.values()):
        for name in [name for name in arguments or () if name not in known]:
            raise InputError(f"{owner}: {name_of(module)} has no argument {name!r}. {suggest(name, known)}")


def parameters_of(function: Any) -> Mapping[str, inspect.Parameter]:
    try:
        return inspect.signature(function).parameters
    except (TypeError, ValueError):
        return {}


def name_of(module: Any) -> str:
    return str(getattr(module, "__name__", type(module).__name__))


def wanted(module: Any, arguments: Mapping[str, Any] | None, keep_defaults: bool = False) -> dict[str, str]:
    """For each argument that is to be filled in, the fact that it stands for.

    `keep_defaults` is for a module that must match saved weights. braindecode's None is no default: it asks for a size.
    """
    known, given = parameters_of(module), arguments or {}
    fills_none = not keep_defaults or {"n_chans", "n_outputs", "n_times"} <= known.keys()
    found = {}
    for name, parameter in known.items():
        if name in _MEANINGS and name not in given:
            fact, is_certain = _MEANINGS[name]
            is_unset = parameter.default is parameter.empty or (parameter.default is None and fills_none)
            if is_unset or (is_certain and not keep_defaults):
                found[name] = fact
    marks = {f"{{{fact}}}": fact for fact in _NAMES}
    return found | {name: marks[value] for name, value in given.items() if isinstance(value, str) and value in marks}


def filled(
    module: Any, arguments: Mapping[str, Any] | None, sizes: Sizes, keep_defaults: bool = False
) -> dict[str, Any]:
    values = dict(arguments or {})
    for name, fact in wanted(module, arguments, keep_defaults).items():
        if (value := sizes.get(fact)) is not None:
            values[name] = value
        elif name in values:
            raise InputError(f"{name_of(module)}: {values[name]} is not known for these trials. Give {name} a value.")
    return values


def make(module: Callable[..., Any], arguments: Mapping[str, Any]) -> Any:
    from torch import nn

    for name, parameter in parameters_of(module).items():
        is_named = parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
        if is_named and parameter.default is parameter.empty and name not in arguments:
            marks = ", ".join(f'"{{{fact}}}"' for fact in _NAMES)
            raise InputError(f"{name_of(module)} needs {name}. Under 'arguments', give it a value or one of {marks}.")
    told = ", ".join(f"{name}={value}" for name, value in arguments.items() if isinstance(value, int | float))
    with explained(f"{name_of(module)}({told}) cannot be made", "Check its 'arguments'."):
        network = module(**arguments)
    if not isinstance(network, nn.Module):
        raise InputError(f"{name_of(module)} gives a {type(network).__name__}. It must make a torch.nn.Module.")
    return network


@contextmanager
def explained(what: str, fix: str) -> Iterator[None]:
    """The user's module may raise anything."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"{what} ({describe(error)}). {fix}") from None


def _channel_info(names: Sequence[str]) -> list[dict[str, Any]]:
    """MNE's description of each channel, at the standard position of its name."""
    import mne

    from benchmark.cleaning.channels import placed_names

    info = mne.create_info(placed_names(names), 1.0, "eeg")
    with warnings.catch_warnings(action="ignore"):
        info.set_montage("colin27_1005", match_case=False, on_missing="ignore", verbose="error")
    return [one | {"ch_name": name} for one, name in zip(info["chs"], names, strict=True)]
