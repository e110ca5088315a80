"""Arrays in MAT (any version) and NPZ files, as cut trials or as one continuous recording."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmark.datasets.readers.contents import Arrays, Continuous, Cut, Hints, Mark
from benchmark.datasets.readers.marks import marks_of_steps
from benchmark.datasets.readers.naming import channel_names, raw_of
from benchmark.datasets.readers.units import VOLTS, amplitude, infer_unit, sampled_amplitude
from benchmark.definitions.tables import as_text
from benchmark.errors import InputError, suggest

REPETITION = "repetition"

_RATES = ("sfreq", "fs", "srate", "sampling_rate", "samplerate")
_CHANNELS = ("channels", "ch_names", "channel_names", "chan_names", "clab")


def read_arrays(path: Path, hints: Hints) -> Continuous | Cut:
    variables = load_variables(path)
    if hints.arrays is None:
        raise InputError(
            f"holds arrays ({listed(variables)}). Say which is which in a dataset file, as in "
            "'arrays: {data: X, labels: y, axes: [trial, channel, time]}'."
        )
    return from_variables(variables, hints.arrays, hints, first_sample=int(path.suffix.lower() == ".mat"))


def load_variables(path: Path) -> dict[str, Any]:
    """By name; the fields of a struct are `struct.field`."""
    if path.suffix.lower() == ".mat":
        from pymatreader import read_mat

        return _flattened(read_mat(str(path)))
    variables = {}
    with np.load(path, allow_pickle=False) as archive:
        for name in archive.files:
            try:
                variables[name] = archive[name]
            except ValueError as error:
                if "allow_pickle" not in str(error):
                    raise
                variables[name] = None  # Python objects: loading them could run code
    return variables


def listed(variables: Mapping[str, Any]) -> str:
    sizes = {name: " x ".join(map(str, getattr(value, "shape", ()))) for name, value in variables.items()}
    return ", ".join(f"{name}: {size}" if size else name for name, size in list(sizes.items())[:20]) or "none"


def stated_rate(variables: Mapping[str, Any]) -> float | None:
    found = [np.asarray(value) for name, value in variables.items() if name.rpartition(".")[2].lower() in _RATES]
    rates = {float(value.item()) for value in found if value.size == 1 and value.dtype.kind in "fiu"}
    return rates.pop() if len(rates) == 1 else None


def stated_channels(variables: Mapping[str, Any]) -> list[str] | None:
    for name, value in variables.items():
        if name.rpartition(".")[2].lower() in _CHANNELS and np.asarray(value).dtype.kind in "US":
            return _texts(value)
    return None


def from_variables(
    variables: Mapping[str, Any], where: Arrays, hints: Hints, first_sample: int = 0
) -> Continuous | Cut:
    data = _signal(variables, where)
    sfreq = stated_rate(variables) or hints.sfreq
    if not sfreq:
        raise InputError("states no sampling rate. Give it in hertz with 'sfreq'.")
    n_channels, n_samples = data.shape[-2:]
    own = stated_channels(variables)
    if own and len(own) != n_channels and hints.channels is None:
        raise InputError(f"names {len(own)} channels, but by 'axes' it has {n_channels}. Check the order of 'axes'.")
    names = channel_names(n_channels, hints.channels, own)
    eeg = [at for at, name in enumerate(names) if hints.kind_of(name) == "eeg"]
    if not eeg:
        raise InputError(f"has no EEG among its channels ({', '.join(names)}). Check their names.")
    notes = []
    if n_channels > n_samples:
        notes.append(f"By 'axes' there are {n_channels} channels of only {n_samples} samples. Check their order.")
    unit = hints.unit
    if unit is None:
        size = sampled_amplitude(data, sfreq, eeg) if data.ndim == 2 else amplitude(_as_trials(data)[:50, eeg])
        unit, note = infer_unit(size)
        notes.append(note)
    if data.ndim == 2:
        data[eeg] *= VOLTS[unit]
        marks = _continuous_marks(variables, where, n_samples, sfreq, first_sample)
        return Continuous(raw=raw_of(data, names, sfreq, list(map(hints.kind_of, names))), marks=marks, notes=notes)
    codes, blocks = _codes_and_blocks(variables, where, data.shape[:-2])
    return Cut(
        data=_as_trials(data)[:, eeg] * VOLTS[unit],
        sfreq=sfreq,
        channels=[names[at] for at in eeg],
        codes=[(code,) for code in codes],
        start=where.start or 0.0,
        blocks=blocks,
        excluded=[name for at, name in enumerate(names) if at not in eeg],
        notes=notes,
    )


def _flattened(struct: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    variables: dict[str, Any] = {}
    for name, value in struct.items():
        if isinstance(value, dict):
            variables |= _flattened(value, f"{prefix}{name}.")
        elif not name.startswith("__"):
            variables[prefix + name] = value
    return variables


def _variable(variables: Mapping[str, Any], name: str) -> NDArray[Any]:
    if name not in variables:
        near = suggest(name, variables)
        hint = near if near.startswith("Did") else "Correct 'arrays'."
        raise InputError(f"has no variable {name!r}; it holds {listed(variables)}. {hint}")
    if variables[name] is None:
        raise InputError(f"{name!r} holds Python objects, which are unsafe to load. Save it as numbers or strings.")
    try:
        return np.asarray(variables[name])
    except ValueError:
        raise InputError(f"the parts of {name!r} differ in size. Save it as one array.") from None


def _outer_axes(where: Arrays) -> list[str]:
    return [axis for axis in ("block", "trial", "class") if axis in where.axes]


def _signal(variables: Mapping[str, Any], where: Arrays) -> NDArray[np.float64]:
    """A copy with the axes ([block,] [trial,] [class,] channel, time)."""
    data = _variable(variables, where.data)
    if data.dtype.kind not in "fiu" or not data.size:
        raise InputError(f"{where.data!r} holds no real numbers. Name the signal under 'arrays: data'.")
    if data.ndim != len(where.axes):
        raise InputError(
            f"{where.data!r} has the shape {data.shape}, but 'axes' names {len(where.axes)} axes. Name one for each."
        )
    order = [where.axes.index(axis) for axis in (*_outer_axes(where), "channel", "time")]
    return np.array(data.transpose(order), dtype=float, order="C")


def _as_trials(data: NDArray[np.float64]) -> NDArray[np.float64]:
    return data.reshape(-1, *data.shape[-2:])


def _texts(values: Any) -> list[str]:
    flat = np.asarray(values).ravel().tolist()
    return [as_text(value.decode("utf-8") if isinstance(value, bytes) else value) for value in flat]


def _vector(variables: Mapping[str, Any], name: str, length: int | None, of: str) -> NDArray[Any]:
    values = _variable(variables, name)
    if sum(size > 1 for size in values.shape) > 1 or length not in (None, values.size):
        raise InputError(
            f"{name!r} has the shape {values.shape}, but should have one value for each of the {length} {of}. "
            "Check it, and the order of 'axes'."
        )
    return values.ravel()


def _codes_and_blocks(
    variables: Mapping[str, Any], where: Arrays, shape: tuple[int, ...]
) -> tuple[list[str], list[str] | None]:
    axes = _outer_axes(where)
    position = dict(zip(axes, np.indices(shape).reshape(len(shape), -1), strict=True))
    total = int(np.prod(shape))

    def along(name: str | None, axis: str) -> list[str]:
        if name is None:
            return [str(at + 1) for at in position[axis]]
        texts = _texts(_vector(variables, name, shape[axes.index(axis)], f"entries of the {axis} axis"))
        return [texts[at] for at in position[axis]]

    if "class" in axes or where.labels:
        codes = along(where.labels, "class" if "class" in axes else axes[-1])
    else:
        codes = [""] * total  # the file's name may give the class
    if where.blocks == REPETITION and REPETITION not in variables:
        seen: Counter[str] = Counter()
        blocks = []
        for code in codes:
            seen[code] += 1
            blocks.append(str(seen[code]))
        return codes, blocks
    if "block" in axes or where.blocks:
        return codes, along(where.blocks, axes[0])
    return codes, None


def _continuous_marks(
    variables: Mapping[str, Any], where: Arrays, n_samples: int, sfreq: float, first_sample: int
) -> dict[str, list[Mark]]:
    if where.labels is None:
        return {}
    if where.onsets is None:
        codes = _vector(variables, where.labels, n_samples, "samples, or come with 'onsets'")
        return {where.labels: marks_of_steps(np.array(_texts(codes)), sfreq)}
    onsets = _vector(variables, where.onsets, None, "events")
    if onsets.dtype.kind not in "fiu" or np.any(onsets != np.round(onsets)):
        raise InputError(f"{where.onsets!r} must hold sample numbers, not seconds. Multiply it by the rate and round.")
    texts = _texts(_vector(variables, where.labels, len(onsets), "onsets"))
    return {where.labels: [Mark(int(at) - first_sample, text) for at, text in zip(onsets, texts, strict=True)]}
