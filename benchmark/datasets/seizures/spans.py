"""From the times of seizures to the spans that count as pre-ictal or inter-ictal. All times are in seconds."""

import math
from collections.abc import Sequence
from typing import NamedTuple

PREICTAL, INTERICTAL = "preictal", "interictal"


class Seizure(NamedTuple):
    onset: float
    end: float

    def shifted(self, seconds: float) -> "Seizure":
        return Seizure(self.onset + seconds, self.end + seconds)


class Margins(NamedTuple):
    """See the keys of `SeizureCorpus`. Infinity reaches as far as the seizures are known."""

    preictal: float
    gap_before: float
    gap_after: float
    interictal_gap: float


class Span(NamedTuple):
    start: float
    stop: float
    label: str
    number: int
    """Of the seizures that begin before it."""


def labelled_spans(
    duration: float, seizures: Sequence[Seizure], margins: Margins, possible: Sequence[Seizure] = ()
) -> list[Span]:
    """The spans of a recording that lasts from 0 to `duration`. Seizures may lie before or after it.

    `possible` ones may be that near or much farther away. They rule labels out, and make nothing pre-ictal.
    """
    seizures, everything = sorted(seizures), [*seizures, *possible]
    unsettled = [(one.onset - margins.gap_before, one.end + margins.gap_after) for one in everything]
    before = max(margins.interictal_gap, margins.preictal + margins.gap_before)
    near = [(one.onset - before, one.end + max(margins.interictal_gap, margins.gap_after)) for one in everything]
    spans, previous = [], -math.inf
    for number, one in enumerate(seizures):
        stop = one.onset - margins.gap_before
        start, previous = max(stop - margins.preictal, previous, 0), one.onset
        spans += [Span(*part, PREICTAL, number) for part in _without(start, min(stop, duration), unsettled)]
    for start, stop in _without(0, duration, near):
        spans.append(Span(start, stop, INTERICTAL, sum(one.onset < start for one in seizures)))
    return sorted(spans)


def _without(start: float, stop: float, holes: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
    parts = []
    for first, last in sorted(holes):
        parts.append((start, min(first, stop)))
        start = max(start, last)
    return [(first, last) for first, last in [*parts, (start, stop)] if first < last]


def merged(seizures: Sequence[Seizure]) -> tuple[Seizure, ...]:
    """Seizures that overlap or touch, as those of several channels do, become one."""
    joined: list[Seizure] = []
    for one in sorted(seizures):
        if joined and one.onset <= joined[-1].end:
            joined[-1] = Seizure(joined[-1].onset, max(joined[-1].end, one.end))
        else:
            joined.append(one)
    return tuple(joined)
