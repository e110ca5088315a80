"""BENDR's sizes and its input convention (Kostas et al. 2021). Neither needs torch."""

from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, PositiveFloat, PositiveInt, model_validator

from benchmark.cleaning.settings import TEN_TWENTY
from benchmark.definitions.schema import Keys

STRIDES = (3, 2, 2, 2, 2, 2)


class BendrConfig(Keys):
    """The defaults are the published model."""

    channels: tuple[str, ...] = TEN_TWENTY
    """The EEG rows of the input. One more row holds the relative amplitude."""
    sfreq: PositiveFloat = 256.0
    """In hertz."""
    full_range: PositiveFloat = 2000.0
    """The span, in microvolts, at which the amplitude row reaches 1. It is fixed, so no data set enters it."""
    width: int = Field(512, gt=0, multiple_of=16)
    """Of the encoder."""
    layers: PositiveInt = 8
    """Of the transformer, which is three times as wide as the encoder."""
    heads: PositiveInt = 8
    """Of attention."""
    feed_forward: PositiveInt = 3076
    """Not 3072: the published weights have this width."""
    dropout: float = Field(0.15, ge=0, lt=1)
    """In the contextualiser."""
    layer_drop: float = Field(0.01, ge=0, lt=1)
    """The chance that an update skips a transformer layer."""

    @model_validator(mode="after")
    def _heads_share_the_width(self) -> Self:
        if 3 * self.width % self.heads:
            raise ValueError(f"{self.heads} heads do not divide the transformer's width of {3 * self.width}")
        return self


SIZES: dict[str, dict[str, Any]] = {
    "full": {},
    "small": {"width": 64, "layers": 2, "heads": 4, "feed_forward": 256, "dropout": 0, "layer_drop": 0},
}


def encoded_length(n_samples: int) -> int:
    for stride in STRIDES:
        n_samples = -(-n_samples // stride)
    return n_samples


def scale_windows(windows: NDArray[Any], full_range: float) -> NDArray[np.float32]:
    """(windows, channels, samples) in microvolts -> (windows, channels + 1, samples).

    Each window is mapped to [-1, 1] by one minimum and maximum over all its channels, and the last row tells the span
    that this removed. A row of zeros is an absent channel, and stays zero.
    """
    present = windows.any(axis=2, keepdims=True)
    low = np.where(present, windows.min(axis=2, keepdims=True), np.inf).min(axis=1, keepdims=True)
    high = np.where(present, windows.max(axis=2, keepdims=True), -np.inf).max(axis=1, keepdims=True)
    span = np.maximum(high - low, 0)
    varies = span > 0
    scaled = np.empty((len(windows), windows.shape[1] + 1, windows.shape[2]), np.float32)
    scaled[:, :-1] = (2 * (windows - np.where(varies, low, 0)) / np.where(varies, span, 1) - 1) * (present & varies)
    scaled[:, -1:] = 2 * np.minimum(span / full_range, 1) - 1
    return scaled
