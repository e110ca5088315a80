"""The variables of a MAT (any version), NPZ or NPY file, by name. Pickled objects are never loaded."""

import re
import zipfile
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any

import numpy as np

from benchmark.datasets.readers.contents import Arrays
from benchmark.datasets.readers.mat_claims import refuse_hollow_mat
from benchmark.definitions.tables import as_text
from benchmark.errors import InputError

Variables = Mapping[str, Any]

_RATES = ("sfreq", "fs", "srate", "sampling_rate", "samplerate", "fsample", "samplingrate", "sample_rate", "sampfreq")
_CHANNELS = ("channels", "ch_names", "channel_names", "chan_names", "clab")


def load_variables(path: Path, where: Arrays | None = None) -> dict[str, Any]:
    """The fields of a struct are `struct.field`; of several structs, that is a list. Python objects are None."""
    if path.suffix.lower() == ".mat":
        from pymatreader import read_mat

        refuse_hollow_mat(path)
        return _flattened(read_mat(str(path)))
    if path.suffix.lower() == ".npy":
        files = companions(path, where) | {where.data if where else path.stem: path}
        with ExitStack() as opened:
            return {
                name: _load_npy(opened.enter_context(file.open("rb")), file.stat().st_size, file.name)
                for name, file in files.items()
            }
    variables = {}
    with zipfile.ZipFile(path) as archive:
        for member in archive.infolist():
            with archive.open(member) as file:
                name = member.filename.removesuffix(".npy")
                variables[name] = _load_npy(file, member.file_size, repr(name)) if name != member.filename else None
    return variables


def companions(path: Path, where: Arrays | None) -> dict[str, Path]:
    """An NPY file holds one variable. With `data: X`, the `y` of `s1_X.npy` is s1_y.npy, s1_X_y.npy or y.npy."""
    if path.suffix.lower() != ".npy" or where is None:
        return {}
    found, word = {}, rf"(?<![^\W\d_]){re.escape(where.data)}(?![^\W\d_])"
    for name in filter(None, (where.labels, where.onsets, where.blocks, where.codes, *_RATES, *_CHANNELS)):
        stems = (re.sub(word, name.replace("\\", ""), path.stem), f"{path.stem}_{name}", name)
        files = (path.parent / f"{stem}{path.suffix}" for stem in stems)
        if file := next((file for file in files if file != path and file.is_file()), None):
            found[name] = file
    return found


def listed(variables: Variables) -> str:
    sizes = {name: " x ".join(map(str, getattr(value, "shape", ()))) for name, value in variables.items()}
    return ", ".join(f"{name}: {size}" if size else name for name, size in list(sizes.items())[:20]) or "none"


def stated_rate(variables: Variables) -> float | None:
    found = [np.asarray(value) for name, value in variables.items() if name.rpartition(".")[2].lower() in _RATES]
    rates = {float(value.item()) for value in found if value.size == 1 and value.dtype.kind in "fiu"}
    return rates.pop() if len(rates) == 1 else None


def stated_channels(variables: Variables) -> list[str] | None:
    for name, value in variables.items():
        if name.rpartition(".")[2].lower() in _CHANNELS and np.asarray(value).dtype.kind in "US":
            return texts_of(value)
    return None


def texts_of(values: Any) -> list[str]:
    flat = np.asarray(values).ravel().tolist()
    return [as_text(value.decode("utf-8") if isinstance(value, bytes) else value) for value in flat]


def runs_in(variables: Variables, where: Arrays) -> list[Variables]:
    """The variables of each run, if the signal is a cell of runs or a field of several structs; else all as one."""
    data = variables.get(where.data)
    if not isinstance(data, list) or not data or any(np.ndim(run) != len(where.axes) for run in data):
        return [variables]

    def is_by_run(name: str, value: Any) -> bool:
        is_names = name.rpartition(".")[2].lower() in (*_CHANNELS, "classes")
        return isinstance(value, list) and len(value) == len(data) and not (is_names and isinstance(value[0], str))

    return [
        {name: value[run] if is_by_run(name, value) else value for name, value in variables.items()}
        for run in range(len(data))
    ]


def _flattened(struct: Variables, prefix: str = "") -> dict[str, Any]:
    variables: dict[str, Any] = {}
    for name, value in struct.items():
        if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
            fields = dict.fromkeys(field for item in value for field in item)
            value = {field: [item.get(field, np.empty(0)) for item in value] for field in fields}
        if isinstance(value, dict):
            variables |= _flattened(value, f"{prefix}{name}.")
        elif not name.startswith("__"):
            variables[prefix + name] = value
    return variables


def _load_npy(file: IO[bytes], size: int, name: str) -> Any:
    is_first = np.lib.format.read_magic(file) == (1, 0)
    shape, _, kind = (np.lib.format.read_array_header_1_0 if is_first else np.lib.format.read_array_header_2_0)(file)
    held = size - file.tell()
    if kind.hasobject:
        return None
    if held != (claimed := int(np.prod(shape, dtype=object)) * kind.itemsize):
        raise InputError(
            f"is damaged or was cut short: the header of {name} claims {claimed:,} bytes of data, and it holds "
            f"{held:,}. Copy it again, as a binary file."
        )
    file.seek(0)
    return np.lib.format.read_array(file, allow_pickle=False)
