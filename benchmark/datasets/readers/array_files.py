"""Reads a MAT, NPZ or NPY file: by its `arrays` key, or by a layout that is known."""

from pathlib import Path

from benchmark.datasets.readers.arrays import from_variables
from benchmark.datasets.readers.contents import Continuous, Cut, Hints
from benchmark.datasets.readers.fieldtrip import read_fieldtrip, structs_in
from benchmark.datasets.readers.structures import structure_of
from benchmark.datasets.readers.units import Assumption
from benchmark.datasets.readers.variables import listed, load_variables, runs_in
from benchmark.errors import InputError


def read_arrays(path: Path, hints: Hints) -> list[Continuous | Cut]:
    """Each run in the file."""
    variables, where = load_variables(path, hints.arrays), hints.arrays
    structs, known = structs_in(variables), structure_of(variables)
    if where is None and len(structs) > 1:
        raise InputError(
            f"holds several FieldTrip structs ({', '.join(at[:-1] for at in structs)}). Choose one, as in "
            f"'arrays: {{data: {structs[0]}trial, axes: [trial, channel, time]}}'."
        )
    for prefix in structs:
        if where is None or (where.data == f"{prefix}trial" and where.labels is None and where.blocks is None):
            return [read_fieldtrip(variables, prefix, hints)]
    if where is not None:
        runs = runs_in(variables, where)
        known = known if known and known.where.data == where.data else None
    elif known:
        where, runs = known.where, known.runs
    else:
        raise InputError(
            f"holds arrays ({listed(variables)}). Say which is which in a dataset file, as in "
            "'arrays: {data: X, labels: y, axes: [trial, channel, time]}'."
        )
    notes = []
    if known:
        unit = known.unit if hints.unit is None else None
        notes = [Assumption(f"Read as {known.name}{f', in steps of {unit}' if unit else ''}.")]
        hints = hints.model_copy(update={"unit": hints.unit or unit})
    signals = [from_variables(run, where, hints, first_sample=int(path.suffix.lower() == ".mat")) for run in runs]
    for signal in signals:
        signal.notes += notes
        signal.classes = known.classes if known and known.where.labels == where.labels else {}
    return signals
