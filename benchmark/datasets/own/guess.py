"""Guesses the paradigm, classes and interval of recordings that come with no dataset file."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from benchmark.datasets.own.assembly import Run
from benchmark.datasets.own.labelling import tally
from benchmark.datasets.readers.contents import Cut
from benchmark.ordering import natural_order

Timeline = Sequence[tuple[float, str, float]]
"""The onset in seconds, text and duration of each event of one run."""

_IMAGERY = {
    "left_hand": r"left(hand|fist)?|handleft",
    "right_hand": r"right(hand|fist)?|handright",
    "feet": r"(both)?(feet|foot)",
    "hands": r"(both)?(hands|fists)",
    "tongue": r"tongue",
}
_ODDBALL = {"NonTarget": r"non?target|standard|frequent", "Target": r"target|oddball|deviant|rare"}
_FEEDBACK = {"Correct": r"correct", "Error": r"error"}
_HOUSEKEEPING = re.compile(r"bad.*|edge.*|boundary|new segment/.*|syncstatus/.*", re.IGNORECASE)
_LONGEST_TRIAL = 10  # seconds; a longer event is a state
_USUAL_TRIAL = 4


@dataclass(frozen=True)
class Guess:
    paradigm: str
    events: dict[str, Any]
    interval: tuple[float, float]
    counts: Counter[str]

    def keys(self) -> dict[str, Any]:
        return {"paradigm": self.paradigm, "events": self.events, "interval": self.interval}

    def __str__(self) -> str:
        classes = ", ".join(name if name == code else f"{name} ({code})" for name, code in self.events.items())
        unused = {text: count for text, count in self.counts.items() if text not in self.events.values()}
        return (
            f"Taken as {self.paradigm} data with the classes {classes}, from {self.interval[0]:g} to "
            f"{self.interval[1]:g} s after each event{f'; not used: {tally(unused, 6)}' if unused else ''}."
        )


def timeline_of(run: Run, source: str | None = None) -> Timeline:
    """The events of one source; by default, of the first that has two kinds of them."""
    if isinstance(run.signal, Cut):
        return [(math.nan, codes[0], 0.0) for codes in run.signal.codes if codes[0]]
    sources = [
        [(mark.sample / run.signal.sfreq, mark.text, mark.duration) for mark in marks if not mark.idle]
        for group in (run.beside, run.signal.marks)
        for name, marks in group.items()
        if source in (None, name)
    ]
    return max(sources, key=lambda events: min(len(_useful(events)), 2), default=[])


def guess(timelines: Sequence[Timeline], context: str = "", paradigm: str | None = None) -> Guess:
    """`context` is text that may name the paradigm, such as a folder's name."""
    counts = Counter(text for events in timelines for _, text, _ in events)
    texts = sorted(_useful([event for events in timelines for event in events]), key=natural_order)
    # What occurs at most once a run marks its start or end, unless each run is one class.
    repeated = [text for text in texts if any(sum(e[1] == text for e in events) > 1 for events in timelines)]
    texts = repeated if len(repeated) > 1 else texts
    is_ssvep = paradigm == "ssvep" or "ssvep" in context.casefold()
    named = {"p300": _recognised(texts, _ODDBALL), "imagery": _recognised(texts, _IMAGERY)}
    named["p300"] = named["p300"] or ({} if named["imagery"] else _recognised(texts, _FEEDBACK))
    named["ssvep"] = _frequencies(texts, is_ssvep)
    kind = next((kind for kind, events in named.items() if len(events) > 1 and paradigm in (None, kind)), None)
    events = named[kind] if kind else {text: text for text in texts}

    used = [sorted(event for event in run if event[1] in events.values()) for run in timelines]
    steps = [step for run in used for step in np.diff([event[0] for event in run]).tolist() if step > 0]
    spacing = float(np.percentile(steps, 10)) if steps else _USUAL_TRIAL
    duration = float(np.median([event[2] for run in used for event in run] or [0]))
    if kind is None and paradigm in (None, "p300") and len(texts) == 2:
        rare, common = sorted(texts, key=counts.__getitem__)
        if counts[common] > 2 * counts[rare] and (paradigm or spacing < 1.5):
            kind, events = "p300", {"NonTarget": common, "Target": rare}
    kind = paradigm or kind or ("ssvep" if is_ssvep else "state" if duration > _LONGEST_TRIAL else "imagery")
    if kind == "ssvep" and not named["ssvep"]:
        events = {f"code_{text}": text for text in texts}  # a class called 2 would be taken for 2 Hz
    if kind == "p300":
        length = 0.8
    else:
        length = duration if 1 <= duration <= _LONGEST_TRIAL else min(spacing, _USUAL_TRIAL)
        length = max(math.floor(round(length * 2, 1)) / 2, 0.5)
    return Guess(kind, events, (0, length), counts)


def _useful(events: Timeline) -> set[str]:
    return {text for _, text, _ in events if not _HOUSEKEEPING.fullmatch(text)}


def _recognised(texts: Sequence[str], names: Mapping[str, str]) -> dict[str, str]:
    """The texts that spell one of the class names which the shipped paradigms use."""
    found: dict[str, str] = {}
    for name, spelling in names.items():
        hits = [
            text for text in texts if re.fullmatch(spelling, re.sub(r"^(comment|stimulus)/|[\s_-]", "", text.lower()))
        ]
        found |= {name: hits[0]} if len(hits) == 1 else {}
    return found


def _frequencies(texts: Sequence[str], is_ssvep: bool) -> dict[str, str]:
    """A bare whole number is a code, unless the data is known to be SSVEP and no code could be a frequency."""
    numbers = {text: re.fullmatch(r"\D*?(\d+(\.\d+)?)[ _]?(hz)?", text.lower()) for text in texts}
    found = {text: number for text, number in numbers.items() if number}
    is_clear = any(number[2] or number[3] for number in found.values())
    events = {number[1]: text for text, number in found.items() if number[3] or text == number[1]}
    if not (is_clear or is_ssvep) or not all(3 < float(name) <= 100 for name in events):
        return {}
    return events | _recognised(texts, {"rest": "rest"}) if len(events) > 1 else {}
