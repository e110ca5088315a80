"""Finds events in annotations and in marker channels, and marks the places where time jumps."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from benchmark.datasets.readers.contents import Mark
from benchmark.definitions.tables import as_text

if TYPE_CHECKING:
    import mne

ANNOTATIONS = "annotations"
JOINS = ("boundary", "BAD boundary", "New Segment/", "discontinuity")
"""What EEGLAB, MNE, BrainVision and others call the place where two pieces of a recording were joined."""
GAP = "BAD_gap"
"""The annotation over two neighbouring samples that were not recorded one after the other."""


def marks_of_annotations(raw: "mne.io.BaseRaw") -> list[Mark]:
    found = raw.annotations
    # Onsets count from the start of the acquisition, which is `first_samp` samples before the data.
    samples = np.round(found.onset * raw.info["sfreq"]).astype(int) - raw.first_samp
    return [
        Mark(sample, str(text), duration)
        for sample, text, duration in zip(samples.tolist(), found.description, found.duration.tolist(), strict=True)
        if text != GAP
    ]


def marks_of_steps(values: NDArray[Any], sfreq: float, trials: NDArray[Any] | None = None) -> list[Mark]:
    """One mark wherever a column of codes changes. A code that is held for several samples has a duration.

    A held code starts anew where `trials` changes, or two trials of one class in a row would be one.
    """
    starts, _ = runs_of(values)
    starts = starts if trials is None else np.union1d(starts, runs_of(trials)[0])
    lengths = np.diff(np.r_[starts, len(values)])
    texts = [as_text(value) for value in values[starts].tolist()]
    return [
        Mark(start, text, length / sfreq if length > 1 else 0.0, idle=text == "0")
        for start, text, length in zip(starts.tolist(), texts, lengths.tolist(), strict=True)
        if text not in ("", "nan")
    ]


def marks_of_stimulus(values: NDArray[np.float64], sfreq: float, biosemi: bool = False) -> list[Mark]:
    """As `marks_of_steps`, for a channel that is wired to a trigger port."""
    codes = np.round(np.nan_to_num(values)).astype(np.int64)
    if biosemi:
        codes &= 0xFFFF  # the bits above report the amplifier's state
        if np.all(codes >> 8 == 0xFF):
            codes &= 0xFF  # the upper eight lines are not connected
    starts, lengths = runs_of(codes)
    levels = codes[starts]
    # The lines of a port do not all switch at once: between 0 and a held 3, one sample may read 1.
    for run in np.flatnonzero(lengths[1:-1] == 1) + 1:
        before, passing, after = levels[run - 1 : run + 2]
        settles = max(lengths[run - 1] if before else 0, lengths[run + 1] if after else 0) > 2
        if passing and settles and before != after and passing & ~(before | after) == 0:
            codes[starts[run]] = after
    marks = marks_of_steps(codes, sfreq)
    if not np.any(codes == 0) and np.mean(codes == codes[0]) > 0.5:
        return [mark._replace(idle=mark.text == str(codes[0])) for mark in marks]
    return marks


def runs_of(values: NDArray[Any]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The start and length of each run of equal values."""
    starts = np.flatnonzero(np.r_[True, values[1:] != values[:-1]])
    return starts, np.diff(np.r_[starts, len(values)])


def mark_gaps(raw: "mne.io.BaseRaw", resumes: Sequence[int]) -> list[str]:
    """Annotate a gap before each of these samples, and return a note about them."""
    inside = sorted({int(sample) for sample in resumes if 0 < sample < raw.n_times})
    if not inside:
        return []
    sfreq = raw.info["sfreq"]
    raw.annotations.append((np.array(inside) - 1 + raw.first_samp) / sfreq, 1 / sfreq, GAP)
    return [f"The recording has {len(inside)} gap(s) in time, the first {inside[0] / sfreq:.1f} s into the data."]


def gaps_in(raw: "mne.io.BaseRaw") -> NDArray[np.intp]:
    """The first sample after each gap, in order."""
    found = raw.annotations
    onsets = found.onset[np.array([text == GAP for text in found.description], dtype=bool)]
    return np.sort(np.round(onsets * raw.info["sfreq"]).astype(np.intp) - raw.first_samp + 1)
