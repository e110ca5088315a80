"""Puts the positions of electrodes, as a file gives them, into MNE's description of the channels."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from benchmark.datasets.channels import match_channels
from benchmark.datasets.readers.contents import Continuous, Cut

if TYPE_CHECKING:
    import mne

_METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3}
# Systems that are tied to the ears and the nose: x to the right ear as in MNE, or x to the nose.
_TO_THE_RIGHT = ("captrak", "neuromag", "elektaneuromag", "neuromagelektamegin", "itab", "ras")
_TO_THE_NOSE = ("ctf", "eeglab", "eeglab-hj", "4dbti", "4d", "bti", "kityokogawa", "als")


def info_of(signal: Continuous | Cut) -> "mne.Info":
    """The signal's own description, which cut trials get now if they have none."""
    import mne

    if isinstance(signal, Continuous):
        return signal.raw.info
    signal.info = signal.info or mne.create_info(signal.channels, signal.sfreq, "eeg")
    return signal.info


def place(signal: Continuous | Cut, positions: Mapping[str, Any], system: str, unit: str) -> None:
    """`positions` has x, y and z by channel. Those of another system or unit are of no use, and are left aside."""
    import mne

    if system.casefold() not in (*_TO_THE_RIGHT, *_TO_THE_NOSE) or unit not in _METRES:
        return
    info, placed = info_of(signal), {}
    for at, given in zip(match_channels(list(positions), info.ch_names), positions.values(), strict=True):
        x, y, z = np.asarray(given, dtype=float) * _METRES[unit]
        if at is not None and mne.channel_type(info, at) == "eeg" and np.isfinite([x, y, z]).all():
            placed[info.ch_names[at]] = (x, y, z) if system.casefold() in _TO_THE_RIGHT else (-y, x, z)
    if placed:
        info.set_montage(mne.channels.make_dig_montage(placed, coord_frame="head"), on_missing="ignore")
