"""Works out the `arrays` key of a MAT, NPZ or NPY file whose layout is not a known one."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmark.datasets.own.infer_pattern import common_start
from benchmark.datasets.readers.variables import Variables, listed, load_variables, stated_channels
from benchmark.errors import InputError

_SHORTEST_CODE = 31  # frames
_WORD = re.compile(r"[^\W\d_]+")
_LABEL_NAME = re.compile(r"(^|[._])(y|labels?|class(es|label)?|codes?|targets?|markers?|stim|trig\w*)($|_)", re.I)


def signals_among(paths: Sequence[Path]) -> list[Path]:
    """The NPY files that have as many axes as the largest. The others hold labels and the like."""
    axes = {path: _axes_of(path) for path in paths}
    most = axes[max(paths, key=lambda path: path.stat().st_size)]
    return [path for path in paths if axes[path] in (most, None)]


def variables_of(path: Path) -> dict[str, Any]:
    """With an NPY file come those beside it that `companions` would find, each named by the word that differs."""
    variables = load_variables(path)
    if path.suffix.lower() != ".npy":
        return variables
    others = [other for other in sorted(path.parent.glob(f"*{path.suffix}")) if _axes_of(other) == 1]
    for word in dict.fromkeys(_WORD.findall(path.stem)):
        head, _, tail = path.stem.rpartition(word)
        fitting = re.compile(rf"{re.escape(head)}({_WORD.pattern}){re.escape(tail)}")
        if found := {match[1]: other for other in others if (match := fitting.fullmatch(other.stem))}:
            break
    else:
        word, stems = "X", {other.stem.removeprefix(f"{path.stem}_"): other for other in others}
        found = {name: other for name, other in stems.items() if name.isidentifier() and not re.search(r"\d", name)}
    return {word: variables[path.stem]} | {name: load_variables(other)[other.stem] for name, other in found.items()}


def infer_arrays(variables: Variables) -> dict[str, Any]:
    arrays = {name: array for name, value in variables.items() if (array := _as_array(value)) is not None}
    signals = {name: array for name, array in arrays.items() if array.dtype.kind in "fiu" and 2 <= array.ndim <= 4}
    if not signals:
        unsafe = " Python objects are never loaded: save numbers." * any(v is None for v in variables.values())
        raise InputError(f"holds no array of channels and samples, only {listed(variables)}. Check the file.{unsafe}")
    vectors = {name: a.ravel() for name, a in arrays.items() if a.size > 1 and a.size == max(a.shape)}
    # Labels repeat; channel names and times do not. Those that are called labels, or named like the data, come first.
    repeating = [name for name, a in vectors.items() if 1 < len(np.unique(a)) <= a.size / 2]

    def labels_of(data: str, sizes: Sequence[int]) -> str | None:
        fitting = [name for name in repeating if vectors[name].size in sizes]
        return max(fitting, key=lambda name: (bool(_LABEL_NAME.search(name)), _shared(name, data)), default=None)

    largest = max(array.size for array in signals.values())
    data = max(
        (name for name in signals if signals[name].size > largest / 10),
        key=lambda name: (
            bool(labels := labels_of(name, signals[name].shape)),
            _shared(labels or "", name),
            signals[name].size,
        ),
    )
    shape = signals[data].shape
    keys: dict[str, Any] = {"data": data, "labels": labels_of(data, [max(shape)] if len(shape) == 2 else shape)}
    if len(shape) == 2 and not keys["labels"]:
        for name in (name for name, values in vectors.items() if _are_onsets(values, max(shape))):
            if labels := labels_of(data, [vectors[name].size]):
                keys |= {"labels": labels, "onsets": name}
    axes: list[str | None] = [None] * len(shape)
    if keys["labels"] and len(shape) == 3:
        axes[shape.index(vectors[keys["labels"]].size)] = "trial"
        keys["codes"] = next((name for name in signals if _are_codes(signals[name], vectors[keys["labels"]])), None)
    named = len(stated_channels(variables) or ())
    if places := [at for at, size in enumerate(shape) if size == named and axes[at] is None]:
        axes[places[0]] = "channel"
    free = sorted((at for at, axis in enumerate(axes) if axis is None), key=lambda at: -shape[at])
    by_size = {2: ["time", "channel"], 3: ["time", "trial", "channel"], 4: ["time", "class", "channel", "block"]}
    for at, axis in zip(free, [axis for axis in by_size[len(shape)] if axis not in axes], strict=True):
        axes[at] = axis
    if len(shape) > 2 and np.ndim(start := variables.get("tmin", "")) == 0 and np.asarray(start).dtype.kind in "fi":
        keys["start"] = float(start)
    return {key: value for key, value in keys.items() if value} | {"axes": axes}


def _shared(one: str, other: str) -> int:
    """How alike two names are at their ends, as x_train and y_train, or mrk.pos and mrk.y."""
    return len(common_start([one, other])) + len(common_start([one[::-1], other[::-1]]))


def _are_codes(values: NDArray[Any], labels: NDArray[Any]) -> bool:
    """A long row of 0 and 1 for each class, which is not the labels as a column for each class."""
    fits = values.ndim == 2 and min(values.shape) == len(np.unique(labels)) and max(values.shape) != len(labels)
    return fits and max(values.shape) >= _SHORTEST_CODE and set(np.unique(values).tolist()) == {0, 1}


def _are_onsets(values: NDArray[Any], n_samples: int) -> bool:
    is_whole = values.dtype.kind in "fiu" and np.all(values % 1 == 0) and 0 <= values.min() <= values.max() <= n_samples
    return bool(is_whole and np.median(np.diff(values.astype(float))) > 1 and np.all(values[1:] >= values[:-1]))


def _as_array(value: Any) -> NDArray[Any] | None:
    """A cell of numbers, of texts or of equal trials is an array. Of a cell of runs, the last stands for all."""
    if isinstance(value, list) and value:
        if len({np.shape(item) if not isinstance(item, list | dict) else None for item in value}) > 1:
            return _as_array(value[-1])
        value = np.asarray(value) if not isinstance(value[0], list | dict) else None
    return value if isinstance(value, np.ndarray) and value.dtype.kind in "fiuUS" else None


def _axes_of(path: Path) -> int | None:
    try:
        return sum(size > 1 for size in np.load(path, mmap_mode="r").shape)
    except (OSError, ValueError, EOFError, AttributeError, OverflowError):
        return None  # reading it will say what is wrong
