"""What the simulated SSVEP and P300 sets share: background EEG, and one run a subject with responses added to it."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray
from pydantic import NonNegativeFloat, PositiveInt

from benchmark.datasets.base import Dataset
from benchmark.datasets.recording import Event, Recording

_MARGIN = 3.0  # seconds at each end of a run, in which filters settle


def background(random: np.random.Generator, n_channels: int, n_samples: int, sfreq: float) -> NDArray[np.float64]:
    """Microvolts of 1/f noise with an alpha peak, from sources that every channel picks up, plus sensor noise."""
    hertz = np.fft.rfftfreq(n_samples, 1 / sfreq)
    spectrum = 1 / np.sqrt(np.maximum(hertz, 1)) + 0.4 * np.exp(-(((hertz - random.uniform(9, 11)) / 1.5) ** 2))
    sources = np.fft.irfft(np.fft.rfft(random.normal(size=(n_channels, n_samples))) * spectrum, n_samples)
    mixing = random.normal(size=(n_channels, n_channels)) * 0.7 ** np.arange(n_channels)
    mixed = mixing @ sources
    return 8 * mixed / mixed.std() + 2 * random.normal(size=(n_channels, n_samples))


class EvokedSimulation(Dataset):
    simulated: ClassVar[bool] = True
    channel_names: ClassVar[tuple[str, ...]]
    sfreq: ClassVar[float]
    pause: ClassVar[float]
    """Seconds from the end of one trial to the next event."""

    subjects: PositiveInt = 8
    """Simulated people."""
    amplitude: NonNegativeFloat
    """Microvolts of the response in a typical subject; 0 leaves only noise."""

    @abstractmethod
    def _labels(self) -> list[str]:
        """The class of each trial, in any order."""

    @abstractmethod
    def _responses(
        self, random: np.random.Generator, labels: Sequence[str], time: NDArray[np.float64]
    ) -> NDArray[np.float64]:
        """One subject's (trials, channels, samples), of about unit amplitude. `time` counts from the event."""

    def subject_ids(self) -> Sequence[str]:
        return [str(number) for number in range(1, self.subjects + 1)]

    def recordings(self, subject: str, classes: Sequence[str]) -> Iterator[Recording]:
        import mne

        random = np.random.default_rng([self._seed, int(subject), *self.paradigm.encode()])
        labels = random.permutation(self._labels()).tolist()
        time = np.arange(round(max(self.interval[1], 0) * self.sfreq) + 1) / self.sfreq
        margin, step = (
            round((_MARGIN - min(self.interval[0], 0)) * self.sfreq),
            len(time) + round(self.pause * self.sfreq),
        )
        onsets = margin + step * np.arange(len(labels))
        signal = background(random, len(self.channel_names), onsets[-1] + len(time) + margin, self.sfreq)
        strength = self.amplitude * random.uniform(0.7, 1.3)
        for onset, response in zip(onsets, self._responses(random, labels, time), strict=True):
            signal[:, onset : onset + len(time)] += strength * response
        raw = mne.io.RawArray(
            signal * 1e-6, mne.create_info(list(self.channel_names), self.sfreq, "eeg"), verbose="error"
        )
        events = tuple(Event(int(onset), label) for onset, label in zip(onsets, labels, strict=True))
        yield Recording(subject=subject, session="1", run="1", raw=raw, events=events)
