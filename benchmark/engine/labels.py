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
    if any(step.takes_epochs for step in steps):
        # As in MOABB, their labels stay names, from which SSVEP classifiers read the frequencies.
        return [Labelling(own), Labelling(names, "it got its labels as text.")][: 1 + (own != names)]
    referred = [value for part in parts for value in _classes_referred_to(part)]
    if repr(own) == repr(numbers) or (not referred and all(step.is_known for step in steps)):
        return [Labelling(numbers)]  # nothing depends on what the classes are called
    if referred and all(value in own for value in referred):
        return [Labelling(own)]
    is_numbered = referred and all(value in numbers for value in referred)
    # A step that asks for `classes` looks its numbers up there.
    if is_numbered or any("classes" in step.needs and not step.is_known for step in steps):
        return [Labelling(numbers, f"its classes are numbered: {key}." * (origins.values is not None))]
    if origins.values is not None:
        return [Labelling(own), numbered]
    if any(text in own for part in parts for text in texts_in(part)):
        return [Labelling(own, "it names a class, and so got the classes' names as labels."), numbered]
    return [Labelling(numbers), Labelling(own, "it cannot take numbers as labels, and got the classes' names.")]


def _classes_referred_to(part: Any) -> Iterator[Any]:
    for name, value in part.get_params(deep=False).items() if hasattr(part, "get_params") else ():
        if name in _ABOUT_CLASSES and isinstance(value, Mapping | list | tuple | np.ndarray):
            yield from (one for one in value if np.isscalar(one))
        elif name in ("constant", "pos_label") and np.isscalar(value):
            yield value
