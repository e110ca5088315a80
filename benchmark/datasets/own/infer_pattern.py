"""Works out a pattern such as `S{subject}/S{subject}R{run}.edf` from the paths of recordings."""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile
from pathlib import Path

from benchmark.datasets.own.guess import names_a_class
from benchmark.datasets.own.pattern import find
from benchmark.datasets.readers.formats import stem_of, suffix_of

_KEYWORDS = {
    "session": r"ses|sess|session|day|visit",
    "run": r"run|r|block",
    "subject": r"sub|subj|subject|s|p|participant|patient|user|vp|id",
}
_MOST_CLASSES = 40
_TOKEN = re.compile(r"\d+|[^\W\d_]+|[\W_]+")


def infer_pattern(folder: Path, paths: Sequence[Path]) -> str:
    """A pattern under `folder` that matches all the `paths`, which share one suffix."""
    suffix = suffix_of(paths[0])
    rows = [(*path.relative_to(folder).parts[:-1], stem_of(path)) for path in paths]
    if len(set(map(len, rows))) > 1:
        return f"{'{subject}/' if min(map(len, rows)) > 1 else ''}**/*{suffix}"
    levels = list(zip(*rows, strict=True))
    taken: dict[str, Sequence[str]] = {}
    parts = [_by_keywords(names, taken) for names in levels]
    for at, names in enumerate(levels):
        is_file = at == len(levels) - 1
        free = [name for name in ("subject", "session")[: 1 if is_file else 2] if name not in taken]
        if parts[at] is None and free and len(set(names)) > 1 and not (is_file and _are_dated(names)):
            taken[free[0]] = names
            parts[at] = _first_difference(names, free[0]) if is_file else f"{{{free[0]}}}"
        parts[at] = parts[at] or (names[0] if len(set(names)) == 1 and not is_file else "*")
    pattern = "/".join(map(str, parts)) + suffix
    if "subject" not in taken and re.search(r"\*.*\{", pattern):
        pattern = pattern.replace("*", "{subject}", 1)  # as in anna_run1
    if {path for path, _ in find(folder, pattern)} >= set(paths):
        return pattern
    return "/".join(["{subject}", *["*"] * (len(levels) - 1)]) + suffix


def infer_event_pattern(folder: Path, paths: Sequence[Path]) -> str | None:
    """As `infer_pattern`, with {event} where a folder or a word of the file names seems to give the class."""
    rows = [(*path.relative_to(folder).parts[:-1], stem_of(path)) for path in paths]
    if len(set(map(len, rows))) > 1:
        return None
    *folders, stems = zip(*rows, strict=True)
    candidates: list[tuple[int, Sequence[str], str]] = [
        (at, names, "{event}") for at, names in enumerate(folders) if not _by_keywords(names, {})
    ]
    candidates += [(len(folders), *found) for found in _words_that_differ(stems)]
    # A class has a name that is known, or else many files.
    candidates = [one for one in candidates if 1 < len(set(one[1])) <= _MOST_CLASSES]
    known = [one for one in candidates if any(map(names_a_class, set(one[1])))]
    for level, events, part in known[::-1] or [one for one in candidates[::-1] if 3 * len(set(one[1])) <= len(paths)]:
        taken: dict[str, Sequence[str]] = {}
        parts = [_by_keywords(names, taken) if at != level else part for at, names in enumerate([*folders, stems])]
        for at, names in enumerate([*folders, stems]):
            free = [name for name in ("subject", "session") if f"{{{name}}}" not in "".join(filter(None, parts))]
            is_varied = len(set(names)) > 1
            is_file = at == len(folders)
            parts[at] = parts[at] or (
                f"{{{free[0]}}}" if free and is_varied and not is_file else "*" if is_varied else names[0]
            )
        pattern = "/".join(map(str, parts)) + suffix_of(paths[0])
        found = {path: fields.get("event") for path, fields in find(folder, pattern)}
        if all(found.get(path) == event for path, event in zip(paths, events, strict=True)):
            return pattern
        if level == len(folders):  # no pattern ends the class where it ends, so it takes the rest of the name
            return pattern[: pattern.index("{event}")] + "{event}" + suffix_of(paths[0])
    return None


