"""Steady-state visual evoked potentials."""

import math
import re
from collections.abc import Sequence
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from benchmark.datasets.base import Dataset
from benchmark.datasets.channels import match_channels
from benchmark.datasets.recording import CutRecording, Recording
from benchmark.datasets.stimuli import frequencies_of
from benchmark.errors import Unsuitable
from benchmark.paradigms.base import Band, Paradigm

_HALF_WIDTH = 0.5  # hertz, of the band around each stimulus
_NUMBERED = re.compile(r"(ch(an(nel)?)?|eeg)?[\s_-]*\d+", re.IGNORECASE)


class SSVEP(Paradigm):
    family: ClassVar[str] = "ssvep"

    band: Band | None = (7, 45)
    """Pass band in Hz; null turns the filter off."""
    bands: Annotated[tuple[Band, ...], Field(min_length=1)] | None = None
    """The filter bank, for pipelines that take one. Default: 0.5 Hz to each side of each stimulus frequency."""
    filter_cut_trials: bool = True
    """With false, `band` applies only to continuous recordings: trials that come cut are often filtered already."""
    rest: bool = True
    """Keep the classes that are not named by a frequency."""
    n_classes: Annotated[int, Field(ge=2)] | None = None
    """Take only the first so many classes."""
    latency: NonNegativeFloat = 0.0
    """Seconds from where `times_from` says to the first sample: the delay of the visual pathway."""
    length: PositiveFloat | None = None
    """Seconds in a trial: 0.5 at 256 Hz is 128 samples. Default: the rest of the interval."""
    unnamed_channels: tuple[str, ...] = ()
    """The names, in order, of the channels of a file that has so many and only numbers them."""

    @model_validator(mode="after")
    def _one_way_to_cut(self) -> Self:
        if self.window and (self.latency or self.length):
            raise ValueError("'window' and 'latency' or 'length' both say where to cut. Keep one or the other")
        return self

    def classes_for(self, dataset: Dataset) -> tuple[str, ...]:
        hertz = frequencies_of(dataset.events)
        classes = tuple(name for name in super().classes_for(dataset) if self.rest or hertz[name])
        if len(classes) < (needed := self.n_classes or 2):
            raise Unsuitable(
                f"it has {len(classes)} of the {needed} classes needed. Name each class by its frequency, as in "
                "'events: {13: 1, 17: 2}', and check 'rest' and 'n_classes'."
            )
        duration = dataset.interval[1] - dataset.interval[0]
        # The response outlasts the stimulus by the latency, so only the length has to fit.
        if (self.length or self.latency) > duration + 1e-9:
            key = "length" if self.length else "latency"
            raise Unsuitable(f"its interval lasts {duration:g} s, less than the {key} of {getattr(self, key):g} s.")
        return classes[: self.n_classes]

    def bands_for(self, dataset: Dataset) -> Sequence[Band | None]:
        if not self.filter_bank or self.bands:
            return super().bands_for(dataset)
        stimuli = self._stimuli(dataset)
        if not stimuli:
            raise Unsuitable("no class is named by its frequency. Rename them under 'events', or give 'bands'.")
        return [(hertz - _HALF_WIDTH, hertz + _HALF_WIDTH) for hertz in stimuli]

    def _stimuli(self, dataset: Dataset) -> list[float]:
        """The frequencies of the classes that have one, in the dataset's order."""
        return list(filter(None, map(frequencies_of(dataset.events).get, self.classes_for(dataset))))

    def span(self, dataset: Dataset, sfreq: float) -> tuple[float, float]:
        if not self.latency and not self.length:
            return super().span(dataset, sfreq)
        start, stop = self._zero(dataset), dataset.interval[1]
        first = round((start + self.latency) * sfreq)
        n_samples = round(self.length * sfreq) if self.length else round(stop * sfreq) - first
        if n_samples < 2:
            raise Unsuitable(f"at {sfreq:g} Hz, 'latency' and 'length' leave fewer than two samples.")
        return first / sfreq, (first + n_samples - 1) / sfreq

    def _warnings(self, dataset: Dataset) -> list[str]:
        bands = [band or (None, None) for band in self.bands_for(dataset)]
        outside = [
            hertz
            for hertz in self._stimuli(dataset)
            if not any((low or 0) <= hertz <= (high or math.inf) for low, high in bands)
        ]
        key = "bands" if self.filter_bank else "band"
        return [
            f"{dataset.name}: the flickers of {', '.join(f'{hertz:g}' for hertz in sorted(outside))} Hz lie outside "
            "the "
            f"'{key}' of {self.name}, so a filter weakens them and only their harmonics may be left. Widen '{key}'."
        ] * bool(outside)

    def for_recording(self, dataset: Dataset, recording: Recording | CutRecording) -> Self:
        if isinstance(recording, CutRecording):
            names, band = recording.channels, self.band if self.filter_cut_trials else None
        else:
            names, band = recording.raw.ch_names, self.band
        return self.model_copy(update={"band": band, "channels": self._channels_in(names)})

    def _channels_in(self, names: Sequence[str]) -> tuple[int | str, ...] | str | None:
        """`channels`, as positions if the file only numbers its own. Real names are never overruled."""
        is_unnamed = len(names) == len(self.unnamed_channels) and all(map(_NUMBERED.fullmatch, names))
        if not is_unnamed or not isinstance(self.channels, tuple):
            return self.channels
        found = match_channels([str(name) for name in self.channels], self.unnamed_channels)
        return tuple(name if index is None else index + 1 for name, index in zip(self.channels, found, strict=True))

    def facts(self, dataset: Dataset, classes: Sequence[str]) -> dict[str, Any]:
        facts: dict[str, Any] = {
            "frequencies": [frequencies_of(dataset.events)[name] for name in classes],
            "phases": [(dataset.phases or {}).get(name) for name in classes],
        }
        return facts | ({"decision_seconds": self.length} if self.length else {})

    def task(self, dataset: Dataset) -> str:
        count = len(self.classes_for(dataset))
        return f"{count}-class SSVEP{' with rest' if 0 < len(self._stimuli(dataset)) < count else ''}"

    def method(self) -> str:
        sentences = [super().method()]
        if self.latency or self.length:
            lasting = f" and lasted {self.length:g} s" if self.length else ""
            sentences.append(f"Within it, a trial began after {self.latency:g} s{lasting}.")
        if self.length and self.filter_bank:
            sentences.append("The bands were filtered before cutting, so a trial also holds signal from around it.")
        if self.band and not self.filter_bank and not self.filter_cut_trials:
            sentences.append("Trials that came already cut were not filtered again.")
        if self.unnamed_channels and isinstance(self.channels, tuple):
            sentences.append(f"Unnamed channels were taken to be {', '.join(self.unnamed_channels)}, in this order.")
        return " ".join(sentences)
