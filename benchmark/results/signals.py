"""What the report shows of the trials themselves. A worker describes a subject, and the driver averages them."""

import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmark.definitions.pipelines import Pipeline
from benchmark.errors import describe
from benchmark.paradigms.loader import TrialLoader
from benchmark.paradigms.trials import Trials
from benchmark.results.patterns import patterns_of, spatial_steps

MOST_SUBJECTS = 20
WITHOUT_REPORT = 3  # subjects, for a report that may be asked for later
_MOST_TIMES = 160
_SPECTRUM_TRIALS = 30  # of each class and subject
_HIGHEST_HERTZ = 70
_WAVES = ("p300", "ssvep", "cvep")  # phase-locked responses; the rhythms of other families cancel in a mean of trials

Floats = NDArray[np.float64]


@dataclass(frozen=True, kw_only=True)
class Signal:
    """One subject's trials, by class."""

    subject: str
    classes: tuple[str, ...]
    channels: tuple[str, ...]
    positions: dict[str, list[float]]
    """In metres, of the channels whose recording gives one."""
    times: tuple[float, ...]
    averages: Floats
    """(classes, channels, times) in microvolts: the mean wave, or the root mean square of a rhythm."""
    frequencies: tuple[float, ...]
    spectra: Floats
    """(classes, channels, frequencies) in decibels of 1 µV²/Hz."""
    came_cut: bool
    patterns: list[dict[str, Any]]


class Signals:
    """Collects the first subjects of each dataset and paradigm. Of a sweep, only the first point is shown."""

    def __init__(self, wanted: bool, patterns: bool) -> None:
        self._wanted, self._patterns = wanted, patterns
        self._about: dict[tuple[str, str], dict[str, Any]] = {}
        self._found: dict[tuple[str, str], dict[str, Signal | None]] = {}

    def request(
        self, source: TrialLoader, pipelines: Sequence[Pipeline], sweep: dict[str, Any]
    ) -> Callable[[Trials], Signal | None] | None:
        """What a worker is to call on this subject's trials, if they are wanted."""
        dataset, key = source.dataset, (source.dataset.name, source.paradigm.name)
        about: dict[str, Any] = {"dataset": key[0], "paradigm": key[1], "family": dataset.paradigm, "sweep": sweep}
        about |= {"simulated": dataset.simulated, "has_rate": dataset.has_rate, "bank": source.paradigm.filter_bank}
        found = self._found.setdefault(key, {})
        is_new = self._about.setdefault(key, about) == about and source.subject not in found
        if not self._wanted or not is_new or len(found) >= (MOST_SUBJECTS if self._patterns else WITHOUT_REPORT):
            return None
        steps = {one.name: spatial_steps(one) for one in pipelines} if self._patterns and not found else {}
        found[source.subject] = None
        return partial(
            describe_signal, family=dataset.paradigm, steps={name: its for name, its in steps.items() if its}
        )

    def add(self, source: TrialLoader, signal: Signal | None) -> None:
        if signal:
            self._found[source.dataset.name, source.paradigm.name][source.subject] = signal

    def summaries(self) -> list[dict[str, Any]]:
        """For `Provenance.signals`."""
        found = {key: [one for one in its.values() if one] for key, its in self._found.items()}
        summaries = (_summary(self._about[key], its) for key, its in found.items() if its)
        return [one for one in summaries if one]


