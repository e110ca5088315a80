"""Brings any set of electrodes to the target channels."""

from collections.abc import Sequence

import numpy as np

from benchmark.cleaning.channels import all_electrodes, positions
from benchmark.cleaning.signals import Floats, Signals
from benchmark.cleaning.steps.spline import spline_kernel, spline_weights


def to_targets(signals: Signals, targets: Sequence[str], method: str) -> Floats:
    """(targets, samples). A target that is missing is restored from all channels, or is 0 if `method` is "zero"."""
    present = np.array([name in signals.names for name in targets])
    missing = [name for name in targets if name not in signals.names]
    result = np.zeros((len(targets), signals.data.shape[1]))
    result[present] = signals.data[[signals.names.index(name) for name in targets if name in signals.names]]
    if missing and method != "zero":
        weights = {"spline": _by_spline, "minimum-norm": _by_minimum_norm}[method]
        result[~present] = weights([*signals.names, *missing], len(signals.names)) @ signals.data
    return result


def head_centre(points: Floats) -> Floats:
    """The centre of the sphere through the electrodes, without those on the face. A few do not fix a sphere."""
    scalp = points[(points[:, 2] >= -1e-6) | (points[:, 1] <= 1e-6)]
    if len(scalp) <= 10 or np.linalg.svd(scalp - scalp.mean(axis=0), compute_uv=False)[-1] < 0.01 * len(scalp) ** 0.5:
        return head_centre(positions(all_electrodes()))
    return np.linalg.lstsq(np.column_stack([2 * scalp, np.ones(len(scalp))]), (scalp**2).sum(axis=1))[0][:3]


def _by_spline(names: list[str], n_known: int) -> Floats:
    points = positions(names)
    kernel = spline_kernel(points - head_centre(points))
    return spline_weights(kernel[:n_known, :n_known], kernel[:n_known, n_known:])


def _by_minimum_norm(names: list[str], n_known: int) -> Floats:
    """MNE's field mapping is linear, so its result for an identity matrix is its matrix of weights."""
    import mne

    points = positions(names)
    probe = mne.io.RawArray(np.eye(len(names), n_known), mne.create_info(names, 1.0, "eeg"), verbose="error")
    montage = mne.channels.make_dig_montage(dict(zip(names, points, strict=True)), coord_frame="head")
    probe.set_montage(montage, verbose="error")
    probe.info["bads"] = names[n_known:]
    probe.interpolate_bads(method={"eeg": "MNE"}, origin=tuple(head_centre(points)), verbose="error")
    return probe.get_data()[n_known:]
