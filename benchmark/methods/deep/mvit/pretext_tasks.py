"""Tasks that need no labels: tell intact EEG from altered EEG (Bary and Macq 2024).

An alteration is a function `(windows, random, most) -> altered windows`. Windows are (count, channels, samples),
`random` is a NumPy generator, and `most` bounds the number of channels to touch in a window.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmark.errors import InputError, suggest

Windows = NDArray[np.floating[Any]]
Alteration = Callable[[Windows, np.random.Generator, int], Windows]


def add_noise(windows: Windows, random: np.random.Generator, most: int) -> Windows:
    """Replace 1 to `most` channels of each window by white noise with half of that channel's standard deviation."""
    spread = np.sqrt(windows.var(axis=2).mean(axis=0)) / 2
    altered = windows.copy()
    for window in altered:
        chosen = _some_channels(len(window), most, random)
        window[chosen] = spread[chosen, None] * random.standard_normal((len(chosen), window.shape[1]))
    return altered


def shuffle(windows: Windows, random: np.random.Generator, most: int) -> Windows:
    """Put the channels of each window into another order of its own."""
    return np.stack([window[_other_order(len(window), random)] for window in windows])


def shuffle_alike(windows: Windows, random: np.random.Generator, most: int) -> Windows:
    """One other order for all windows, which is easier to detect. The authors' code shuffles this way."""
    return windows[:, _other_order(windows.shape[1], random)]


def mix(windows: Windows, random: np.random.Generator, most: int) -> Windows:
    """Pair the windows at random, and exchange 1 to `most` channels within each pair."""
    altered, order = windows.copy(), random.permutation(len(windows))
    for first, second in zip(order[::2], order[1::2], strict=False):
        chosen = _some_channels(windows.shape[1], most, random)
        altered[first, chosen], altered[second, chosen] = windows[second, chosen], windows[first, chosen]
    if len(order) % 2:  # the odd one out only receives
        chosen = _some_channels(windows.shape[1], most, random)
        altered[order[-1], chosen] = windows[random.choice(order[:-1]), chosen]
    return altered


ALTERATIONS: dict[str, Alteration] = {
    "noise": add_noise,
    "shuffle": shuffle,
    "shuffle-alike": shuffle_alike,
    "mix": mix,
}
_SCHEDULES = {"hybrid": ("noise", "shuffle"), "none": ()}
_FEWEST_WINDOWS = 4  # two to mix, and two that stay intact


def _some_channels(count: int, most: int, random: np.random.Generator) -> NDArray[np.intp]:
    return random.choice(count, random.integers(1, most + 1), replace=False)


def _other_order(count: int, random: np.random.Generator) -> NDArray[np.intp]:
    while ((order := random.permutation(count)) == np.arange(count)).all():
        pass
    return order


def pretext_set(
    windows: Windows, alter: Alteration, random: np.random.Generator, most: int | None = None
) -> tuple[Windows, NDArray[np.intp]]:
    """A copy of the windows in which a random half is altered, and the labels: 0 for intact, 1 for altered.

    `most` defaults to the paper's 5, or to half of the channels if that is fewer.
    """
    if windows.ndim != 3:
        raise InputError(f"Pretext tasks take (windows, channels, samples), not {windows.ndim} axes. Use one band.")
    count, channels = windows.shape[:2]
    if count < _FEWEST_WINDOWS or channels < 2:
        raise InputError(
            f"A pretext task needs {_FEWEST_WINDOWS} windows of 2 channels, and has {count} of {channels}. "
            "Give it more unlabelled data."
        )
    most = min(5, channels // 2) if most is None else most
    if not isinstance(most, int | np.integer) or not 0 < most < channels:
        raise InputError(f"most_channels is {most!r}. With {channels} channels, choose from 1 to {channels - 1}.")
    labels = (random.permutation(count) >= count // 2).astype(np.intp)
    result = windows.copy()
    source = windows[labels == 1]  # a copy, so a user's alteration may write into it
    altered = np.asarray(alter(source, random, most))
    if altered.shape != source.shape:
        raise InputError(f"The pretext {name_of(alter)} turns the shape {source.shape} into {altered.shape}. Keep it.")
    result[labels == 1] = altered
    return result, labels


def schedule(pretext: Any, epochs: int) -> list[tuple[Alteration, int]]:
    """The alterations to train on in turn, each with its share of the epochs.

    `pretext` is a name, a function, a list of these, or None.
    """
    stages = [stage for part in _listed(pretext) for stage in _resolved(part)]
    if stages and (not isinstance(epochs, int | np.integer) or epochs < len(stages)):
        raise InputError(f"The pre-training has {epochs!r} epochs. Give it a whole number, at least {len(stages)}.")
    return [(stage, (epochs + number) // len(stages)) for number, stage in enumerate(stages)]


def name_of(pretext: Any) -> str:
    """What tables call a pretext."""
    ours = {function: name for name, function in ALTERATIONS.items()}
    names = [ours.get(part) or getattr(part, "__name__", str(part)) for part in _listed(pretext)]
    return " then ".join(names) or "none"


def _listed(pretext: Any) -> Sequence[Any]:
    return () if pretext is None else pretext if isinstance(pretext, list | tuple) else [pretext]


def _resolved(part: Any) -> list[Alteration]:
    if callable(part):
        return [part]
    if not isinstance(part, str) or part not in (*ALTERATIONS, *_SCHEDULES):
        raise InputError(f"There is no pretext {part!r}. {suggest(part, [*ALTERATIONS, *_SCHEDULES])}")
    return [ALTERATIONS[name] for name in _SCHEDULES.get(part, (part,))]
