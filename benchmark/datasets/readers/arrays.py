"""Makes cut trials or one continuous recording of arrays, by what `arrays` says of them."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmark.datasets.readers.contents import Arrays, Continuous, Cut, Hints, Mark
from benchmark.datasets.readers.marks import marks_of_steps
from benchmark.datasets.readers.naming import channel_names, is_electrode, raw_of
from benchmark.datasets.readers.units import Assumption, amplitude, infer_unit, sampled_amplitude, volts_in
from benchmark.datasets.readers.values import note_about, roles_in_trials, roles_of, with_flat_electrodes
from benchmark.datasets.readers.variables import listed, stated_channels, stated_rate, texts_of
from benchmark.errors import InputError, suggest

REPETITION = "repetition"

_FEWEST_TO_JUDGE = 100  # samples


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
    kinds = [hints.kind_of(name) for name in names]
    left_out = {name: "name" for name, kind in zip(names, kinds, strict=True) if kind == "misc"}
    if data.ndim == 2 and n_samples >= max(_FEWEST_TO_JUDGE, n_channels) and not (own or hints.channels):
        roles = with_flat_electrodes(roles_of({at: row for at, row in enumerate(data) if kinds[at] == "eeg"}, set()))
        for at in [] if hints.eeg_channels else [at for at, role in roles.items() if role != "signal"]:
            kinds[at], left_out[names[at]] = "stim" if roles[at] == "codes" else "misc", roles[at]
    elif (
        data[..., 0, :].size >= _FEWEST_TO_JUDGE
        and n_samples >= n_channels
        and not (hints.channels or hints.eeg_channels)
    ):
        electrodes = {at for at, name in enumerate(names) if is_electrode(name) or kinds[at] != "eeg"}
        for at, role in roles_in_trials(_as_trials(data), electrodes).items():
            kinds[at], left_out[names[at]] = "stim" if role == "codes" else "misc", role
    eeg = [at for at, kind in enumerate(kinds) if kind == "eeg"]
    if not eeg:
        raise InputError(f"has no EEG among its channels ({', '.join(names[:30])}). Check their names, and 'axes'.")
    notes = [] if hints.eeg_channels else note_about(left_out)
    if n_channels > n_samples:
        notes.append(f"By 'axes' there are {n_channels} channels of only {n_samples} samples. Check their order.")
    unit = hints.unit
    if unit is None:
        size = sampled_amplitude(data, sfreq, eeg) if data.ndim == 2 else amplitude(_as_trials(data)[:50, eeg])
        unit, note = infer_unit(size)
        notes.append(note)
    stimuli = _stimuli(variables, where.codes) if where.codes else None
    if data.ndim == 2:
        data[eeg] *= volts_in(unit)
        marks = _continuous_marks(variables, where, n_samples, sfreq, first_sample)
        return Continuous(raw=raw_of(data, names, sfreq, kinds), marks=marks, notes=notes, stimuli=stimuli)
    codes, blocks = _codes_and_blocks(variables, where, data.shape[:-2])
    start = where.start if where.start is not None else _stated_start(variables, where, n_samples, sfreq, notes)
    return Cut(
        data=_as_trials(data)[:, eeg] * volts_in(unit),
        sfreq=sfreq,
        channels=[names[at] for at in eeg],
        codes=[(code,) for code in codes],
        stimuli=stimuli,
        start=start,
        blocks=blocks,
        is_renamed=True,
        excluded=[name for at, name in enumerate(names) if at not in eeg],
        notes=notes,
    )


def _stated_start(variables: Mapping[str, Any], where: Arrays, n_samples: int, sfreq: float, notes: list[str]) -> float:
    """The first of the times beside the signal, in seconds or milliseconds, if they fit it and precede the event."""
    struct = where.data[: where.data.rfind(".") + 1]
    for name in (f"{struct}{word}" for word in ("time", "times", "t")):
        found = variables.get(name)
        rows: list[Any] = found if isinstance(found, list) else [found]
        if any(np.shape(row) != (n_samples,) or np.asarray(row).dtype.kind not in "fi" for row in rows) or not rows:
            continue
        if np.ptp([row[0] for row in rows]):
            raise InputError(f"its trials start at different times, by {name!r}. Remove 'arrays', or align them.")
        for seconds in (1, 1e-3):
            if rows[0][0] < 0 and np.allclose(np.diff(rows[0]) * seconds * sfreq, 1, rtol=0.05):
                notes.append(Assumption(f"By {name!r}, trials start {-rows[0][0] * seconds:g} s before their event."))
                return float(rows[0][0] * seconds)
    return 0.0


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


def _stimuli(variables: Mapping[str, Any], name: str) -> NDArray[np.float64]:
    rows = _variable(variables, name)
    if rows.ndim != 2 or rows.dtype.kind not in "fiub":
        raise InputError(f"{name!r} of shape {rows.shape} is no table of numbers. Give each class's code as a row.")
    return rows.astype(float)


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


def _vector(variables: Mapping[str, Any], name: str, length: int | None, of: str) -> NDArray[Any]:
    values = _variable(variables, name)
    if values.ndim == 2 and min(values.shape) > 1 and length in values.shape and values.dtype.kind in "fiub":
        rows = values if len(values) == length else values.T
        if np.isin(rows, (0, 1)).all() and np.all(rows.sum(axis=1) == 1):
            return np.asarray(rows.argmax(axis=1) + 1)  # a column for each class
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
        texts = texts_of(_vector(variables, name, shape[axes.index(axis)], f"entries of the {axis} axis"))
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
        return {where.labels: marks_of_steps(codes if codes.dtype.kind in "iu" else np.array(texts_of(codes)), sfreq)}
    onsets = _vector(variables, where.onsets, None, "events")
    if onsets.dtype.kind not in "fiu" or np.any(onsets != np.round(onsets)):
        raise InputError(f"{where.onsets!r} must hold sample numbers, not seconds. Multiply it by the rate and round.")
    if _variable(variables, where.labels).size:
        texts = texts_of(_vector(variables, where.labels, len(onsets), "onsets"))
    else:
        texts = ["nan"] * len(onsets)  # a run whose labels are withheld
    return {where.labels: [Mark(int(at) - first_sample, text) for at, text in zip(onsets, texts, strict=True)]}
