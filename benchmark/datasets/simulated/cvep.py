"""Simulated responses to targets that flicker with Gold codes."""

from collections.abc import Iterator, Sequence
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import PositiveInt, field_validator

from benchmark.datasets.codes import Codes, with_codes
from benchmark.datasets.recording import Recording
from benchmark.datasets.simulated.evoked import EvokedSimulation

_TOPOGRAPHY = np.array([0.5, 0.6, 0.5, 0.9, 1.0, 0.9])
_FRAME_RATE, _BITS = 60, 63


def gold_codes(count: int) -> NDArray[np.int8]:
    """(count, 126). Each bit is followed by its opposite, so a flash lasts one frame or two (Thielen et al. 2015)."""
    from scipy.signal import max_len_seq

    first, second = (max_len_seq(6, taps=taps)[0] for taps in ([1], [5, 2, 1]))
    bits = np.array([first ^ np.roll(second, shift) for shift in range(count)])
    return np.stack([bits, 1 - bits], axis=2).reshape(count, -1)


class SimulatedCVEP(EvokedSimulation):
    """Each frame that is lit evokes a damped wave, after a delay of the subject's own."""

    channel_names: ClassVar[tuple[str, ...]] = ("PO3", "POz", "PO4", "O1", "Oz", "O2")
    sfreq: ClassVar[float] = 120.0
    pause: ClassVar[float] = 1.0

    paradigm: Literal["cvep"] = "cvep"
    """The kind of experiment."""
    trials: PositiveInt = 10
    """Trials of each class."""

    @field_validator("events")
    @classmethod
    def _has_codes_for_all(cls, events: dict[str, object]) -> dict[str, object]:
        if len(events) > _BITS:
            raise ValueError(f"there are {_BITS} codes for these {len(events)} classes. Name fewer")
        return events

    def _labels(self) -> list[str]:
        return list(self.events) * self.trials

    def _codes(self) -> dict[str, NDArray[np.int8]]:
        return dict(zip(self.events, gold_codes(len(self.events)), strict=True))

    def _responses(
        self, random: np.random.Generator, labels: Sequence[str], time: NDArray[np.float64]
    ) -> NDArray[np.float64]:
        lags = np.arange(round(0.2 * self.sfreq)) / self.sfreq - random.uniform(0.04, 0.06)
        wave = np.sin(2 * np.pi * random.uniform(14, 18) * lags) * np.exp(-lags / 0.05) * (lags > 0)
        frames = np.floor(time * _FRAME_RATE + 1e-9).astype(int) % (2 * _BITS)
        waves = {name: np.convolve(code[frames], wave)[: len(time)] for name, code in self._codes().items()}
        topography = _TOPOGRAPHY + random.normal(0, 0.2, len(_TOPOGRAPHY))
        return topography[:, None] * np.array([waves[label] for label in labels])[:, None]

    def recordings(self, subject: str, classes: Sequence[str]) -> Iterator[Recording]:
        codes = Codes.of(self._codes(), _FRAME_RATE)
        return (with_codes(run, codes) for run in super().recordings(subject, classes))
