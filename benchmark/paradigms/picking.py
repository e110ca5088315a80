"""Chooses a run's channels, and deals with the bad ones."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import mne
import numpy as np
from numpy.typing import NDArray

from benchmark.datasets.base import Dataset
from benchmark.datasets.channels import match_channels, mostly_missing
from benchmark.errors import InputError, describe, suggest
from benchmark.paradigms.base import Paradigm
from benchmark.paradigms.info import with_channels


class NoChannels(InputError):
    """A run lacks the channels that are wanted. The subject's other runs may still serve."""


@dataclass(frozen=True)
class Picked:
    signal: NDArray[np.float64]
    """(channels, samples) or (trials, channels, samples), in volts."""
    info: dict[str, Any]
    left_out: tuple[str, ...]
    notes: list[str]

    @property
    def not_data(self) -> list[int]:
        """The channels, such as EOG, that MNE's filters pass over."""
        info = mne.Info.from_json_dict(self.info)
        data = mne.pick_types(
            info, meg=True, eeg=True, csd=True, seeg=True, ecog=True, dbs=True, fnirs=True, exclude=()
        )
        return [at for at in range(info["nchan"]) if at not in data]


def pick(paradigm: Paradigm, dataset: Dataset, info: mne.Info, read: Any, source: str) -> Picked:
    """`read(positions)` gives a copy of the signal of some channels."""
    picked = _good(paradigm.bad_channels, *_wanted(paradigm, dataset, info, source), info, read, source)
    if not paradigm.reference:
        return picked
    eeg = mne.pick_types(info, eeg=True, exclude=()).tolist()
    good = _good("drop", eeg, tuple(info.ch_names[at] for at in eeg), info, read, source).signal if eeg else None
    if good is None or good.shape[-2] < 2:
        raise InputError(f"{source}: an average reference needs two good EEG channels. Remove 'reference'.")
    rows = mne.pick_types(mne.Info.from_json_dict(picked.info), eeg=True, exclude=())
    picked.signal[..., rows, :] -= good.mean(axis=-2, keepdims=True)
    return replace(picked, info=picked.info | {"custom_ref_applied": 1})


def _good(rule: str, picks: list[int], names: tuple[str, ...], info: mne.Info, read: Any, source: str) -> Picked:
    signal, described = read(picks), with_channels(info.to_json_dict(), picks, names)
    empty = [name for name, is_empty in zip(names, mostly_missing(signal), strict=True) if is_empty]
    marked = [name for name in described["bads"] if name not in empty]
    causes = [f"{', '.join(its)}: {why}" for its, why in ((marked, "marked bad"), (empty, "mostly not numbers")) if its]
    notes = _idle_projectors(info, source)
    bad = (*empty, *marked) if rule != "keep" else tuple(empty)
    if len(bad) == len(names):
        raise NoChannels(f"{source}: all its channels are bad ({'; '.join(causes)}).")
    if bad and rule == "interpolate":
        signal = _interpolated(info, read, picks, [picks[names.index(name)] for name in bad], source)
        return Picked(signal, described | {"bads": []}, (), [*notes, f"{source}: interpolated {'; '.join(causes)}."])
    if causes:
        other = "The paradigm's 'bad_channels' can also interpolate or keep them."
        notes.append(
            f"{source}: left out {'; '.join(causes)}. {other}"
            if rule == "drop"
            else f"{source}: {'; '.join(causes)}. Marked channels were kept."
        )
    good = [at for at, name in enumerate(names) if name not in bad]
    return Picked(signal.take(good, axis=-2) if bad else signal, with_channels(described, good), bad, notes)


def _wanted(paradigm: Paradigm, dataset: Dataset, info: mne.Info, source: str) -> tuple[list[int], tuple[str, ...]]:
    names: Sequence[str] = info.ch_names
    if not isinstance(paradigm.channels, tuple):
        picks = dataset.default_channels(info)
        if not picks:
            raise InputError(f"{source}: has no EEG channel. Name the ones to use under 'channels'.")
        return picks, tuple(names[index] for index in picks)
    wanted = tuple(
        names[name - 1] if isinstance(name, int) and name <= len(names) else str(name) for name in paradigm.channels
    )
    found = match_channels(wanted, names)
    if missing := [name for name, index in zip(wanted, found, strict=True) if index is None]:
        raise NoChannels(f"{source}: has no channel {', '.join(missing)}. {suggest(missing[0], names)}")
    return [index for index in found if index is not None], wanted


def _interpolated(info: mne.Info, read: Any, picks: list[int], bad: list[int], source: str) -> NDArray[np.float64]:
    """From all good EEG channels of the run, chosen or not, as `interpolate_bads` does."""
    used = sorted({*picks, *mne.pick_types(info, eeg=True, exclude=()).tolist()})
    signal, own = read(used), mne.pick_info(info, used)
    own["bads"] = sorted({*own["bads"], *(info.ch_names[index] for index in bad)})
    signal[..., [used.index(index) for index in bad], :] = 0
    places = np.array([channel["loc"][:3] for channel in own["chs"]])[mne.pick_types(own, eeg=True, exclude=())]
    if not (np.isfinite(places).all() and places.any(axis=1).all()):
        raise InputError(
            f"{source}: bad channels cannot be interpolated without the positions of all electrodes. Set a montage, "
            "or use 'bad_channels: drop'."
        )
    holder = mne.io.RawArray(signal, own) if signal.ndim == 2 else mne.EpochsArray(signal, own, proj=False)
    try:
        return np.asarray(holder.interpolate_bads().get_data([used.index(index) for index in picks]))
    except (ValueError, RuntimeError) as error:
        raise InputError(
            f"{source}: bad channels cannot be interpolated ({describe(error)}). Use 'bad_channels: drop'."
        ) from None


def _idle_projectors(info: mne.Info, source: str) -> list[str]:
    idle = ", ".join(projector["desc"] for projector in info["projs"] if not projector["active"])
    return [
        f"{source}: its projectors ({idle}) are not applied, as in MOABB. Call apply_proj first to use them."
    ] * bool(idle)
