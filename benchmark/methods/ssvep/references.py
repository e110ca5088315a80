"""Stimulus frequencies, and the sine references made of them."""

from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmark.datasets.stimuli import frequency_of
from benchmark.errors import InputError, Unsuitable
from benchmark.methods.ssvep.algebra import Array, centre

Frequencies = Mapping[Any, float | None] | Sequence[float | None] | None

_HOW = "Give frequencies as {label: hertz}, with None for a class without flicker."


def class_frequencies(classes: NDArray[Any], frequencies: Frequencies, listed: Sequence[Any] | None = None) -> Array:
    """Hertz for each of a training set's `classes`, NaN for rest. `listed` are the labels of a list's entries."""
    labels = classes.tolist()
    readings = [_named_by(labels)] if frequencies is None else _readings(labels, frequencies, listed)
    known = max(readings, key=lambda reading: sum(label in reading for label in labels))
    if missing := [label for label in labels if label not in known]:
        raise InputError(f"No stimulus frequency is known for the labels {missing}. {_HOW}")
    hertz = np.array([known[label] for label in labels], dtype=float)
    if np.isnan(hertz).all():
        raise Unsuitable("No class has a stimulus frequency. Name the classes by it, as in 'events: {13: 1, 17: 2}'.")
    if (hertz <= 0).any():
        raise InputError(f"Stimulus frequencies must be above 0 Hz, not {hertz.tolist()}. {_HOW}")
    return hertz


def _readings(labels: list[Any], given: Any, listed: Sequence[Any] | None) -> list[Mapping[Any, float | None]]:
    """The ways in which labels may refer to the frequencies, the most literal first.

    Whole numbers never count by rank: in a training set that lacks a class, all later ones would shift unnoticed.
    """
    is_list, names = not isinstance(given, Mapping), None if listed is None else list(listed)
    keyed = dict(enumerate(given)) if is_list else given
    if is_list and names is None and all(isinstance(label, str) for label in labels):
        names, named = labels, [frequency_of(label) for label in labels]
        if named != list(given) and set(named) == set(given):
            raise InputError(f"A list of frequencies follows the sorted labels, {labels}, and yours does not. {_HOW}")
    placed = (
        {name: keyed[at] for at, name in enumerate(names)} if names and set(keyed) == set(range(len(names))) else {}
    )
    readings = [placed, keyed] if is_list or set(keyed) != set(names or ()) else [keyed]
    spelled = {str(key): hertz for key, hertz in (placed if is_list else keyed).items()}  # YAML reads 13 as a number
    return [*readings, {label: spelled[str(label)] for label in labels if str(label) in spelled}]


def _named_by(labels: list[Any]) -> dict[Any, float | None]:
    # Whole numbers are more often event codes than hertz, and a wrong guess would go unnoticed.
    named = {label: frequency_of(str(label)) for label in labels}
    if all(not isinstance(label, Integral) and (named[label] or str(label).casefold() == "rest") for label in labels):
        return named
    raise InputError(f"The labels {labels} do not name stimulus frequencies, as '9.25' would. {_HOW}")


def sine_references(hertz: Array, n_harmonics: int, sfreq: float, n_samples: int) -> Array:
    """(classes, 2 x harmonics, samples), centred. Rows at or above the Nyquist frequency, and those of rest, are 0."""
    if (hertz >= sfreq / 2).any():
        raise Unsuitable(
            f"A stimulus of {np.nanmax(hertz):g} Hz cannot be seen at a sampling rate of {sfreq:g} Hz. "
            "Check the frequencies, or resample to a higher rate."
        )
    tones = hertz[:, None] * np.arange(1, n_harmonics + 1)
    tones = np.where(tones < sfreq / 2, tones, 0)  # 0 Hz is a constant, which centring removes
    angles = 2 * np.pi * tones[..., None] * np.arange(n_samples) / sfreq
    return centre(np.concatenate([np.sin(angles), np.cos(angles)], axis=1))
