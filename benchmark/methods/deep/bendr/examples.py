"""Streams a window store as BENDR's input."""

from dataclasses import dataclass

import numpy as np
import torch
from numpy.typing import NDArray

from benchmark.cleaning.corpus.window_store import WindowStore
from benchmark.methods.deep.bendr.config import scale_windows
from benchmark.methods.deep.bendr.settings import CROP

_MICROVOLTS_PER_VOLT = 1e6


@dataclass(frozen=True)
class Sequences:
    """Each window counts as so many sequences of `length` samples as fit into it.

    For validation they lie side by side. For training each starts anywhere in its window, by torch's generator.
    """

    store: WindowStore
    windows: NDArray[np.intp]
    length: int
    full_range: float
    training: bool

    def __len__(self) -> int:
        return len(self.windows) * (self.store.n_samples // self.length)

    def __getitem__(self, index: NDArray[np.intp]) -> tuple[NDArray[np.float32]]:
        rows, pieces = np.divmod(index, self.store.n_samples // self.length)
        length, starts = self.length, (pieces * self.length).tolist()
        if self.training:
            length -= int(torch.randint(int(CROP * length) + 1, ()))
            starts = torch.randint(self.store.n_samples - length + 1, (len(index),)).tolist()
        places = zip(self.windows[rows].tolist(), starts, strict=True)
        volts = np.stack([self.store.read(window, start, start + length) for window, start in places])
        return (scale_windows(volts * _MICROVOLTS_PER_VOLT, self.full_range),)
