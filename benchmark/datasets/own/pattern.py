"""Finds files by a pattern such as `subject{subject}/*.edf`, and reads the placeholders from their paths."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from pathlib import Path

from benchmark.errors import suggest

PLACEHOLDERS = ("subject", "session", "run", "event")

_TOKEN = re.compile(r"(\{\w*\}|\*+|\?)")
# Where no fixed text ends a placeholder, it takes one whole number or word: `{subject}*` on `01run2` gives `01`.
_WORD = r"(?>\d+|[^\W\d_]+\d*)"


def check_pattern(pattern: str, allowed: tuple[str, ...] = PLACEHOLDERS) -> str:
    """Raises a ValueError for a placeholder that is not allowed."""
    for name in re.findall(r"\{(\w*)\}", pattern):
        if name not in allowed:
            raise ValueError(f"{{{name}}} is not a placeholder. {suggest(name, allowed)}".rstrip("."))
    if not pattern.strip():
        raise ValueError("the pattern is empty. Write one such as 'subject{subject}/*.edf'")
    return pattern


def split_pattern(pattern: str) -> tuple[Path, list[str]]:
    """The folder that the pattern starts with, and the parts after it."""
    parts = pattern.replace("\\", "/").split("/")
    fixed = next((at for at, part in enumerate(parts) if _TOKEN.search(part)), len(parts) - 1)
    start = "/".join(parts[:fixed]) + "/" if fixed else "."
    return Path(start).expanduser(), [part for part in parts[fixed:] if part]


def find(root: Path, pattern: str, known: Mapping[str, str] | None = None) -> Iterator[tuple[Path, dict[str, str]]]:
    """Each matching path with its placeholders. Letter case is ignored, and only `*`, `**` and `?` are wildcards."""
    start, parts = split_pattern(pattern)
    if (root / start).is_dir():
        return _walk(root / start, parts, {}, known or {})
    # The folder may differ from the pattern in letter case, or in how its accents are encoded.
    below = start.parts[1:] if start.anchor else start.parts
    return _walk(root / start.anchor, [*below, *parts], {}, known or {})


def _walk(
    path: Path, parts: list[str], fields: dict[str, str], known: Mapping[str, str]
) -> Iterator[tuple[Path, dict[str, str]]]:
    if not parts:
        yield path, fields
        return
    if not path.is_dir():
        return
    if parts[0] == "..":
        yield from _walk(path / "..", parts[1:], fields, known)
        return
    children = [child for child in path.iterdir() if not child.name.startswith(".") or parts[0].startswith(".")]
    if parts[0] == "**":
        yield from _walk(path, parts[1:] or ["*"], fields, known)
        for child in children:
            if not child.is_symlink():
                yield from _walk(child, parts, fields, known)
        return
    fitting = _regex(parts[0], fields)
    for child in children:
        if found := fitting.fullmatch(unicodedata.normalize("NFC", child.name)):
            more = fields | found.groupdict()
            if all(more.get(name, value) == value for name, value in known.items()):
                yield from _walk(child, parts[1:], more, known)


def _regex(part: str, fields: Mapping[str, str]) -> re.Pattern[str]:
    tokens = [token for token in _TOKEN.split(unicodedata.normalize("NFC", part)) if token]
    pieces, named = [], set()
    for token, following in zip(tokens, [*tokens[1:], ""], strict=True):
        is_open = bool(_TOKEN.fullmatch(following))
        name = token[1:-1]
        if not _TOKEN.fullmatch(token):
            pieces.append(re.escape(token))
        elif not token.startswith("{"):
            pieces.append("." if token == "?" else ".*?" if is_open else ".*")
        elif name in fields:
            value = fields[name]
            pieces.append(rf"0*{int(value)}(?!\d)" if value.isdecimal() else re.escape(value))
        else:
            pieces.append(f"(?P={name})" if name in named else f"(?P<{name}>{_WORD if is_open else '.+?'})")
            named.add(name)
    return re.compile("".join(pieces), re.IGNORECASE | re.DOTALL)
