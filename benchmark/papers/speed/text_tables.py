"""A table of a study in both of its written forms."""

from collections.abc import Sequence
from pathlib import Path

from benchmark.atomic import replacing
from benchmark.report.tables import latex_table, markdown_table


def write_texts(caption: str, header: Sequence[str], rows: Sequence[Sequence[str]], stem: Path) -> str:
    """As Markdown, which is also returned, and as LaTeX."""
    texts = {".md": markdown_table(caption, header, rows), ".tex": latex_table(caption, header, rows)}
    for ending, text in texts.items():
        with replacing(stem.with_suffix(ending)) as scratch:
            scratch.write_text(text, encoding="utf-8")
    return texts[".md"]