def describe_signal(trials: Trials, family: str, steps: dict[str, list[Any]]) -> Signal | None:
    """`steps` holds the `spatial_steps` of each pipeline. None for trials too short to draw."""
    import mne

    data = trials.data if trials.data.ndim == 3 else trials.data.sum(axis=-1)
    if (length := data.shape[2]) < max(8, 2 * trials.sfreq / _HIGHEST_HERTZ):
        return None
    classes = trials.origins.classes
    if family in ("ssvep", "cvep"):  # a few cycles, at the full rate
        step, shown = 1, min(length, _MOST_TIMES, max(8, round(trials.sfreq / 2)))
    else:
        step, shown = -(-length // (_MOST_TIMES if family in _WAVES else 20)), length
    bins, window = shown // step, min(length, max(32, round(trials.sfreq * (4 if family == "ssvep" else 1))))
    averages, spectra = [], []
    with mne.use_log_level("error"), warnings.catch_warnings(action="ignore"):
        for name in classes:
            own = data[trials.origins.label == name]
            own -= own.mean(axis=2, keepdims=True) * (family not in _WAVES)
            course = own.mean(axis=0) if family in _WAVES else np.einsum("ict,ict->ct", own, own) / len(own)
            course = course[:, : bins * step].reshape(len(course), bins, step).mean(axis=2)
            averages.append(course if family in _WAVES else np.sqrt(course))
            some = own[:: -(-len(own) // _SPECTRUM_TRIALS)]
            power, hertz = mne.time_frequency.psd_array_welch(
                some, trials.sfreq, 1e-9, _HIGHEST_HERTZ, n_fft=window, n_overlap=window // 2, window="hann"
            )
            spectra.append(10 * np.log10(power.mean(axis=0).clip(1e-12)))
        patterns = [_patterns(name, its, trials) for name, its in steps.items()]
    places = {one["ch_name"]: np.array(one["loc"][:3], float) for one in (trials.info or {}).get("chs", ())}
    return Signal(
        subject=str(trials.origins.subject[0]),
        classes=tuple(classes.tolist()),
        channels=trials.channels,
        positions={name: place.tolist() for name, place in places.items() if np.isfinite(place).all() and place.any()},
        times=tuple(_short(trials.tmin + (np.arange(bins) * step + (step - 1) / 2) / trials.sfreq)),
        averages=np.nan_to_num(averages),
        frequencies=tuple(_short(hertz)),
        spectra=np.nan_to_num(spectra),
        came_cut=bool(np.isnan(trials.origins.start).all()),
        patterns=patterns,
    )


def _patterns(pipeline: str, steps: list[Any], trials: Trials) -> dict[str, Any]:
    about = {"pipeline": pipeline, "subject": str(trials.origins.subject[0]), "channels": list(trials.channels)}
    try:
        return about | {"maps": patterns_of(steps, trials)}
    except Exception as error:  # a picture must not cost the subject its scores
        return about | {"maps": {}, "reason": describe(error)[:300]}


def _summary(about: dict[str, Any], signals: list[Signal]) -> dict[str, Any] | None:
    """The mean of the subjects that share the commonest classes and times, at the two most telling channels."""
    form = Counter((one.classes, one.times, one.frequencies) for one in signals).most_common(1)[0][0]
    alike = [one for one in signals if (one.classes, one.times, one.frequencies) == form]
    channels = [name for name in alike[0].channels if all(name in one.channels for one in alike)]
    if not channels or len(form[0]) < 2:
        return None
    picks = [[one.channels.index(name) for name in channels] for one in alike]
    averages = np.mean([one.averages[:, rows] for one, rows in zip(alike, picks, strict=True)], axis=0)
    spectra = np.mean([one.spectra[:, rows] for one, rows in zip(alike, picks, strict=True)], axis=0)
    difference, moment = _difference(about["family"], averages, spectra)
    two_sided = len(averages) == 2 and about["family"] not in _WAVES and difference.min() < 0 < difference.max()
    shown = [difference.argmin(), difference.argmax()] if two_sided else np.argsort(-np.abs(difference))[:2].tolist()
    return about | {
        "subjects": [one.subject for one in alike],
        "came_cut": all(one.came_cut for one in signals),
        "classes": list(form[0]),
        "channels": channels,
        "positions": {name: _short(place) for name, place in signals[0].positions.items()},
        "times": list(form[1]),
        "frequencies": list(form[2]),
        "shown": [channels[row] for row in shown],
        "averages": [[_short(one) for one in averages[:, row]] for row in shown],
        "spectra": [[_short(one) for one in spectra[:, row]] for row in shown],
        "difference": _short(difference),
        "moment": None if moment is None else form[1][moment],
        "patterns": [pattern for one in signals for pattern in one.patterns],
    }


def _difference(family: str, averages: Floats, spectra: Floats) -> tuple[Floats, int | None]:
    """By channel: the second class less the first, or the spread of more classes. For waves, also its moment."""
    if family == "ssvep":  # each class has a peak of its own
        in_band = spectra.mean(axis=(0, 1)) > spectra.mean(axis=(0, 1)).max() - 30
        return (spectra - spectra.mean(axis=0))[..., in_band].max(axis=2).mean(axis=0), None
    values = averages if family in _WAVES else 10 * np.log10(np.mean(averages**2, axis=2, keepdims=True).clip(1e-12))
    contrast = values[1] - values[0] if len(values) == 2 else values.std(axis=0)
    moment = int(np.square(contrast).sum(axis=0).argmax())
    return contrast[:, moment], moment if family in _WAVES else None


def _short(values: Any) -> list[float]:
    return [float(f"{value:.5g}") for value in values]
