"""Matches channels by name, whatever the recording software added to it."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from benchmark.definitions.text import narrow
from benchmark.errors import InputError

_RENAMED = {"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8", "p08": "po8"}  # the last is a known typing slip
_PREFIX = re.compile(r"^(eeg[\s_.:-]+|(raw|ed)_(?=[a-z]+\d))")
_REFERENCE = re.compile(r"[\s_:-]+(ref|le|ar|avg|value)$")


def channel_key(name: str) -> str:
    """What all spellings of a channel share: `Fc5.` gives `fc5`, `EEG FP1-REF` gives `fp1`, and `T3` gives `t7`.

    A bipolar pair keeps both of its electrodes, so `FP1-F7` is not `Fp1`.
    """
    return "-".join(_RENAMED.get(part, part) for part in _bare(name).split("-"))


def match_channels(wanted: Sequence[str], available: Sequence[str]) -> list[int | None]:
    """The position in `available` of each wanted channel, or None. The closer spelling wins; none is used twice."""
    found: list[int | None] = [None] * len(wanted)
    for spell in (str, str.casefold, _bare, channel_key):
        free: dict[str, list[int]] = {}
        for position in sorted(set(range(len(available))).difference(found)):
            free.setdefault(spell(available[position]), []).append(position)
        for index, name in enumerate(wanted):
            if found[index] is None and (positions := free.pop(spell(name), None)):
                if len(positions) > 1:
                    rivals = " or ".join(repr(available[position]) for position in positions)
                    raise InputError(f"the channel {name!r} could be {rivals}. Write its full name, or exclude one.")
                found[index] = positions[0]
    return found


def mostly_missing(signal: NDArray[np.float64]) -> NDArray[np.bool_]:
    """The channels of (..., channels, samples) that lack over half of their samples more than the best one does."""
    missing = np.moveaxis(~np.isfinite(signal), -2, 0).reshape(signal.shape[-2], -1).mean(axis=1)
    return np.asarray(missing > missing.min() + 0.5)


def _bare(name: str) -> str:
    name = _REFERENCE.sub("", _PREFIX.sub("", narrow(name).casefold().strip().rstrip(". ")))
    return re.sub(r"\s+", "", name).rstrip(".")
