"""FieldTrip's struct of raw or time-locked data, under any name (Oostenveld et al. 2011).

MNE's reader needs the original recording's Info for the channel types, and takes microvolts for volts.
"""

from typing import Any

import numpy as np

from benchmark.datasets.readers.arrays import from_variables
from benchmark.datasets.readers.contents import Arrays, Axis, Continuous, Cut, Hints, Mark
from benchmark.datasets.readers.positions import place
from benchmark.datasets.readers.variables import Variables, texts_of
from benchmark.errors import InputError


def structs_in(variables: Variables) -> list[str]:
    """The prefix, such as `data.`, of each struct. Fields that were saved on their own have none."""
    prefixes = [name.removesuffix("trial") for name in variables if name.rpartition(".")[2] == "trial"]
    return [at for at in prefixes if {f"{at}time", f"{at}label"} <= variables.keys() and "cfg." not in at]


def read_fieldtrip(variables: Variables, prefix: str, hints: Hints) -> Continuous | Cut:
    struct = {name.removeprefix(prefix): value for name, value in variables.items() if name.startswith(prefix)}
    names = texts_of(struct["label"])
    trials, times = _trials(struct, len(names))
    sfreq = float(struct["fsample"]) if np.size(struct.get("fsample", [])) == 1 else _rate(times[0])
    if abs(_rate(times[0]) / sfreq - 1) > 0.01:
        raise InputError(f"states {sfreq:g} Hz, but its times give {_rate(times[0]):g} Hz. Correct the struct.")
    firsts = np.array([round(time[0] * sfreq) for time in times])
    stops = firsts + [trial.shape[1] for trial in trials]
    first, stop = int(firsts.max()), int(stops.min())
    if stop - first < 2:
        raise InputError(
            "its trials share no span of time. Give each a time axis that counts from its event, as "
            "ft_redefinetrial does with 'offset'."
        )
    data = np.stack([trial[:, first - own : stop - own] for trial, own in zip(trials, firsts, strict=True)])
    parts = {"trial": data[0] if len(data) == 1 else data, "fs": sfreq, "channels": names}
    axes: tuple[Axis, ...] = ("trial", "channel", "time")
    where = Arrays(data="trial", axes=axes[len(data) == 1 :], start=first / sfreq)
    signal = from_variables(parts, where, hints)
    if isinstance(signal, Continuous):
        signal.marks |= _events(struct)
    else:
        signal.fields = _trial_info(struct, len(data))
        signal.codes = [(code,) for code in next(iter(signal.fields.values()), [""] * len(data))]
    if np.ptp(firsts) or np.ptp(stops):
        span = f"{first / sfreq:g} to {(stop - 1) / sfreq:g} s"
        signal.notes.append(f"Its trials differ in length. All were cut to the span that they share, {span}.")
    if {"elec.label", "elec.chanpos", "elec.coordsys", "elec.unit"} <= struct.keys():
        found = dict(zip(texts_of(struct["elec.label"]), np.reshape(struct["elec.chanpos"], (-1, 3)), strict=True))
        place(signal, found, str(struct["elec.coordsys"]), str(struct["elec.unit"]))
    return signal


def _trials(struct: Variables, n_channels: int) -> tuple[list[Any], list[Any]]:
    """Each trial as (channels, samples), and its times. Loading has dropped every axis of length 1."""
    trials, times = struct["trial"], struct["time"]
    if not isinstance(trials, list):
        trials = list(np.reshape(trials, (-1, n_channels, np.shape(trials)[-1])))
    times = times if isinstance(times, list) else [times] * len(trials)
    trials, times = [np.atleast_2d(trial) for trial in trials], [np.ravel(time) for time in times]
    if len(trials) != len(times) or any(x.shape != (n_channels, len(t)) for x, t in zip(trials, times, strict=True)):
        raise InputError("is damaged: the sizes of its fields trial, label and time do not agree. Save it again.")
    return trials, times


def _rate(time: Any) -> float:
    return float(round((len(time) - 1) / (time[-1] - time[0]), 4))


def _trial_info(struct: Variables, count: int) -> dict[str, list[str]]:
    """`trialinfo` is the first column, and `trialinfo 2` the second."""
    info = struct.get("trialinfo")
    if info is None or isinstance(info, list) or np.asarray(info).dtype.kind not in "fiub" or np.size(info) % count:
        return {}
    columns = np.reshape(info, (count, -1)).T
    return {f"trialinfo {at}".removesuffix(" 1"): texts_of(column) for at, column in enumerate(columns, 1)}


def _events(struct: Variables) -> dict[str, list[Mark]]:
    """Those that FieldTrip keeps with one continuous trial. They count samples of the original file, from 1."""
    if not {"cfg.event.sample", "cfg.event.value"} <= struct.keys() or np.size(struct.get("sampleinfo", [])) != 2:
        return {}
    samples, values = (struct[f"cfg.event.{name}"] for name in ("sample", "value"))
    rows = zip(samples, values, strict=True) if isinstance(samples, list) else [(samples, values)]
    first = int(np.ravel(struct["sampleinfo"])[0])
    return {"event": [Mark(round(at) - first, texts_of(value)[0]) for at, value in rows if np.size(value) == 1]}
