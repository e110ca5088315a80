"""Names channels, and tells EEG from the other signals that are recorded with it."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from benchmark.datasets.channels import channel_key
from benchmark.errors import InputError

if TYPE_CHECKING:
    import mne

_BAND = r"(low|high|mid)?[_.-]?(delta|theta|alpha|beta|gamma)(low|high|mid|[lh])?"
_SENSOR = (
    r"acc|accel|accelerometer|gyr|gyro|gyroscope|mag|magnetometer|ppg|spo2|sao2|resp|gsr|eda|temp|temperature|photic"
    r"|other|analog|resistance|impedance|optics"
)
_KINDS = {
    "stim": r"(markers?|mk|stim|stimulus|trig|triggers?|trg|events?|status|sti|labels?|class|feedbackevent)"
    r"[_-]?(channel|code|value|valueint|id|hardware)?[_-]?\d*",
    "eog": r"(.*:)?[hvlr]?-?eog.*|[lr]oc",
    "ecg": r"(.*:)?e[ck]g.*",
    "emg": r"(.*:)?emg.*",
    "misc": rf"({_SENSOR})(ph|channel)?[_.-]?([xyz]|\d*)(\(.*\))?|hr|ibi|bursts|suppr|pulserate|heart_?rate|dc\d+-dc"
    rf"|(.*[_.])?{_BAND}([_.].*|\d*)|attention|meditation|(pow|pm|mot|mc|fe|cq|eq|hsi|ppg|imp|impedance)[_.].+"
    r"|.*quality.*|(raw_?)?cq|headbandon|interpolated|valid|validationindicator|bat|battery.*|fw.*battery.*|sync"
    r"|counter|cnt|dt|(sample|packet|package)_?(index|counter|number|num)|(or_|original)?time_?stamp.*"
    r"|marker_?(index|type)|notused|[agm][xyz]|cmf?|exga\d+|poor_?signal|blink_?strength"
    r"|(.*[_.])?(accel|gyro|magnetom|quaternion|photo_?(diode|sensor|cell|resistor)).*|(acc|gyr|mag)[_.-]?[xyz][_(\[].*"
    r"|roll|pitch|yaw|fw(buffersize|clocktime)|highbitflex|saturationflag",
}
_POSITION = re.compile(r"(fp|af|aff|f|ffc|fft|fc|ft|fcc|ftt|c|t|ccp|ttp|cp|tp|cpp|tpp|p|ppo|po|poo|o|i|a|m)(\d\d?h?|z)")
_NUMBERED = re.compile(r"(exg)?(channel|[a-z]{0,4})_?(\d+h?|z)(-.*)?")


def kind_of(name: str) -> str:
    """MNE's channel type, as far as the name tells it."""
    key = channel_key(name)
    return next((kind for kind, pattern in _KINDS.items() if re.fullmatch(pattern, key)), "eeg")


def is_electrode(name: str) -> bool:
    """Whether the name is a position of the 10-05 system, or a pair that starts with one."""
    return bool(_POSITION.fullmatch(channel_key(name).partition("-")[0]))


def is_numbered(name: str) -> bool:
    """Whether the name is one such as `Ch3`, which an electrode may have as well as anything else."""
    return bool(_NUMBERED.fullmatch(channel_key(name)))


def set_kinds(raw: "mne.io.BaseRaw", chosen: Sequence[str] = ()) -> dict[str, str]:
    """Many formats call every signal EEG. An eye or trigger channel among the EEG would give the class away.

    `chosen` are the EEG channels, if the user names them. Returns the new type of each channel that was changed.
    """
    kinds = {name: kind for name in eeg_names(raw) if (kind := kind_among(name, chosen)) != "eeg"}
    raw.set_channel_types(kinds | {n: "eeg" for n in raw.ch_names if is_named(n, chosen)}, on_unit_change="ignore")
    return kinds


def kind_among(name: str, chosen: Sequence[str]) -> str:
    """As `kind_of`, where the user may have `chosen` the EEG channels."""
    if is_named(name, chosen):
        return "eeg"
    return "misc" if (kind := kind_of(name)) == "eeg" and chosen else kind


def eeg_names(raw: "mne.io.BaseRaw") -> list[str]:
    return [name for name, kind in zip(raw.ch_names, raw.get_channel_types(), strict=True) if kind == "eeg"]


def is_named(name: str, patterns: Sequence[str]) -> bool:
    """Whether a channel is one of `patterns`, in any spelling."""
    return any(
        fits(pattern.casefold(), name.casefold()) or channel_key(pattern) == channel_key(name) for pattern in patterns
    )


def fits(pattern: str, text: str) -> bool:
    """Only `*` is special, since brackets and question marks occur in real names."""
    return bool(re.fullmatch(".*".join(map(re.escape, pattern.split("*"))), text, re.DOTALL))


def channel_names(count: int, given: Sequence[str] | None, own: Sequence[str] | None = None) -> list[str]:
    """The names that the dataset gives, else the file's own, else numbers."""
    if given and own:
        moved = [name for at, name in enumerate(given) if is_named(name, own) and not is_named(name, own[at : at + 1])]
        if moved or (len(given) != count and all(is_named(name, own) for name in given)):
            # Someone who took the key for a selection would have signals swapped.
            raise InputError(
                "already names its channels, and 'channels' would rename them by position. Remove it; to choose "
                "channels, use 'exclude_channels', or 'channels' in the paradigm."
            )
    if given is not None and len(given) != count:
        raise InputError(f"has {count} channels, but 'channels' names {len(given)}. Name each, in the file's order.")
    names = list(given or own or (f"Ch{number}" for number in range(1, count + 1)))
    if twice := sorted({name for name in names if names.count(name) > 1}):
        raise InputError(f"has two channels called {twice[0]!r}. Rename one, or name all of them with 'channels'.")
    return names


def raw_of(
    volts: NDArray[np.float64], names: Sequence[str], sfreq: float, kinds: Sequence[str] = ()
) -> "mne.io.BaseRaw":
    import mne

    return mne.io.RawArray(volts, mne.create_info(list(names), sfreq, list(kinds or map(kind_of, names))))
