"""Bipolar montages, from files that hold either the pairs or their electrodes."""

import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from benchmark.datasets.channels import match_channels
from benchmark.errors import Unsuitable

if TYPE_CHECKING:
    import mne

_CHUNK = 2**20  # samples read at a time; a recording may last a day


def _pairs(*chains: str) -> tuple[str, ...]:
    return tuple("-".join(pair) for chain in chains for pair in itertools.pairwise(chain.split()))


_TEMPORAL = ("Fp1 F7 T7 P7 O1", "Fp2 F8 T8 P8 O2")
_PARASAGITTAL = ("Fp1 F3 C3 P3 O1", "Fp2 F4 C4 P4 O2")
MONTAGES = {
    "tcp": _pairs(*_TEMPORAL, "T7 C3 Cz C4 T8", *_PARASAGITTAL),
    "double-banana": _pairs(*_TEMPORAL, *_PARASAGITTAL, "Fz Cz Pz"),
}


def recipes(pairs: Sequence[str], channels: Sequence[str]) -> list[tuple[int, int | None]]:
    """For each pair, the channel to take and the one to subtract from it, if any."""
    # MNE numbers a name that occurs twice, as T8-P8 does in CHB-MIT. The first will do.
    names = [name.removesuffix("-0") for name in channels]
    found: list[tuple[int, int | None]] = []
    for pair, ready in zip(pairs, match_channels(pairs, names), strict=True):
        first, second = (ready, None) if ready is not None else match_channels(pair.split("-"), names)
        if first is None or (ready is None and second is None):
            raise Unsuitable(f"it has neither the channel {pair} nor both of its electrodes")
        found.append((first, second))
    return found


def as_bipolar(raw: "mne.io.BaseRaw", pairs: Sequence[str]) -> "mne.io.BaseRaw":
    import mne

    plan, data = recipes(pairs, raw.ch_names), np.empty((len(pairs), raw.n_times))
    for start in range(0, raw.n_times, _CHUNK):
        chunk = raw.get_data(start=start, stop=min(start + _CHUNK, raw.n_times), verbose="error")
        for row, (first, second) in zip(data, plan, strict=True):
            row[start : start + _CHUNK] = chunk[first] - (0 if second is None else chunk[second])
    derived = mne.io.RawArray(data, mne.create_info(list(pairs), raw.info["sfreq"], "eeg"), verbose="error")
    marks = raw.annotations
    marks = mne.Annotations(marks.onset - raw.first_time, marks.duration, marks.description)
    return derived.set_annotations(marks, verbose="error")
