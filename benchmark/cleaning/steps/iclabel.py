"""ICLabel (Pion-Tonachini et al. 2019): the trained network that ships with mne-icalabel, run through ONNX.

The features equal mne-icalabel's, but are computed for all components at once; its loops take longer than our ICA.
"""

import importlib.util
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from scipy import fft
from scipy.signal import resample_poly

from benchmark.cleaning.signals import Floats
from benchmark.errors import require_extra

CLASSES = ("brain", "muscle artifact", "eye blink", "heart beat", "line noise", "channel noise", "other")
ARTIFACTS = CLASSES[1:-1]
_COMPONENTS_AT_ONCE = 8  # the network sees four images of each, and its activations are large


def require_iclabel() -> None:
    for module in ("mne_icalabel", "onnxruntime"):
        require_extra("cleaning", module, "Cleaning with ICA")


def classify(patterns: Floats, sources: Floats, sfreq: float, points: Floats) -> Floats:
    """(components, CLASSES) probabilities. `patterns` is (channels, components), and `sources` is in microvolts."""
    maps = scalp_maps(patterns, points)
    chances = []
    for first in range(0, len(sources), _COMPONENTS_AT_ONCE):
        some = slice(first, first + _COMPONENTS_AT_ONCE)
        mirrored = maps[some, :, ::-1]
        features = {
            "topo": np.concatenate([maps[some], -maps[some], mirrored, -mirrored]),
            "psds": np.tile(spectra(sources[some], sfreq), (4, 1))[:, None],
            "autocorr": np.tile(autocorrelations(sources[some], sfreq), (4, 1))[:, None],
        }
        inputs = {name: (0.99 * values[:, None]).astype(np.float32) for name, values in features.items()}
        chances.append(_network().run(None, inputs)[0])
    return np.concatenate(chances).astype(float)


def scalp_maps(patterns: Floats, points: Floats) -> Floats:
    """(components, 32, 32): EEGLAB's view from above, interpolated by biharmonic splines, with a peak of 1."""
    radii = np.arctan2(np.hypot(points[:, 0], points[:, 1]), points[:, 2]) / np.pi
    radii *= 0.5 / np.clip(1.02 * radii.max(), 0.5, 1)
    places = radii * np.exp(1j * np.arctan2(points[:, 0], points[:, 1]))  # real part forward, imaginary part right
    axis = np.linspace(-0.5, 0.5, 32)
    grid = axis[:, None] + 1j * axis

    def green(between: Any) -> Floats:
        distances = np.abs(between[..., None] - places)
        return distances**2 * (np.log(np.where(distances > 0, distances, 1)) - 1)

    maps = np.moveaxis(green(grid) @ np.linalg.lstsq(green(places), patterns)[0], -1, 0) * (np.abs(grid) <= 0.5)
    return maps / np.abs(maps).max(axis=(1, 2), keepdims=True)


def spectra(sources: Floats, sfreq: float) -> Floats:
    """(components, 100): the median over seconds of the log power at 1 to 100 Hz, with a peak of 1."""
    taper = np.hamming(int(sfreq))
    n_bins = min(int(sfreq / 2), 100)
    power = np.abs(fft.rfft(_segments(sources, len(taper)) * taper)[..., 1 : n_bins + 1]) ** 2
    median = np.median(power, axis=1) * 2 / (sfreq * np.sum(taper**2))
    if n_bins == int(sfreq / 2):
        median[:, -1] /= 2
    levels = np.pad(20 * np.log10(np.maximum(median, 1e-300)), ((0, 0), (0, 100 - n_bins)), "edge")
    for mains in (49, 59):  # a notch at 50 or 60 Hz is bridged
        flanks = levels[:, [mains - 1, mains + 1]]
        notched = (flanks - levels[:, [mains]] > 5).all(axis=1)
        levels[notched, mains] = flanks[notched].mean(axis=1)
    return levels / np.abs(levels).max(axis=1, keepdims=True)


def autocorrelations(sources: Floats, sfreq: float) -> Floats:
    """(components, 100): at lags of 10 ms to 1 s."""
    length, lags = min(sources.shape[1], int(3 * sfreq)), np.arange(int(sfreq) + 1)
    padded = fft.next_fast_len(length + len(lags), real=True)
    products = fft.irfft((np.abs(fft.rfft(_segments(sources, length), padded)) ** 2).mean(axis=1), padded)[:, lags]
    unbiased = products / (products[:, :1] * np.maximum(length - lags, 1) / length)
    at_100_hz = resample_poly(unbiased, 100, int(sfreq) + (sfreq < 100), axis=1)
    return np.pad(at_100_hz, ((0, 0), (0, 1)), "edge")[:, 1:101]  # below 100 Hz the last lag is missing


def _segments(sources: Floats, length: int) -> Floats:
    """(components, segments, length), overlapping by half."""
    starts = np.ceil(np.arange(0, sources.shape[1] // length * length - length / 2, length / 2)).astype(int)
    return sources[:, starts[:, None] + np.arange(length)]


@cache
def _network() -> Any:
    require_iclabel()
    import onnxruntime

    package = importlib.util.find_spec("mne_icalabel")  # not imported: that would load its GUI and scikit-learn
    assert package is not None and package.origin is not None
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1  # the workers already fill the cores
    weights = Path(package.origin).parent / "iclabel" / "network" / "assets" / "ICLabelNet.onnx"
    return onnxruntime.InferenceSession(str(weights), options, providers=["CPUExecutionProvider"])
