"""Matches a user's c-VEP codes to the classes and the rate of the recordings."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmark.datasets.codes import Codes
from benchmark.datasets.own.labelling import classes_of, codes_of
from benchmark.datasets.recording import CutRecording, Recording
from benchmark.errors import InputError
from benchmark.ordering import natural_order

_OTHER_RATES = (1 / 8, 1 / 4, 1 / 2, 2, 4, 8)
_FEWEST_TRIALS, _MOST_TRIALS, _SECONDS = 10, 100, 2.0  # from which the codes' rate is judged
_LAGS = np.arange(0.03, 0.2, 0.008)  # seconds by which the response follows the screen
_FAR_BETTER = 2.0


def rows_by_class(rows: Any, events: Mapping[str, Any], labels: Iterable[str]) -> dict[str, Any]:
    """`rows` are by class name, or one for each label in rising order. `labels` are those that a file's trials have."""
    if isinstance(rows, Mapping):
        if set(rows) != set(events):
            odd = ", ".join(sorted(set(rows) ^ set(events), key=natural_order))
            raise InputError(f"has {len(rows)} codes for {len(events)} classes, and they differ in {odd}. Match them.")
        return {name: rows[name] for name in events}
    marks, labels = codes_of(events), set(filter(None, labels))
    found = classes_of(labels, marks)
    named = {mark: name for mark, name in marks.items() if name not in found.values()} | found
    ordered = _rising({*labels, *named})
    if isinstance(rows, np.ndarray) and len(rows) != len(ordered) == rows.shape[1]:
        rows = rows.T
    if len(rows) != len(ordered):
        count = min(rows.shape) if isinstance(rows, np.ndarray) else len(rows)
        raise InputError(
            f"has {count} codes for {len(ordered)} classes ({', '.join(ordered[:24])}{', ...' * (len(ordered) > 24)}). "
            "Give one row for each label, in rising order."
        )
    chosen: dict[str, Any] = {}
    for label, row in zip(ordered, rows, strict=True):
        if label in named and not np.array_equal(chosen.setdefault(named[label], row), row, equal_nan=True):
            raise InputError(f"the class {named[label]} has labels with different codes. Make each a class.")
    return chosen


def _rising(labels: set[str]) -> list[str]:
    """As `numpy.unique` sorts them."""
    try:
        return sorted(labels, key=float)
    except ValueError:
        return sorted(labels)


def checked_codes(rows: Mapping[str, Any], rate: float | None, run: Recording | CutRecording) -> tuple[Codes, str]:
    """The codes of a run, and a note on how they were read. Without `rate` they have one value for each sample."""
    sfreq = float(run.sfreq if isinstance(run, CutRecording) else run.raw.info["sfreq"])
    codes, n_values = Codes.of(rows, rate or sfreq), len(next(iter(rows.values())))
    fix = "Give the values of a code that are shown in a second as 'code_rate'"
    if codes.shortest_run * sfreq < 1 - 1e-9:
        raise InputError(
            f"its codes change at up to {1 / codes.shortest_run:g} Hz, but it is sampled at {sfreq:g} Hz. "
            "Check 'code_rate' and 'sfreq'."
        )
    if rate is None and codes.shortest_run * sfreq < 1.5:
        raise InputError(
            f"its codes of {n_values} values change from one value to the next, so they seem to count frames of the "
            f"screen, not samples at {sfreq:g} Hz, at which they would last {n_values / sfreq:.3g} s. "
            f"{fix}, such as 60."
        )
    note = f"Its codes have {len(codes)} frames at {codes.rate:g} Hz, a cycle of {len(codes) / codes.rate:.3g} s."
    if factor := _better_rate(codes, run, sfreq):
        given, better = rate or sfreq, (rate or sfreq) * factor
        doubt = f"its signal follows the codes at {better:g} values a second, and not at {given:g} Hz"
        raise InputError(f"{doubt}. Write 'code_rate: {better:g}', and check 'sfreq'.")
    return codes, note


def _better_rate(codes: Codes, run: Recording | CutRecording, sfreq: float) -> float | None:
    """The factor on the codes' rate at which they explain far more of the signal, if there is one.

    It only ever refuses, so no score can gain from the labels that it sees.
    """
    signal, labels = _first_trials(run, sfreq)
    if len(labels) < _FEWEST_TRIALS:
        return None
    # Differences flatten the spectrum, in which drifts would hide the response.
    step = max(1, round(sfreq / 120))
    signal = np.nan_to_num(np.diff(signal[:, :, ::step]), posinf=0, neginf=0)
    times = np.arange(1, signal.shape[2] + 1) * step / sfreq
    basis = _basis(signal.transpose(0, 2, 1))
    names, index = np.unique(labels, return_inverse=True)
    cycle = np.array([codes.frames[name] for name in names])

    def fit(frames: NDArray[np.float64], factor: float) -> float:
        shown = np.floor((times[:, None] - _LAGS) * codes.rate * factor).astype(int) % frames.shape[1]
        overlap = basis.T @ _basis(frames[:, shown][index])
        return float(np.linalg.norm(overlap, 2)) if overlap.size else 0.0

    own = fit(cycle, 1)
    best, factor = max((fit(cycle, factor), factor) for factor in _OTHER_RATES)
    # Played backwards, the codes show what chance gives at that rate.
    return factor if best > _FAR_BETTER * max(own, fit(cycle[:, ::-1], factor)) else None


def _basis(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Orthonormal columns that span what differs between (trials, samples, features): not the response to the onset."""
    columns = (values - values.mean(axis=0)).reshape(-1, values.shape[2])
    variances, directions = np.linalg.eigh(columns.T @ columns)
    kept = variances > 1e-9 * variances[-1]
    return np.asarray(columns @ (directions[:, kept] / np.sqrt(variances[kept])))


def _first_trials(run: Recording | CutRecording, sfreq: float) -> tuple[NDArray[np.float64], Sequence[str]]:
    """(trials, channels, samples) from the event on, and their classes."""
    length = round(_SECONDS * sfreq)
    if isinstance(run, CutRecording):
        first = -round(run.start * sfreq)
        signal = run.data[:_MOST_TRIALS, :, max(first, 0) :][:, :, :length]
        return signal, run.labels[:_MOST_TRIALS] if first >= 0 and signal.shape[2] > sfreq / 4 else ()
    events = [event for event in run.events if event.sample + length <= run.raw.n_times][:_MOST_TRIALS]
    trials = [run.raw.get_data("eeg", event.sample, event.sample + length, verbose="error") for event in events]
    return np.array(trials), [event.name for event in events]
