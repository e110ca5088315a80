"""Finds overlapping windows among trials that came cut and have no times, even if each was filtered or scaled alone."""

import numpy as np
from numpy.typing import NDArray

PROBES = 12
_PIECE = (0.08, 0.24)  # of a window: clear of a filter's edge, and inside an overlap of a quarter
_SHORTEST = 12  # samples
_SAME, _ALIKE = 0.97, 0.9  # correlations
_CHANNELS = 8


def probed(count: int) -> NDArray[np.intp]:
    """The trials whose beginning is sought in all others. The steps are uneven, so that they meet no period."""
    return np.sort(np.random.default_rng(0).permutation(count)[:PROBES])


def find_overlaps(data: NDArray[np.float64]) -> NDArray[np.intp]:
    """Pairs of (trials, channels, samples), as rows: a trial, and a `probed` one that begins within it."""
    first, last = (round(share * data.shape[2]) for share in _PIECE)
    if (length := last - first) < _SHORTEST:
        return np.empty((0, 2), np.intp)
    rows = np.unique(np.linspace(0, data.shape[1] - 1, _CHANNELS).astype(int))
    steps = np.nan_to_num(np.diff(data[:, rows], axis=2), posinf=0, neginf=0)  # free of offsets and drift
    lead = steps[:, np.argsort(steps[:PROBES].var(axis=(0, 2)))[len(rows) // 2]]
    size = 1 << lead.shape[1].bit_length()
    spectra, energy = np.fft.rfft(lead, size), np.cumsum(np.pad(lead**2, ((0, 0), (1, 0))), axis=1)
    norms = np.sqrt((energy[:, length:] - energy[:, :-length]).clip(1e-30))
    pairs = []
    for probe in probed(len(data)).tolist():
        piece = lead[probe, first:last] / np.linalg.norm(lead[probe, first:last]).clip(1e-30)
        match = np.fft.irfft(spectra * np.fft.rfft(piece, size).conj(), size)[:, : norms.shape[1]] / norms
        if np.count_nonzero(match[probe] > _ALIKE) > 3:
            continue  # it repeats within itself, as mains or a clean flicker does, and would match anywhere
        for trial in np.flatnonzero(match.max(axis=1) > _SAME).tolist():
            at = int(match[trial].argmax())
            ours, theirs = steps[probe, :, first:last], steps[trial, :, at : at + length]
            scale = (np.linalg.norm(ours, axis=1) * np.linalg.norm(theirs, axis=1)).clip(1e-30)
            # With no shift it is a copy, or a response that every trial has.
            if trial != probe and abs(at - first) > 2 and np.median(np.sum(ours * theirs, axis=1) / scale) > _SAME:
                pairs.append((trial, probe))
    enough = len({probe for _, probe in pairs}) >= 3  # a narrow band can match once by chance
    return np.array(pairs if enough else [], np.intp).reshape(-1, 2)
