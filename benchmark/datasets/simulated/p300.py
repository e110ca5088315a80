"""A simulated oddball task."""

from collections.abc import Sequence
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import PositiveInt

from benchmark.datasets.simulated.evoked import EvokedSimulation

_VISUAL = np.array([0.1, 0.2, 0.5, 0.5, 0.5, 1.0])
_PARIETAL = np.array([0.4, 0.8, 0.7, 1.0, 0.7, 0.3])
_LATENCY_JITTER = 0.03  # seconds, from trial to trial


def _peak(time: NDArray[np.float64], at: float | NDArray[np.float64], width: float) -> NDArray[np.float64]:
    return np.exp(-0.5 * ((time - at) / width) ** 2)


class SimulatedP300(EvokedSimulation):
    """Every stimulus evokes an early visual wave. The first class under `events` also evokes an N200 and a P300."""

    channel_names: ClassVar[tuple[str, ...]] = ("Fz", "Cz", "P3", "Pz", "P4", "Oz")
    sfreq: ClassVar[float] = 128.0
    pause: ClassVar[float] = 0.1

    paradigm: Literal["p300"] = "p300"
    """The kind of experiment."""
    targets: PositiveInt = 20
    """Trials of the first class."""
    others: PositiveInt = 80
    """Trials of each further class."""

    def _labels(self) -> list[str]:
        names = list(self.events)
        return names[:1] * self.targets + names[1:] * self.others

    def _responses(
        self, random: np.random.Generator, labels: Sequence[str], time: NDArray[np.float64]
    ) -> NDArray[np.float64]:
        latencies = random.normal(random.uniform(0.3, 0.4), _LATENCY_JITTER, size=(len(labels), 1))
        is_target = np.array(labels)[:, None] == next(iter(self.events))
        late = is_target * (_peak(time, latencies, 0.06) - 0.5 * _peak(time, latencies - 0.13, 0.03))
        early = _peak(time, 0.1, 0.02) - _peak(time, 0.17, 0.025)
        topography = _PARIETAL + random.normal(0, 0.15, len(_PARIETAL))
        return _VISUAL[:, None] * early + topography[:, None] * late[:, None]