def _words_that_differ(stems: Sequence[str]) -> Iterator[tuple[list[str], str]]:
    """Each run of words between numbers in which the names differ, and the names' pattern with {event} there."""
    columns = list(zip(*(re.split(r"(\d+(?!\d*(?:\.\d+)?_?[Hh]z)(?![Hh]z))", stem) for stem in stems), strict=False))
    pieces, word = [], ""
    for at, column in enumerate(columns):
        kind = next((kind for kind, words in _KEYWORDS.items() if re.fullmatch(words, word)), None)
        is_same = len(set(column)) == 1
        pieces.append(f"{{{kind}}}" if at % 2 and kind else column[0] if is_same else "*")
        word = re.sub(r".*[\W_]", "", column[0].casefold().rstrip("_-. ")) if is_same else ""
    for at, column in list(enumerate(columns))[::2]:
        head = re.sub(r"[^\W_]*$", "", common_start(column))
        tail = re.sub(r"^[^\W_]*", "", common_start([text[len(head) :][::-1] for text in column])[::-1])
        events = [text[len(head) : len(text) - len(tail)] for text in column]
        if all(events):
            rest = "".join(pieces[at + 1 :]) + "*" * any(len(re.findall(r"\d+", s)) > len(columns) // 2 for s in stems)
            if at + 1 < len(pieces) and re.fullmatch(_KEYWORDS["subject"], tail.strip("_-. ").casefold()):
                rest = "{subject}" + rest.removeprefix(pieces[at + 1])
            yield events, re.sub(r"\*+", "*", "".join([*pieces[:at], head, "{event}", tail, rest]))


def common_start(texts: Sequence[str]) -> str:
    return "".join(same[0] for same in takewhile(lambda letters: len(set(letters)) == 1, zip(*texts, strict=False)))


def _columns(names: Sequence[str]) -> list[tuple[str, ...]]:
    """The words, numbers and punctuation of the names, position by position, as far as all have one."""
    return list(zip(*map(_TOKEN.findall, names), strict=False))


def _by_keywords(names: Sequence[str], taken: dict[str, Sequence[str]]) -> str | None:
    """The pattern of names in which a word such as `sub` or `run` announces a number. Adds to `taken`."""
    pieces: list[str] = []
    word, end = "", 0
    for column in _columns(names):
        is_same = len({token.casefold() for token in column}) == 1
        kind = next((kind for kind, words in _KEYWORDS.items() if re.fullmatch(words, word)), None)
        if kind == "subject" and len(word) == 1 and taken.get(kind, column) != column:
            kind = "session" if word == "s" else None  # as in P01/S2
        if all(map(str.isdecimal, column)) and kind and taken.setdefault(kind, column) == column:
            pieces.append(f"{{{kind}}}")
            end = len(pieces)
        elif all(map(str.isdecimal, column)) and taken.get("subject") == column:
            pieces.append("{subject}")
        else:
            pieces.append(column[0] if is_same else "*")
        word = word if is_same and not column[0].isalnum() else column[0].casefold() if is_same else ""
    if not end:
        return None
    is_whole = end == len(pieces) and all(len(_TOKEN.findall(name)) == end for name in names)
    return "".join(pieces[:end]) + ("" if is_whole else "*")


def _first_difference(names: Sequence[str], kind: str) -> str:
    """The first word or number in which file names differ becomes the placeholder."""
    columns = _columns(names)
    at = next((at for at, column in enumerate(columns) if len(set(column)) > 1), None)
    if at is None or not any(re.search(r"[\d_]", name) for name in names):
        return f"{{{kind}}}"
    return "".join(column[0] for column in columns[:at]) + f"{{{kind}}}*"


def _are_dated(names: Sequence[str]) -> bool:
    return all(re.match(r"\D*(19|20)\d\d\W?\d\d\W?\d\d", name) for name in names) and (
        len({re.split(r"\d", name)[0] for name in names}) == 1
    )
