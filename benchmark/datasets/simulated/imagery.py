"""Simulated motor imagery: rhythms under the motor cortex that weaken on cue, mixed into the scalp channels."""

import zlib
from collections.abc import Iterator, Sequence
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, PositiveFloat, PositiveInt, field_validator

from benchmark.datasets.base import Dataset
from benchmark.datasets.recording import Event, Recording
from benchmark.errors import suggest

# Seen from above, with the ears at x = -1 and 1 and the nose at y = 1. The most telling channels come first.
_SCALP = {
    **{"C3": (-0.4, 0.0), "C4": (0.4, 0.0), "Cz": (0.0, 0.0), "Pz": (0.0, -0.4), "FC3": (-0.37, 0.2)},
    **{"FC4": (0.37, 0.2), "CP3": (-0.37, -0.2), "CP4": (0.37, -0.2), "Fz": (0.0, 0.4), "C1": (-0.2, 0.0)},
    **{"C2": (0.2, 0.0), "C5": (-0.6, 0.0), "C6": (0.6, 0.0), "FCz": (0.0, 0.2), "CPz": (0.0, -0.2)},
    **{"POz": (0.0, -0.6), "FC1": (-0.19, 0.2), "FC2": (0.19, 0.2), "CP1": (-0.19, -0.2), "CP2": (0.19, -0.2)},
    **{"P1": (-0.16, -0.4), "P2": (0.16, -0.4)},
}
# A hand's imagined movement weakens the rhythm on the other side of the head.
_MOTOR_AREA = {"left_hand": (0.4, 0.0), "right_hand": (-0.4, 0.0), "feet": (0.0, 0.0)}
_BACKGROUND_SOURCES = 24
_PAUSE = 1.0


class SimulatedImagery(Dataset):
    simulated: ClassVar[bool] = True

    paradigm: Literal["imagery"] = "imagery"
    events: dict[str, Any] = Field(default={"left_hand": 1, "right_hand": 2, "feet": 3})
    interval: tuple[float, float] = (0, 2)
    subjects: PositiveInt = 8
    """How many subjects."""
    sessions: PositiveInt = 1
    """Sessions of each subject."""
    runs: PositiveInt = 2
    """Runs in each session."""
    trials: PositiveInt = 12
    """Trials of each class in each run."""
    channels: Annotated[int, Field(ge=2, le=len(_SCALP))] = 8
    """How many channels."""
    sfreq: Annotated[PositiveFloat, Field(gt=70)] = 128
    """Sampling rate in Hz."""
    effect: Annotated[float, Field(ge=0, le=1)] = 0.4
    """The share by which the rhythm's amplitude falls in a typical subject."""
    undecodable: Annotated[float, Field(ge=0, le=1)] = 0.2
    """The share of subjects whose rhythm does not react."""

    @field_validator("events")
    @classmethod
    def _can_be_simulated(cls, events: dict[str, Any]) -> dict[str, Any]:
        for name in events.keys() - _MOTOR_AREA.keys():
            raise ValueError(f"{name!r} cannot be simulated. {suggest(name, _MOTOR_AREA)}")
        return events

    def subject_ids(self) -> Sequence[str]:
        return [str(number + 1) for number in range(self.subjects)]

    def fingerprint(self, subject: str, classes: Sequence[str]) -> str:
        return "its keys and the seed"

    def recordings(self, subject: str, classes: Sequence[str]) -> Iterator[Recording]:
        import mne

        number = int(subject)
        random = np.random.default_rng([self._seed, zlib.crc32(self.name.encode()), number])
        undecodable = int(number * self.undecodable) > int((number - 1) * self.undecodable)
        effect = 0.0 if undecodable else min(0.95, self.effect * random.uniform(0.6, 1.4))
        peak = random.uniform(9.5, 12.5)
        motor = np.array([_MOTOR_AREA[name] for name in self.events]) + random.normal(0, 0.06, (len(self.events), 2))
        sources = np.vstack([motor, random.uniform(-0.8, 0.8, (_BACKGROUND_SOURCES, 2))])
        names = list(_SCALP)[: self.channels]
        info = mne.create_info(names, self.sfreq, "eeg")
        for session in range(self.sessions):
            cap = np.array([_SCALP[name] for name in names]) + random.normal(0, 0.025, 2)  # never placed twice alike
            mixing = (1 + np.sum((cap[:, None] - sources) ** 2, axis=-1) / 0.3**2) ** -1.5
            for run in range(self.runs):
                activity, events = self._activity(random, peak, effect)
                microvolts = 8 * mixing @ activity + random.normal(0, 1.5, (len(names), activity.shape[1]))
                raw = mne.io.RawArray(microvolts * 1e-6, info, verbose="error")
                yield Recording(subject=subject, session=str(session + 1), run=str(run + 1), raw=raw, events=events)

    def _activity(
        self, random: np.random.Generator, peak: float, effect: float
    ) -> tuple[NDArray[np.float64], tuple[Event, ...]]:
        """One run's source signals, the motor ones first, and its events."""
        names = list(self.events)
        order = random.permutation(np.repeat(np.arange(len(names)), self.trials))
        start, stop = self.interval
        slot, pause = round((stop - start + _PAUSE) * self.sfreq), round(_PAUSE * self.sfreq)
        length = slot * (len(order) + 1)
        hertz = np.fft.rfftfreq(length, 1 / self.sfreq)
        rhythm = np.exp(-(((hertz - peak) / 2) ** 2)) + 0.5 * np.exp(-(((hertz - 2 * peak) / 4) ** 2))
        spectra = np.vstack([np.tile(rhythm, (len(names), 1)), np.tile((1 + hertz) ** -0.6, (_BACKGROUND_SOURCES, 1))])
        signals = np.fft.irfft(np.fft.rfft(random.normal(size=(len(spectra), length))) * spectra, length)
        signals /= signals.std(axis=1, keepdims=True)
        gains = random.lognormal(0, 0.18, (len(signals), len(order) + 1))  # power also varies for no reason
        gains[order, np.arange(len(order))] *= 1 - effect
        onsets = slot * np.arange(len(order)) + pause - round(start * self.sfreq)
        events = tuple(Event(int(onset), names[label]) for onset, label in zip(onsets, order, strict=True))
        return signals * np.roll(np.repeat(gains, slot, axis=1), pause // 2, axis=1), events
