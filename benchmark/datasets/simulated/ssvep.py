"""Simulated responses to flicker."""

from collections.abc import Sequence
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import PositiveInt

from benchmark.datasets.simulated.evoked import EvokedSimulation
from benchmark.datasets.stimuli import frequency_of

_TOPOGRAPHY = np.array([0.5, 0.6, 0.5, 0.9, 1.0, 0.9])
_PHASE_JITTER = 0.3  # radians, from trial to trial


class SimulatedSSVEP(EvokedSimulation):
    """Three harmonics of the stimulus, locked to its phase after a delay of the subject's own. Rest has none."""

    channel_names: ClassVar[tuple[str, ...]] = ("PO3", "POz", "PO4", "O1", "Oz", "O2")
    sfreq: ClassVar[float] = 256.0
    pause: ClassVar[float] = 1.5

    paradigm: Literal["ssvep"] = "ssvep"
    """The kind of experiment."""
    trials: PositiveInt = 10
    """Trials of each class."""

    def _labels(self) -> list[str]:
        return list(self.events) * self.trials

    def _responses(
        self, random: np.random.Generator, labels: Sequence[str], time: NDArray[np.float64]
    ) -> NDArray[np.float64]:
        delay = random.uniform(0.12, 0.15)
        hertz = np.array([frequency_of(label) or 0 for label in labels])[:, None]
        phases = np.array([(self.phases or {}).get(label, 0) for label in labels])
        angles = 2 * np.pi * hertz * (time - delay) + random.normal(phases, _PHASE_JITTER)[:, None]
        waves = sum(np.sin(h * angles) / h * ((hertz > 0) & (h * hertz < self.sfreq / 2)) for h in (1, 2, 3))
        topography = _TOPOGRAPHY + random.normal(0, 0.2, len(_TOPOGRAPHY))
        return topography[:, None] * (waves * (time >= delay))[:, None]
