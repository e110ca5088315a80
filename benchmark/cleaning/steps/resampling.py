"""Changes the sampling rate."""

from fractions import Fraction

import numpy as np
from scipy.signal import resample_poly

from benchmark.cleaning.signals import Floats


def rate_ratio(old: float, new: float) -> Fraction:
    """new / old, to within 1 in 10^4 or so: an estimated rate such as 255.9871 Hz has no small exact ratio."""
    return Fraction(new / old).limit_denominator(10_000)


def resample(data: Floats, ratio: Fraction, method: str = "polyphase") -> Floats:
    """Sample `i` of the result lies at sample `i / ratio` of `data`."""
    if ratio == 1:
        return data
    up, down = ratio.numerator, ratio.denominator
    if method == "nearest":
        return data[:, np.arange(-(-data.shape[1] * up // down)) * down // up]
    # The filter's phases differ in gain by 0.1%, which would turn an amplifier's offset into a tone. Taking out
    # the line between the two ends prevents that, and leaves no step at either end.
    first, slope = data[:, :1], (data[:, -1:] - data[:, :1]) / max(data.shape[1] - 1, 1)
    result = resample_poly(data - (first + slope * np.arange(data.shape[1])), up, down, axis=1)
    return result + (first + slope * (np.arange(result.shape[1]) * down / up))
