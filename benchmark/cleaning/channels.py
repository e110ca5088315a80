"""Channel names, types and positions."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import TYPE_CHECKING

import numpy as np

from benchmark.cleaning.settings import Cleaning
from benchmark.cleaning.signals import Floats
from benchmark.datasets.channels import channel_key
from benchmark.errors import InputError, Unsuitable, suggest

if TYPE_CHECKING:
    import mne

_NOT_EEG = re.compile(r"ECG|EKG|EOG|EMG|ROC|LOC|PHOTIC|IBI|BURSTS|SUPPR", re.IGNORECASE)
_DECORATION = re.compile(r"EEG|LE|REF|EAR|[^A-Z0-9]")
_REPEAT_NUMBER = re.compile(r"-\d$")  # MNE numbers the channels of a file that share a label
_BANK_AND_NUMBER = re.compile(r"\d?([A-H])0?(\d{1,2})")
_CAPS = {"ABCD": "biosemi128", "ABCDE": "biosemi160", "ABCDEFGH": "biosemi256"}
_FARTHEST = 0.015  # metres from an electrode of a cap to the one whose name it takes


@dataclass(frozen=True)
class Selection:
    """The channels of one recording that the cleaning uses."""

    indices: tuple[int, ...]
    names: tuple[str, ...]
    """The electrode of each."""
    marked_bad: tuple[str, ...]
    """Those that the file itself calls bad."""
    targets: tuple[str, ...]
    """The electrodes of the output."""
    labels: tuple[str, ...]
    """The same, as the user or the file spells them."""
    left_out: dict[str, str]
    """Label: reason."""
    notes: tuple[str, ...] = ()


@cache
def _template() -> dict[str, tuple[str, Floats]]:
    """Key: name and position in head coordinates, for the 10-05 system with T1 and T2."""
    import mne

    system = mne.channels.make_standard_montage("colin27_1005")
    layout = system.get_positions()
    extra = mne.channels.make_standard_montage("colin27_postfixed").get_positions()["ch_pos"]
    located = layout["ch_pos"] | {name: extra[name] for name in ("T1", "T2")}
    to_head = mne.channels.compute_native_head_t(system, verbose="error")
    return {
        channel_key(name): (name, mne.transforms.apply_trans(to_head, position))
        for name, position in located.items()
        if name not in ("T3", "T4", "P7", "P8")  # SPEED calls these places T7, T8, T5 and T6
    }


@lru_cache(maxsize=4096)
def electrode(label: str) -> str | None:
    """The electrode that a label means (`EEG FP1-REF` is Fp1, `T3` is T7), or None if it has no known position."""
    label = _REPEAT_NUMBER.sub("", label)
    for key in (channel_key(label), channel_key(_DECORATION.sub("", label.upper()))):
        if key in _template():
            return _template()[key][0]
    return None


def positions(names: Sequence[str]) -> Floats:
    """(channels, 3) in metres; x points right, y forward and z up."""
    located = dict(_template().values())
    return np.array([located[name] for name in names]).reshape(-1, 3)


def all_electrodes() -> list[str]:
    return [name for name, _ in _template().values()]


def target_electrodes(labels: Sequence[str]) -> tuple[str, ...]:
    found: dict[str, str] = {}
    for label in labels:
        if (name := electrode(label)) is None:
            raise InputError(f"cleaning: {label!r} is no 10-05 electrode. {suggest(label, all_electrodes())}")
        if name in found:
            raise InputError(f"cleaning: the channels {found[name]!r} and {label!r} are one electrode. Remove one.")
        found[name] = label
    return tuple(found)


@cache
def _cap_electrodes(cap: str) -> dict[str, str]:
    """The nearest 10-05 electrode for each label of a BioSemi cap, none of them twice."""
    import mne
    from scipy.optimize import linear_sum_assignment
    from scipy.spatial.distance import cdist

    own, known = (mne.channels.make_standard_montage(name).get_positions()["ch_pos"] for name in (cap, "biosemi64"))
    # The caps lie on one sphere. That of 64 has 10-05 names, which tell how to bend it onto our head.
    terms = [np.array([np.outer([1, *at], [1, *at]).ravel() for at in one.values()]) for one in (own, known)]
    points = terms[0] @ np.linalg.lstsq(terms[1], positions([str(electrode(name)) for name in known]))[0]
    labels, names = list(own), all_electrodes()
    distances = np.minimum(cdist(points, positions(names)), _FARTHEST)
    pairs = zip(*linear_sum_assignment(distances), strict=True)
    return {labels[row]: names[column] for row, column in pairs if distances[row, column] < _FARTHEST}


def placed_names(labels: Sequence[str], wanted: Sequence[str] = ()) -> list[str]:
    """Labels that are safe to match by name: a cap's socket C3 becomes the electrode at its place, or `socket C3`.

    They stay as they are if the `wanted` channels are sockets themselves.
    """
    if any(_socket(name) and not electrode(name) for name in wanted):
        return list(labels)
    names = _electrodes(labels)[0]
    return [
        label if name == electrode(label) else name or f"socket {label}"
        for label, name in zip(labels, names, strict=True)
    ]


def _socket(label: str) -> str | None:
    found = _BANK_AND_NUMBER.fullmatch(_DECORATION.sub("", label.upper()))
    return f"{found[1]}{found[2]}" if found else None


def _electrodes(labels: Sequence[str]) -> tuple[list[str | None], tuple[str, ...]]:
    """The electrode of each label, and notes. Among A1, A2, A3, ..., the labels C3 and F4 only count sockets."""
    names = [electrode(label) for label in labels]
    sockets = [_socket(label) for label in labels]
    only_sockets = sum(bool(socket and not name) for socket, name in zip(sockets, names, strict=True))
    if only_sockets <= max(2, sum(bool(name and not socket) for socket, name in zip(sockets, names, strict=True))):
        return names, ()
    banks = "".join(sorted({socket[0] for socket in sockets if socket}))
    cap = _CAPS.get(banks) if sum(map(bool, sockets)) > 24 * len(banks) else None
    places = _cap_electrodes(cap) if cap else {}
    note = f"its labels were read as those of the cap {cap}, and given the names of the nearest 10-05 electrodes"
    return [places.get(socket) if socket else name for socket, name in zip(sockets, names, strict=True)], (
        note,
    ) * bool(cap)


def select_channels(info: "mne.Info", settings: Cleaning) -> Selection:
    """Keep the EEG channels that have a position; of two at one electrode, the first."""
    labels = info["ch_names"]
    kept: dict[str, int] = {}
    left_out = {}
    names, notes = _electrodes(labels)
    for index, (label, kind) in enumerate(zip(labels, info.get_channel_types(), strict=True)):
        renamed = _renamed(label, settings.rename)
        name = electrode(renamed) if renamed else names[index]
        if kind != "eeg" or (name is None and _NOT_EEG.search(label)):
            left_out[label] = "not EEG"
        elif name is None:
            left_out[label] = "no known position"
        elif name in kept:
            left_out[label] = f"repeats {name}"
        else:
            kept[name] = index
    if not kept:
        raise Unsuitable(
            f"none of its channels ({', '.join(labels[:4])}, ...) is a single 10-05 electrode. Bipolar pairs cannot be "
            "cleaned; for other labels, name their electrodes under the cleaning key 'rename'."
        )
    own = tuple(_renamed(labels[index], settings.rename) or labels[index] for index in kept.values())
    given = settings.channels
    targets, wanted = (tuple(kept), own) if isinstance(given, str) else (target_electrodes(given), given)
    marked = tuple(name for name, index in kept.items() if labels[index] in info["bads"])
    return Selection(tuple(kept.values()), tuple(kept), marked, targets, wanted, left_out, notes)


def _renamed(label: str, rename: Mapping[str, str]) -> str | None:
    return next((new for old, new in rename.items() if old.casefold() == label.strip().casefold()), None)
