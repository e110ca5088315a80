"""Joins the trials of several runs, subjects or datasets. Channels are matched by name and samples by their time from
the event, never by position."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from benchmark.datasets.channels import match_channels
from benchmark.errors import InputError, Unsuitable
from benchmark.paradigms.info import is_rereferenced, resampled, with_channels
from benchmark.paradigms.trials import Origins, Trials

_ROUNDING_SAMPLES = 2  # by which equal windows can differ after resampling from different rates


def check_size(n_bytes: int, what: str) -> None:
    """Refuse a set of trials before it exhausts the memory."""
    text = os.environ.get("BENCHMARK_MAX_TRIALS_GB") or "16"
    try:
        limit = float(text)
    except ValueError:
        raise InputError(f"BENCHMARK_MAX_TRIALS_GB is {text!r}. Set it to a number of gigabytes, such as 32.") from None
    if n_bytes > limit * 1e9:
        raise InputError(
            f"{what}: the trials need about {n_bytes / 1e9:.3g} GB of memory, over the limit of {limit:g} GB. Use "
            "'resample', a shorter 'window' or fewer 'channels' or subjects, or raise BENCHMARK_MAX_TRIALS_GB."
        )


def resample(data: NDArray[np.float64], sfreq: float, target: float | None, axis: int = -1) -> NDArray[np.float64]:
    """As `mne.Epochs.resample` does."""
    if target is None or np.isclose(target, sfreq, rtol=1e-6, atol=0):
        return data
    import mne

    return np.asarray(mne.filter.resample(data, target, sfreq, npad="auto", pad="edge", axis=axis, verbose="error"))


@dataclass(frozen=True)
class Layout:
    """What decides whether sets of trials can be joined."""

    source: str
    channels: tuple[str, ...]
    left_out: tuple[str, ...]
    sfreq: float
    span: tuple[float, float]
    """Of the first and last sample, in seconds from the event."""
    rereferenced: bool

    @classmethod
    def of(cls, trials: Trials) -> "Layout":
        span = trials.tmin, trials.tmin + (trials.data.shape[2] - 1) / trials.sfreq
        return cls(trials.source, trials.channels, trials.left_out, trials.sfreq, span, is_rereferenced(trials.info))


def join_trials(parts: Sequence[Trials], intersect: bool, trim: bool) -> Trials:
    """`intersect` keeps the common channels, and `trim` evens out the rounding of resampled windows."""
    first = parts[0]
    for other in parts:
        if not np.isclose(other.sfreq, first.sfreq, rtol=1e-6, atol=0):
            raise InputError(
                f"{first.source} is sampled at {first.sfreq:g} Hz and {other.source} at {other.sfreq:g} Hz. "
                f"Add 'resample: {min(first.sfreq, other.sfreq):g}' to the paradigm."
            )
        if abs(other.data.shape[2] - first.data.shape[2]) > _ROUNDING_SAMPLES * trim:
            raise InputError(
                f"The trials of {first.source} have {first.data.shape[2]} samples and those of {other.source} "
                f"{other.data.shape[2]}. Give the paradigm a 'window' that fits both."
            )
        if other.facts != first.facts or other.data.shape[3:] != first.data.shape[3:]:
            raise Unsuitable(f"{first.source} and {other.source} differ in their stimuli or bands. Run them apart.")
    channels, notes = common_channels(list(map(Layout.of, parts)), intersect)
    length = min(part.data.shape[2] for part in parts)
    parts = [only_channels(part, channels) for part in parts]
    arrays = [part.data[:, :, :length] for part in parts]
    marked = {name for part in parts for name in (part.info or {}).get("bads", ())}
    return replace(
        parts[0],
        data=np.ascontiguousarray(arrays[0] if len(arrays) == 1 else np.concatenate(arrays)),
        origins=Origins.join([part.origins for part in parts]),
        info=parts[0].info and parts[0].info | {"bads": [name for name in channels if name in marked]},
        left_out=tuple(dict.fromkeys(name for part in parts for name in part.left_out)),
        notes=(*(note for part in parts for note in part.notes), *notes),
    )


def only_channels(trials: Trials, channels: tuple[str, ...]) -> Trials:
    if trials.channels == channels:
        return trials
    picks = [index for index in match_channels(channels, trials.channels) if index is not None]
    info = trials.info and with_channels(trials.info, picks, channels)
    return replace(trials, data=trials.data[:, picks], channels=channels, info=info)


def common_channels(layouts: Sequence[Layout], intersect: bool) -> tuple[tuple[str, ...], list[str]]:
    """The channels of the first that all have, and notes. Without `intersect` only bad channels may be missing."""
    first, notes = layouts[0], []
    common, bad = first.channels, list(dict.fromkeys(name for one in layouts for name in one.left_out))
    for one in [one for one in layouts if one.channels != first.channels]:
        found = match_channels(common, one.channels)
        lacking = [name for name, index in zip(common, found, strict=True) if index is None]
        differing = lacking + [name for index, name in enumerate(one.channels) if index not in found]
        unexplained = [
            name for name, index in zip(differing, match_channels(differing, bad), strict=True) if index is None
        ]
        if unexplained and not intersect:
            raise InputError(
                f"{first.source} and {one.source} differ in the channels {', '.join(unexplained)}. "
                "Add 'channels: common' to the paradigm, or list the channels to use."
            )
        common = tuple(name for name in common if name not in lacking)
        if not common:
            raise Unsuitable(f"{one.source} shares no good channel with the recordings before it. Run them apart.")
    if any(len(one.channels) > len(common) for one in layouts):
        why = f" Bad in one of them, and so left out of all: {', '.join(bad)}." * bool(bad)
        notes.append(f"{first.source} and the recordings joined with it: only {len(common)} channels are common.{why}")
    if other := next((one for one in layouts if one.rereferenced != first.rereferenced), None):
        notes.append(f"Of {first.source} and {other.source}, only one was re-referenced. They were joined as they are.")
    return common, notes


def common_span(layouts: Sequence[Layout], by_event: bool) -> tuple[list[tuple[float, float]], list[str]]:
    """The times that each of several datasets contributes, in seconds from its event, and a note if any loses some."""
    spans = [one.span for one in layouts]
    shortest, rate = min(stop - start for start, stop in spans), min(one.sfreq for one in layouts)
    latest = max(layouts, key=lambda one: one.span[0])
    earliest = min(layouts, key=lambda one: one.span[1])
    shared = latest.span[0], earliest.span[1]
    other_way = "If their events mark different moments, give the evaluation 'align: interval'."
    if by_event and shared[1] - shared[0] < shortest / 2:
        each = (f"{one.source} span {one.span[0]:g} to {one.span[1]:g} s" for one in (earliest, latest))
        raise Unsuitable(
            f"from the event, the trials of {', and those of '.join(each)}, which is too little in common. {other_way}"
        )
    kept = [shared if by_event else (start, start + shortest) for start, _ in spans]
    starts_differ, ends_differ = np.ptp(spans, axis=0) > _ROUNDING_SAMPLES / rate
    if not by_event:
        return kept, [
            f"The datasets were joined on the first {shortest:.3g} s of their trials, whatever their times from the "
            "event."
        ]
    note = (
        f"The datasets were joined on the times that they share: {shared[0]:.3g} to {shared[1]:.3g} s from the event."
    )
    return kept, [f"{note} {other_way}" if starts_differ else note] * bool(starts_differ or ends_differ)


def align_datasets(parts: Sequence[Trials], by_event: bool) -> list[Trials]:
    """At the lowest rate among them, and on the same times."""
    rate, aligned = min(part.sfreq for part in parts), []
    for part, (start, _) in zip(parts, common_span(list(map(Layout.of, parts)), by_event)[0], strict=True):
        first = round((start - part.tmin) * part.sfreq)
        data = resample(part.data[:, :, first:], part.sfreq, rate, axis=2)
        info = part.info and resampled(part.info, rate)
        aligned.append(replace(part, data=data, sfreq=rate, tmin=part.tmin + first / part.sfreq, info=info))
    length = min(part.data.shape[2] for part in aligned)
    return [replace(part, data=part.data[:, :, :length]) for part in aligned]
