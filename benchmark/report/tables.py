"""Writes tables as CSV, Markdown and LaTeX, so that users' text stays text in each."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from benchmark.atomic import replacing

if TYPE_CHECKING:
    import pandas as pd

_FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r])")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_LATEX_ROWS, _LATEX_COLUMNS = 45, 6
_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: "{" + character + "}" for character in "[]*"},  # after \\ these would start an option
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Write atomically. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    guarded = frame.copy(deep=False)
    for name in frame.columns:
        if frame[name].dtype.kind in "OU":
            guarded[name] = frame[name].astype(object).map(guard_text)
    with replacing(path) as scratch:
        guarded.rename(columns=guard_text).to_csv(scratch, index=False, encoding="utf-8", lineterminator="\n")


def guard_text(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    value = value.replace("\r", "\n")  # the csv module leaves a lone carriage return unquoted, which starts a new row
    return "'" + value if _FORMULA.match(value) and not _NUMBER.fullmatch(value) else value


def unguard_text(text: str) -> str:
    """Undo `guard_text`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def latex_text(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in " ".join(text.split()))


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&~$#])", r"\\\1", " ".join(text.split()))


def markdown_table(caption: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [[markdown_text(cell) for cell in row] for row in (header, *rows)]
    lines.insert(1, [":--", *["--:"] * (len(header) - 1)])
    return f"Table: {markdown_text(caption)}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)


def latex_table(caption: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """`table` environments that need no package: several, if one would not fit on a page."""
    parts: list[str] = []
    for left in range(1, len(header), _LATEX_COLUMNS):
        head, *body = ([row[0], *row[left : left + _LATEX_COLUMNS]] for row in (header, *rows))
        for top in range(0, len(body), _LATEX_ROWS):
            parts.append(_latex_part(caption + (" Continued." if parts else ""), head, body[top : top + _LATEX_ROWS]))
    return "\n".join(parts)


def _latex_part(caption: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    head, *body = (" & ".join(latex_text(cell) for cell in row) + r" \\" for row in (header, *rows))
    lines = [
        r"\begin{table}",
        r"\centering\footnotesize\setlength{\tabcolsep}{4pt}",
        rf"\caption{{{latex_text(caption)}}}",
        rf"\begin{{tabular}}{{l{'r' * (len(header) - 1)}}}",
        *(r"\hline", head, r"\hline", *body, r"\hline"),
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"
