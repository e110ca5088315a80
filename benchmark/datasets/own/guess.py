"""Guesses the paradigm, classes and interval of recordings that come with no dataset file."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from benchmark.datasets.own.assembly import Run
from benchmark.datasets.own.labelling import codes_of, tally
from benchmark.datasets.readers.contents import Cut, Mark
from benchmark.datasets.readers.naming import is_named
from benchmark.definitions.text import name_key
from benchmark.ordering import natural_order

Timeline = Sequence[tuple[float, str, float]]
"""The onset in seconds, text and duration of each event of one run."""

# The numbers are the codes that GDF and OpenViBE define.
_IMAGERY = {
    "left_hand": r"left(hand|fist)?|handleft|769",
    "right_hand": r"right(hand|fist)?|handright|770",
    "feet": r"(both)?(feet|foot)|771",
    "hands": r"(both)?(hands|fists)",
    "tongue": r"tongue|772",
}
_ODDBALL = {"NonTarget": r"non?target|standard|frequent|33286", "Target": r"target|oddball|deviant|rare|33285"}
_FEEDBACK = {"Correct": r"correct", "Error": r"error"}
_EYES = {"open": r"(eyes?)?open(ed)?", "closed": r"(eyes?)?closed?"}
_OTHER_CLASSES = {"other": r"rest|relax(ed)?|idle|neutral|baseline|focus(ed)?|concentrat\w*|up|down|\d+(\.\d+)?hz"}
_HOUSEKEEPING = re.compile(
    r"(bad|edge)([\W_].*)?|boundary|discontinuity|new segment/.*|syncstatus/.*|/muse/.*|nan", re.IGNORECASE
)
_LONGEST_TRIAL = 10  # seconds; a longer event is a state
_USUAL_TRIAL = 4
_PULSE = 0.2  # seconds; the longest that a trigger is held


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
        unused = {text: count for text, count in self.counts.items() if text not in codes_of(self.events)}
        return (
            f"Taken as {self.paradigm} data with the classes {classes}, from {self.interval[0]:g} to "
            f"{self.interval[1]:g} s after each event{f'; not used: {tally(unused, 6)}' if unused else ''}."
        )


def timeline_of(run: Run, source: str | None = None) -> Timeline:
    """The events of one source; by default, of the first that has two kinds of them."""
    signal = run.signal
    field = next((name for name in signal.fields if source and is_named(name, [source])), None)
    if isinstance(signal, Cut):
        texts = signal.fields[field] if field else [codes[0] for codes in signal.codes]
        return [(math.nan, text, 0.0) for text in texts if text]
    sources = [
        [(mark.sample / signal.sfreq, mark.text, mark.duration) for mark in _meant(marks)]
        for group in ([{field: signal.fields[field]}] if field else [run.beside, signal.marks])
        for name, marks in group.items()
        if source is None or is_named(name, [source])
    ]
    return max(sources, key=lambda events: min(len(useful(events)), 2), default=[])


def _meant(marks: list[Mark]) -> list[Mark]:
    """In a column that holds 0 and one other code for long stretches, 0 is a class too."""
    held = [mark for mark in marks if not mark.idle]
    is_switch = len({mark.text for mark in held}) == 1 and np.median([mark.duration for mark in held]) > _PULSE
    return marks if is_switch else held


def guess(timelines: Sequence[Timeline], context: str = "", paradigm: str | None = None) -> Guess:
    """`context` is text that may name the paradigm, such as a folder's name."""
    counts = Counter(text for events in timelines for _, text, _ in events)
    # Texts that differ only in letter case or width are one class, under the commonest spelling.
    usual = {name_key(text): text for text, _ in reversed(counts.most_common())}
    timelines = [[(onset, usual[name_key(text)], length) for onset, text, length in run] for run in timelines]
    texts = sorted(useful([event for events in timelines for event in events]), key=natural_order)
    # What occurs at most once a run marks its start or end, unless each run is one class.
    repeated = [text for text in texts if any(sum(e[1] == text for e in events) > 1 for events in timelines)]
    texts = repeated if len(repeated) > 1 else texts
    is_ssvep = paradigm == "ssvep" or "ssvep" in context.casefold()
    named = {"p300": _recognised(texts, _ODDBALL), "imagery": _recognised(texts, _IMAGERY)}
    named["p300"] = named["p300"] or ({} if named["imagery"] else _recognised(texts, _FEEDBACK))
    named["state"] = _recognised(texts, _EYES)
    named["ssvep"] = _frequencies(texts, is_ssvep)
    kind = next((kind for kind, events in named.items() if len(events) > 1 and paradigm in (None, kind)), None)
    events = named[kind] if kind else {text: text for text in texts}

    used = [sorted(event for event in run if event[1] in events.values()) for run in timelines]
    steps = [step for run in used for step in np.diff([event[0] for event in run]).tolist() if step > 0]
    spacing = float(np.percentile(steps, 10)) if steps else _USUAL_TRIAL
    duration = float(np.median([event[2] for run in used for event in run] or [0]))
    is_switch = len(texts) == 2 and "0" in texts and duration > _PULSE and spacing < 1.05 * duration
    if kind is None and not is_switch and paradigm in (None, "p300") and len(texts) == 2:
        rare, common = sorted(texts, key=counts.__getitem__)
        if counts[common] > 2 * counts[rare] and (paradigm or spacing < 1.5):
            kind, events = "p300", {"NonTarget": common, "Target": rare}
    kind = (
        paradigm or kind or ("ssvep" if is_ssvep else "state" if duration > _LONGEST_TRIAL or is_switch else "imagery")
    )
    if kind == "ssvep" and not named["ssvep"]:
        events = {f"code_{text}": text for text in texts}  # a class called 2 would be taken for 2 Hz
    if kind == "p300":
        length = 0.8
    else:
        length = duration if 1 <= duration <= _LONGEST_TRIAL else min(spacing, _USUAL_TRIAL)
        length = max(math.floor(round(length * 2, 1)) / 2, 0.5)
    spellings = {name: [text for text in counts if usual[name_key(text)] == code] for name, code in events.items()}
    return Guess(
        kind, {name: same if len(same) > 1 else same[0] for name, same in spellings.items()}, (0, length), counts
    )


def useful(events: Timeline) -> set[str]:
    """The texts that may be classes. `bad_outcome` is one if there is also a `good_outcome`."""
    texts = {text for _, text, _ in events}
    plain = {text for text in texts if not _HOUSEKEEPING.fullmatch(text)}
    endings = {re.sub(r"^[^\W_]*", "", text).lower() or text.lower() for text in plain}
    return plain | {
        text for text in texts if text.lower().startswith("bad") and (text[3:].lower() or "good") in endings
    }


def names_a_class(text: str) -> bool:
    return any(_recognised([text], names) for names in (_IMAGERY, _ODDBALL, _EYES, _OTHER_CLASSES))


def usual_name(text: str) -> str:
    """The name by which the shipped paradigms know a class, else the text itself."""
    return next(iter(_recognised([text], _IMAGERY | _ODDBALL)), text)


def _recognised(texts: Sequence[str], names: Mapping[str, str]) -> dict[str, str]:
    """The texts that spell one of the class names which the shipped paradigms use."""
    found: dict[str, str] = {}
    for name, spelling in names.items():
        hits = [
            text for text in texts if re.fullmatch(spelling, re.sub(r"^(comment|stimulus)/|[\s_-]", "", name_key(text)))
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
