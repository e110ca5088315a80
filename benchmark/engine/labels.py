"""Decides how a pipeline gets the classes: as the user's own labels, or as numbers from 0, as in MOABB."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from benchmark.definitions.mentions import texts_in
from benchmark.engine.steps import Step
from benchmark.paradigms.trials import Origins

_ABOUT_CLASSES = ("class_weight", "classes", "constant", "labels", "pos_label", "sampling_strategy")


@dataclass(frozen=True)
class Labelling:
    classes: tuple[Any, ...]
    """What a step gets for each class, in the order of `Origins.classes`."""
    note: str = ""


def labellings(steps: Sequence[Step], origins: Origins) -> list[Labelling]:
    """The one to use, then one to try if the pipeline cannot take it."""
    own, names = tuple(np.unique(origins.y).tolist()), tuple(origins.classes.tolist())
    numbers, parts = tuple(range(len(own))), [part for step in steps for part in step.parts]
    key = ", ".join(f"{number} for {label}" for number, label in enumerate(own))
    numbered = Labelling(numbers, f"it cannot take the labels as they are, and got numbers: {key}.")
    referred = [pair for part in parts for pair in _classes_referred_to(_parameters(part))]
    if referred and all(value in own for _, value in referred):
        return [Labelling(own)]
    if referred and all(value in numbers for _, value in referred):
        is_usual = origins.values is None and {name for name, _ in referred} == {"classes"}  # as MOABB's xDAWN
        return [Labelling(numbers, f"its classes are numbered: {key}." * (not is_usual))]
    if any(step.takes_epochs for step in steps):
        # As in MOABB, their labels stay names, from which SSVEP classifiers read the frequencies.
        return [Labelling(own), Labelling(names, "it got its labels as text.") if own != names else numbered]
    # A step that asks for `classes` looks its numbers up there.
    if repr(own) == repr(numbers) or any("classes" in step.needs and not step.is_known for step in steps):
        return [Labelling(numbers, f"its classes are numbered: {key}." * (own != names and own != numbers))]
    is_known = all(step.is_known for step in steps)
    if origins.values is not None and not (is_known and own == names):
        return [Labelling(own), numbered]
    if any(text in own for part in parts for text in texts_in(part)):
        return [
            Labelling(own, "it names a class, and so got the classes' names as labels." * (origins.values is None)),
            numbered,
        ]
    return [Labelling(numbers), Labelling(own, "it cannot take numbers as labels, and got the classes' names.")][
        : 2 - is_known
    ]


def _parameters(part: Any) -> list[tuple[str, Any]]:
    """With those that it searches."""
    own = part.get_params(deep=False) if hasattr(part, "get_params") else {}
    grids = own.get("param_grid") or own.get("param_distributions") or []
    searched = [pair for grid in ([grids] if isinstance(grids, Mapping) else grids) for pair in grid.items()]
    tried = [(name.rpartition("__")[2], one) for name, its in searched if isinstance(its, list | tuple) for one in its]
    return [*own.items(), *tried]


def _classes_referred_to(parameters: list[tuple[str, Any]]) -> Iterator[tuple[str, Any]]:
    for name, value in parameters:
        if name in _ABOUT_CLASSES and isinstance(value, Mapping | list | tuple | np.ndarray):
            yield from ((name, one) for one in value if np.isscalar(one))
        elif name in ("constant", "pos_label") and np.isscalar(value):
            yield name, value
