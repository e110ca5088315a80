"""Tells by their values alone which columns cannot be EEG. A label that passed for EEG would give every class away."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from benchmark.datasets.readers.contents import Hints
from benchmark.datasets.readers.naming import set_kinds
from benchmark.datasets.readers.timing import unix_unit
from benchmark.datasets.readers.units import Assumption, sampled_amplitude

if TYPE_CHECKING:
    import mne

MOST_CODES = 32
REASONS = {
    "name": "by name",
    "device": "no electrode of this device",
    "reference": "the reference, which is flat",
    "constant": "constant",
    "codes": "few values that seldom change, as markers have",
    "flags": "a few whole numbers, among signals that have fractions",
    "counter": "counts up",
    "clock": "only ever rises, as a clock does",
    "held": "changes in few rows, as band powers and slow sensors do",
    "motion": "far smaller than the others, as motion is",
    "beyond": "after the accelerometer, where boards put their other sensors",
}

_MOST_FLAGS = 12
_LARGEST_MOTION = 20  # in g, or in metres a second squared


def role_of(column: NDArray[np.float64]) -> str:
    """`signal`, `empty`, or a key of `REASONS`."""
    values = column[np.isfinite(column)]
    if not values.size:
        return "empty"
    steps = np.diff(values)
    changes = np.mean(steps != 0) if steps.size else 0.0
    has_few = all(len(np.unique(part)) <= MOST_CODES for part in (values[:1000], values))  # the first is quick
    if 2 * len(values) < len(column):
        return "codes" if has_few else "held"
    if not changes:
        return "constant"
    if unix_unit(values):
        return "clock"
    # A quiet channel of an integer recorder has few values too, but they change all the time.
    if has_few and changes < 0.2:
        return "codes"
    rises = steps[steps > 0]
    if len(rises) > max(8, 0.9 * np.count_nonzero(steps)):
        usual = np.median(rises)
        if np.mean(np.abs(rises - usual) <= 0.5 * usual) > 0.9:
            return "counter" if np.all(values % 1 == 0) or np.any(steps < 0) else "clock"
    if not has_few and len(rises) > 0.99 * np.count_nonzero(steps):
        return "clock"
    return "held" if changes < 0.3 else "signal"


def roles_of(columns: Mapping[int, NDArray[np.float64]], electrodes: set[int]) -> dict[int, str]:
    """The role of each column, by position. `electrodes` are named as such, and stay so when they are flat or slow."""
    roles = {at: role_of(values) for at, values in columns.items()}
    roles |= {at: "signal" for at in electrodes if roles[at] in ("constant", "held")}
    whole = {at for at, role in roles.items() if role == "signal" and not np.any(columns[at][:1000] % 1 > 0)}
    if 2 * len(whole) < list(roles.values()).count("signal"):
        # A quiet channel of an integer recorder lies around 0 or around its offset; codes start at 0 or 1.
        codes = (at for at in whole - electrodes if np.nanmin(columns[at]) in (0, 1))
        roles |= {at: "flags" for at in codes if len(np.unique(columns[at])) <= _MOST_FLAGS}
    sizes = {at: _size(columns[at]) for at, role in roles.items() if role == "signal"}
    if max(sizes.values(), default=0) > 2:  # so the signal is in microvolts, or in counts
        for at in sizes.keys() - electrodes:
            if 0 < sizes[at] < min(0.5, max(sizes.values()) / 30) and np.nanmax(np.abs(columns[at])) <= _LARGEST_MOTION:
                roles[at] = "motion"
        roles |= dict.fromkeys(_beyond_motion(columns, roles, electrodes), "beyond")
    return roles


def _beyond_motion(columns: Mapping[int, NDArray[np.float64]], roles: Mapping[int, str], named: set[int]) -> list[int]:
    """A gyroscope or an analog input can look like EEG, but not stand where it does: after three axes of motion."""
    small = {
        at
        for at, role in roles.items()
        if role in ("motion", "held") and np.nanmax(np.abs(columns[at])) <= _LARGEST_MOTION
    }
    first = min((at for at in small if {at + 1, at + 2} <= small), default=np.inf)
    signals = [at for at, role in roles.items() if role == "signal"]
    later = [at for at in signals if at > first]
    return later if len(signals) - len(later) >= max(4, len(later)) and not named.intersection(later) else []


def roles_in_trials(trials: NDArray[np.float64], electrodes: set[int]) -> dict[int, str]:
    """The channels of (trials, channels, samples) that hold codes, counts or times, if most others are signals."""
    some = trials[np.unique(np.linspace(0, len(trials) - 1, 24).astype(int))]
    roles = {at: role_of(some[:, at].ravel()) for at in range(some.shape[1])}
    if 2 * list(roles.values()).count("signal") < len(roles):
        return {}
    # A flat electrode is still one, and so is one that is flat in most trials.
    return {at: role for at, role in roles.items() if role in ("codes", "counter", "clock") and at not in electrodes}


def with_flat_electrodes(roles: Mapping[int, str]) -> dict[int, str]:
    """Among columns with no names, a constant between two signals is an electrode that came off."""
    signals = [at for at, role in roles.items() if role == "signal"]
    inside = range(min(signals, default=0), max(signals, default=0))
    return {at: "signal" if role == "constant" and at in inside else role for at, role in roles.items()}


def listed_by_role(left_out: Mapping[str, str]) -> str:
    """`left_out` gives each name its role."""
    groups = {reason: [name for name, role in left_out.items() if role == key] for key, reason in REASONS.items()}
    return "; ".join(
        f"{', '.join(names[:6])}{f' and {len(names) - 6} more' if len(names) > 6 else ''} ({reason})"
        for reason, names in groups.items()
        if names
    )


def note_about(left_out: Mapping[str, str]) -> list[str]:
    listed = listed_by_role(left_out)
    return [Assumption(f"Not taken as EEG: {listed}. To choose otherwise, set 'eeg_channels'.")] if listed else []


def sort_channels(raw: "mne.io.BaseRaw", hints: Hints) -> list[str]:
    """Set the types of a recording's channels by their names, and return a note about those that are no biosignal."""
    changed = set_kinds(raw, hints.eeg_channels)
    return [] if hints.eeg_channels else note_about({name: "name" for name, kind in changed.items() if kind == "misc"})


def _size(values: NDArray[np.float64]) -> float:
    return sampled_amplitude(values[np.isfinite(values)][None], 128, [0])
