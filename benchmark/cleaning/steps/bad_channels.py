"""PREP's criteria for bad channels (Bigdely-Shamlo et al. 2015).

The costly part, `measure`, looks at single channels and pairs. The criteria then compare channels, and can be
applied to any subset and with any limit at almost no cost.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from benchmark.cleaning.signals import Floats, Mask
from benchmark.cleaning.steps.filtering import Design, apply_filters
from benchmark.cleaning.steps.quantiles import mad, mad_within, robust_sd, sorted_quantile

FEWEST_TO_COMPARE = 8
"""With fewer channels, robust z-scores are erratic and neighbours too far apart to correlate."""

_FLAT_VOLTS = 1e-15
_Z_LIMIT = 5.0
_CORRELATION_LIMIT = 0.4


@dataclass(frozen=True)
class Measures:
    flat: Mask
    amplitude: Floats
    """Robust standard deviation above 1 Hz."""
    noisiness: Floats | None
    """Amplitude above 50 Hz over that below; None if the rate is too low to tell."""
    correlations: NDArray[np.float32]
    """(seconds, channels, channels): |r| below 50 Hz, with 0 on the diagonal."""
    dropouts: Mask
    """(seconds, channels)."""

    def pick(self, wanted: Mask) -> "Measures":
        return Measures(
            self.flat[wanted],
            self.amplitude[wanted],
            None if self.noisiness is None else self.noisiness[wanted],
            self.correlations[:, wanted][:, :, wanted],
            self.dropouts[:, wanted],
        )


def prep_bands(data: Floats, sfreq: float, *further: tuple[Design, ...]) -> list[Floats]:
    """The two inputs of `measure`, then the data through any `further` high-pass cascades."""
    high_pass: Design = ("pass", 1.0, None)
    low_band = (high_pass, ("prep", 45.0, 50.0)) if sfreq > 100 else (high_pass,)
    # Single precision halves the time, but its rounding noise would hide a channel that is flat for half the time.
    sample = data[:, : -1 : max(1, data.shape[1] // 1000)] == data[:, 1 :: max(1, data.shape[1] // 1000)]
    centred = np.empty(data.shape, np.float64 if sample.mean(axis=1).max() > 0.3 else np.float32)
    np.subtract(data, data.mean(axis=1, keepdims=True), out=centred)
    return apply_filters(centred, sfreq, (high_pass,), low_band, *further)


def measure(wide: Floats, low: Floats, sfreq: float) -> Measures:
    """`wide` is the signal above 1 Hz, and `low` its part below 50 Hz."""
    flat = mad_within(wide, _FLAT_VOLTS) | (np.vecdot(wide, wide) < _FLAT_VOLTS**2 * wide.shape[1])
    noisiness = None
    if sfreq > 100:
        with np.errstate(divide="ignore", invalid="ignore"):
            noisiness = mad(wide - low) / mad(low)
    return Measures(flat, robust_sd(wide), noisiness, *_block_correlations(low, int(sfreq)))


def criteria(measures: Measures, bad_time: float) -> dict[str, Mask]:
    """The channels that fail each criterion. `bad_time` is the share of seconds in which a channel may be poor."""
    usable = ~measures.flat
    failed = {name: np.zeros_like(usable) for name in ("deviation", "hf_noise", "correlation", "dropout")}
    if usable.sum() >= FEWEST_TO_COMPARE:
        rest = measures if usable.all() else measures.pick(usable)
        with np.errstate(divide="ignore", invalid="ignore"):  # as in PREP, a z-score that is NaN fails
            z = (rest.amplitude - np.median(rest.amplitude)) / robust_sd(rest.amplitude[None])
            failed["deviation"][usable] = ~(np.abs(z) <= _Z_LIMIT)
            if rest.noisiness is not None:
                excess = rest.noisiness - np.nanmedian(rest.noisiness)
                failed["hf_noise"][usable] = ~(excess / (1.4826 * np.median(np.abs(excess))) <= _Z_LIMIT)
        failed["correlation"][usable] = (_best_correlations(rest) < _CORRELATION_LIMIT).mean(axis=0) > bad_time
        failed["dropout"][usable] = rest.dropouts.mean(axis=0) > bad_time
    return {"flat": measures.flat, **failed, "snr": failed["hf_noise"] & failed["correlation"]}


def any_of(failed: dict[str, Mask]) -> Mask:
    return np.logical_or.reduce(list(failed.values()))


def _block_correlations(low: Floats, size: int) -> tuple[NDArray[np.float32], Mask]:
    n_channels, n_samples = low.shape
    n_blocks = len(range(1, n_samples - size, size))  # PREP leaves out the last whole block
    blocks = low[:, : n_blocks * size].reshape(n_channels, n_blocks, size).swapaxes(0, 1)
    dropouts = mad_within(blocks, 0)
    centred = blocks - blocks.mean(axis=-1, keepdims=True)
    norms = np.sqrt(np.vecdot(centred, centred))
    centred *= np.divide(1, norms, out=np.zeros_like(norms), where=~dropouts & (norms > 0))[..., None]
    unit = centred.astype(np.float32, copy=False)
    correlations = np.abs(unit @ unit.swapaxes(1, 2))
    correlations[:, range(n_channels), range(n_channels)] = 0
    return correlations, dropouts


def _best_correlations(measures: Measures) -> Floats:
    """(seconds, channels): the 98th percentile of a channel's |r| with the channels that are live in that second."""
    ordered = np.sort(measures.correlations)
    best = sorted_quantile(ordered, 0.98)
    for second in np.flatnonzero(measures.dropouts.any(axis=1) & ~measures.dropouts.all(axis=1)):
        best[second] = sorted_quantile(ordered[second, :, measures.dropouts[second].sum() :], 0.98)
    return best
