"""The input of networks that take the signal itself."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def at_rate(X: NDArray[Any], sfreq: float | None, rate: float | None) -> NDArray[Any]:
    """(trials, channels, samples) at `sfreq`, resampled to `rate`. If either is unknown, they are taken to agree."""
    if not sfreq or not rate:
        return X
    from benchmark.cleaning.steps.resampling import rate_ratio, resample

    return np.asarray(resample(X.reshape(-1, X.shape[2]), rate_ratio(sfreq, rate))).reshape(*X.shape[:2], -1)


def spread_of(X: NDArray[Any]) -> float:
    """One standard deviation over time for all channels, so that their ratios stay."""
    return float(np.sqrt(X.var(axis=2).mean())) or 1.0


def standardised(X: NDArray[Any], spread: float) -> NDArray[Any]:
    return np.asarray((X - X.mean(axis=2, keepdims=True)) / spread)
