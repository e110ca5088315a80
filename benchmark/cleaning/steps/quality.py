"""The quality gate, with the measures of Automagic (Pedroni et al. 2019)."""

import numpy as np

from benchmark.cleaning.settings import QualityLimits
from benchmark.cleaning.signals import Floats, Mask
from benchmark.cleaning.steps.bad_channels import Measures, any_of, criteria
from benchmark.cleaning.steps.filtering import Design, can_notch, usable_band

_HIGH_AMPLITUDE = 40e-6
_HIGH_SPREAD_ACROSS_CHANNELS = 40e-6
_HIGH_SPREAD_OVER_TIME = 80e-6
_FEWEST_VALUES = 100
_BAD_TIME = 0.01


def quality_filters(sfreq: float, band: tuple[float, float], mains: float | None) -> tuple[Design, ...]:
    """The cascade that gives `filtered`."""
    band_pass: Design = ("pass", *usable_band(band, sfreq))
    return (("notch", mains, None), band_pass) if mains and can_notch(mains, sfreq) else (band_pass,)


def quality_values(data: Floats, filtered: Floats, measures: Measures, n_unreadable: int = 0) -> dict[str, float]:
    """OHA, THV, CHV and BCR. Channels that hold NaN are not among the inputs, and only count as bad."""
    bad = any_of(criteria(measures, _BAD_TIME)) | few_valued(data)
    across = np.einsum("ct,ct->t", filtered, filtered) / len(filtered) - filtered.mean(axis=0) ** 2
    over_time = np.vecdot(filtered, filtered) / filtered.shape[1] - filtered.mean(axis=1) ** 2
    high = np.count_nonzero(filtered > _HIGH_AMPLITUDE) + np.count_nonzero(filtered < -_HIGH_AMPLITUDE)
    return {
        "oha": float(high / filtered.size),
        "thv": float(np.mean(across > _HIGH_SPREAD_ACROSS_CHANNELS**2)),
        "chv": float(np.mean(over_time > _HIGH_SPREAD_OVER_TIME**2)),
        "bcr": float((bad.sum() + n_unreadable) / (len(bad) + n_unreadable)),
    }


def exceeded(values: dict[str, float], limits: QualityLimits) -> list[str]:
    return [name for name, value in values.items() if not value < getattr(limits, name)]


def few_valued(data: Floats) -> Mask:
    """Channels with under 100 distinct values. A sample of the values clears nearly all."""
    few = _n_distinct(data[:, :: max(1, data.shape[1] // 250)]) < _FEWEST_VALUES
    few[few] = _n_distinct(data[few]) < _FEWEST_VALUES
    return few


def _n_distinct(data: Floats) -> Floats:
    return 1 + np.count_nonzero(np.diff(np.sort(data)), axis=1)
