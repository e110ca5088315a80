"""Finds out whether an estimator or scorer refers to classes by name."""

import inspect
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from types import CodeType
from typing import Any

import numpy as np

_LIBRARIES = ("sklearn", "pyriemann", "mne", "moabb", "benchmark")


def is_from_library(value: Any) -> bool:
    return str(getattr(value, "__module__", "")).partition(".")[0] in _LIBRARIES


def texts_in(holder: Any) -> Iterator[str]:
    """Those among its attributes, and in its code if that is the user's, with the constants that this code names."""
    pending = [holder, *getattr(holder, "__dict__", {}).values()]
    pending += [
        value for kind in type(holder).__mro__[:-1] if not is_from_library(kind) for value in vars(kind).values()
    ]
    seen: dict[int, Any] = {}
    while pending:
        if id(value := pending.pop()) in seen:
            continue
        seen[id(value)] = value
        if isinstance(value, str):
            yield value
        elif isinstance(value, Mapping):
            pending += [*value, *value.values()]
        elif isinstance(value, list | tuple | set | frozenset):
            pending += value
        elif isinstance(value, CodeType):
            pending += value.co_consts
        elif isinstance(value, partial):
            pending += [value.func, value.args, value.keywords]
        elif inspect.isfunction(value) and not is_from_library(value):
            pending += [value.__code__, value.__defaults__, value.__kwdefaults__]
            named = [value.__globals__.get(name) for name in value.__code__.co_names]
            pending += [
                *named,
                *(
                    getattr(one, name, None)
                    for one in named
                    if inspect.isclass(one)
                    for name in value.__code__.co_names
                ),
            ]
            with suppress(ValueError):  # a cell that is not filled yet
                pending += [cell.cell_contents for cell in value.__closure__ or ()]


class StrictLabels(np.ndarray):
    """For the user's own code. NumPy finds a name unequal to every number without a word, and so this refuses."""

    def __eq__(self, other: object) -> Any:
        kinds = {self.dtype.kind, np.asarray(other).dtype.kind}
        if "U" in kinds and kinds & set("biuf"):
            raise TypeError(f"it compares the label {self.flat[0].item()!r} with {other!r}")
        return np.asarray(self) == other

    def __ne__(self, other: object) -> Any:
        return ~(self == other)

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:  # type: ignore[override]
        return array[()] if return_scalar else np.asarray(array)
