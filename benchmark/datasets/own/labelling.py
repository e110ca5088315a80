"""Gives classes to the marks of a file, by the `events` of a dataset."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Self

from benchmark.datasets.readers.contents import Mark
from benchmark.datasets.readers.marks import JOINS
from benchmark.datasets.readers.naming import fits, is_named
from benchmark.datasets.recording import Event
from benchmark.definitions.tables import as_text
from benchmark.definitions.text import narrow
from benchmark.errors import InputError
from benchmark.ordering import natural_order

Codes = dict[str, str]
"""Code or text: its class."""

_BRAINVISION = re.compile(r"(stimulus|response|comment|event|optic|syncstatus|marker)/(.*)")


class Picked(NamedTuple):
    marks: list[Mark]
    """All of the source's."""
    events: list[Event]


class Unused(str):
    """A note about the events that are no class. It has no file and no counts, so that it is told once."""

    counts: Counter[str]

    @classmethod
    def of(cls, dataset: str, counts: Counter[str]) -> Self:
        texts = [repr(text[:40]) for text in sorted(counts, key=natural_order)]
        listed = ", ".join(texts[:3]) + " and others" * (len(texts) > 3)
        note = cls(f"{dataset}: The events {listed} have no class and are not used. `benchmark check` counts them.")
        note.counts = counts
        return note


def codes_of(events: Mapping[str, Any]) -> Codes:
    """Raises a ValueError if the mapping of a dataset file cannot be right."""
    codes: Codes = {}
    for name, given in events.items():
        for code in given if isinstance(given, list | tuple) and given else [given]:
            if not isinstance(code, str | int | float) or code == "":
                raise ValueError(f"{name!r} needs a code, a text or a list of them, as in {{left: 1, right: [2, 3]}}")
            if codes.setdefault(as_text(code), name) != name:
                raise ValueError(f"{codes[as_text(code)]!r} and {name!r} share the code {code!r}. Give each its own")
    return codes


def classes_of(texts: Iterable[str], codes: Codes) -> dict[str, str]:
    """The class of each text that has one. An exact match shuts out the looser ones of the same code."""
    distinct, spelled = sorted(set(texts)), {_exact(code): name for code, name in codes.items()}
    found = {text: codes.get(as_text(text), spelled[_exact(text)]) for text in distinct if _exact(text) in spelled}
    exact = set(map(_exact, found))
    for code, name in codes.items():
        if _exact(code) in exact:
            continue
        rest = [text for text in distinct if _exact(text) not in exact]
        if "*" in code:
            hits = [text for text in rest if fits(_plain(code), _plain(text))]
        else:
            hits = [text for text in rest if _plain(code) in _spellings(text)]
            if len(set(map(_plain, hits))) > 1:
                raise InputError(
                    f"the code {code!r} could be {' or '.join(map(repr, hits))}. Write the full text under 'events'."
                )
        for text in hits:
            if found.setdefault(text, name) != name:
                raise InputError(f"the event {text!r} fits both {found[text]!r} and {name!r}. Correct 'events'.")
    return found


def pick_events(sources: Sequence[Mapping[str, list[Mark]]], codes: Codes, wanted: str | None) -> Picked:
    """The source that has the most classes, and its events. `sources` come in groups, and an earlier group wins."""
    if wanted:
        chosen = [{name: marks for name, marks in group.items() if is_named(name, [wanted])} for group in sources]
        if not any(chosen) and wanted.casefold() != "annotations":
            present = ", ".join(name for group in sources for name in group) or "none"
            raise InputError(f"has no source of events called {wanted!r}; it has {present}. Correct 'events_from'.")
        sources = chosen
    for group in sources:
        found = {name: events for name, marks in group.items() if (events := _events(marks, codes))}
        if not found:
            continue
        best = max(found, key=lambda name: len({event.name for event in found[name]}))
        for name, events in found.items():
            if not _is_part_of(events, found[best]):
                raise InputError(
                    f"both {best!r} and {name!r} hold the codes of 'events', and they disagree. "
                    "Name the right one with 'events_from'."
                )
        return Picked(group[best], found[best])
    return Picked([], [])


def unused_marks(sources: Iterable[list[Mark]], picked: Picked, codes: Codes) -> Counter[str]:
    """The marks that gave no event. One that only repeats a mark of the picked source does not count."""
    classes = classes_of((mark.text for mark in picked.marks), codes)
    near = {mark.sample + shift for mark in picked.marks for shift in (-1, 0, 1) if not mark.idle}
    others = [mark for marks in sources if marks is not picked.marks for mark in marks if mark.sample not in near]
    unused = [*(mark for mark in picked.marks if mark.text not in classes), *others]
    return counted(mark for mark in unused if mark.text not in JOINS and not is_bad_span(mark.text))


def is_bad_span(text: str) -> bool:
    """By MNE's convention."""
    return text.lower().startswith("bad")


def near_misses(texts: Iterable[str], codes: Codes) -> list[str]:
    """Texts that got no class, but differ from a code only as a typing slip would."""
    slips = {text for text in texts if _plain(text).rstrip(".") in map(_plain, codes)}
    return sorted(slips.difference(classes_of(slips, codes)))


def counted(marks: Iterable[Mark]) -> Counter[str]:
    return Counter(mark.text for mark in marks if not mark.idle)


def tally(counts: Mapping[str, int], most: int = 15) -> str:
    texts = sorted(sorted(counts, key=lambda text: -counts[text])[:most], key=natural_order)
    return ", ".join(f"{text[:40]!r} x{counts[text]}" for text in texts) + (", ..." if len(counts) > most else "")


def _events(marks: list[Mark], codes: Codes) -> list[Event]:
    classes = classes_of((mark.text for mark in marks), codes)
    events = [Event(mark.sample, classes[mark.text], mark.duration) for mark in marks if mark.text in classes]
    return sorted(events, key=lambda event: event.sample)


def _is_part_of(events: list[Event], others: list[Event]) -> bool:
    """Two records of one event may round to neighbouring samples."""
    near = {(event.sample + shift, event.name) for event in others for shift in (-1, 0, 1)}
    return all((event.sample, event.name) in near for event in events)


def _exact(text: str) -> str:
    return as_text(narrow(text).replace("\xa0", " "))


def _plain(text: str) -> str:
    text = " ".join(_exact(text).casefold().split())
    return str(int(text)) if text.isdecimal() else re.sub(r"\b([sr]) (?=\d+$)", r"\1", text)


def _spellings(text: str) -> set[str]:
    """BrainVision's `Stimulus/S  1` is also `S  1` and `1`. Its `Response/R  1` is never `1`."""
    names = {_plain(text)}
    kind, rest = "stimulus", _plain(text)
    if found := _BRAINVISION.fullmatch(rest):
        kind, rest = found[1], _plain(found[2])
        names |= {rest} if kind != "response" or not rest.isdecimal() else set()
    if kind == "stimulus" and re.fullmatch(r"s\d+", rest):
        names.add(_plain(rest[1:]))
    return names
