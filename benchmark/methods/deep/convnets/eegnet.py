"""EEGNet (Lawhern et al. 2018), the supervised baseline among the networks."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmark.errors import InputError
from benchmark.methods.deep.classifier import TorchClassifier

RATE = 128.0
"""The sampling rate that the published kernel and pooling sizes are meant for."""


class EEGNet(TorchClassifier):
    """EEGNet-`filters`,`depth`. Trials are resampled to 128 Hz, centred, and divided by the training set's spread."""

    needs = ("sfreq",)

    def __init__(
        self,
        filters: int = 8,
        depth: int = 2,
        kernel: int = 64,
        dropout: float = 0.25,
        epochs: int = 100,
        batch_size: int = 32,
        learning_rate: float = 1e-3,
        patience: int | None = 20,
        validation_share: float = 0.2,
        min_trials: int = 50,
        warm_start: bool = False,
        sfreq: float | None = None,
        device: str = "auto",
        random_state: Any = None,
    ) -> None:
        self.filters = filters
        self.depth = depth
        self.kernel = kernel
        self.dropout = dropout
        self.epochs = epochs
        self.batch_size = batch_size
        self.learning_rate = learning_rate
        self.patience = patience
        self.validation_share = validation_share
        self.min_trials = min_trials
        self.warm_start = warm_start
        self.sfreq = sfreq
        self.device = device
        self.random_state = random_state

    def calibrate(self, X: NDArray[Any]) -> None:
        if X.ndim != 3:
            raise InputError(f"EEGNet takes (trials, channels, samples), not {X.shape}. Use no filter bank.")
        self.spread_ = float(np.sqrt(X.var(axis=2).mean())) or 1.0

    def prepare(self, X: NDArray[Any]) -> NDArray[Any]:
        from benchmark.cleaning.steps.resampling import rate_ratio, resample

        rows = resample(X.reshape(-1, X.shape[2]), rate_ratio(self.sfreq or RATE, RATE))
        return np.asarray((rows - rows.mean(axis=1, keepdims=True)) / self.spread_).reshape(*X.shape[:2], -1)

    def build(self, shape: tuple[int, ...], n_classes: int) -> Any:
        from benchmark.methods.deep.convnets.eegnet_network import EEGNetwork

        if shape[1] < 32:
            raise InputError(f"EEGNet needs trials of 0.25 s or more, not {shape[1] / RATE:.2f} s. Widen the window.")
        return EEGNetwork(shape[0], shape[1], n_classes, self.filters, self.depth, self.kernel, self.dropout)
