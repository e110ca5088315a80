"""Messages, progress, and text with tables for a terminal or a notebook."""

import html
import shutil
import sys
import textwrap
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

_SECONDS_BETWEEN_LINES = 20


@dataclass(frozen=True)
class Table:
    """The first `names` columns are aligned left, the others right. `str()` gives it without the caption."""

    caption: str
    header: list[str]
    rows: list[list[str]]
    names: int = 1

    def __str__(self) -> str:
        from rich import console, table, text

        grid = table.Table.grid(padding=(0, 2))
        for column in range(len(self.header)):
            grid.add_column(justify="left" if column < self.names else "right")
        for row in (self.header, *self.rows):
            grid.add_row(*(text.Text(_printable(cell)) for cell in row))
        lines = console.Console(width=10**6).render_lines(grid, pad=False)  # so wide that no number is cut short
        return "\n".join("".join(piece.text for piece in line).rstrip() for line in lines)


def as_text(blocks: Iterable[str | Table]) -> str:
    """Paragraphs and tables. In a file or a pipe, a paragraph stays on one line for grep."""
    width = max(40, shutil.get_terminal_size().columns - 1) if sys.stdout.isatty() else sys.maxsize

    def wrapped(paragraph: str) -> str:
        return textwrap.fill(_printable(paragraph), width, subsequent_indent="  ")

    parts = (wrapped(one) if isinstance(one, str) else f"\n{wrapped(one.caption)}\n\n{one}\n" for one in blocks)
    return "\n".join(filter(None, parts)).strip("\n").replace("\n\n\n", "\n\n")


def as_html(blocks: Iterable[str | Table]) -> str:
    """The same for a notebook, which must read neither markup nor formulas into a name."""

    def shown(table: Table) -> str:
        sides = ["left"] * table.names + ["right"] * len(table.header)
        rows = (
            "".join(f'<{tag} style="text-align:{sides[at]}">{html.escape(x)}</{tag}>' for at, x in enumerate(row))
            for tag, row in (("th", table.header), *(("td", row) for row in table.rows))
        )
        return f"<p><b>{html.escape(table.caption)}</b></p><table><tr>{'</tr><tr>'.join(rows)}</tr></table>"

    parts = (f"<p>{html.escape(one)}</p>" if isinstance(one, str) else shown(one) for one in blocks if one)
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _printable(text: str) -> str:
    """A name must not move the cursor or change the colours."""
    return "".join(character if character.isprintable() else " " for character in text)


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


@contextmanager
def progress(label: str, total: float) -> Iterator[Callable[[float], None]]:
    """Yields a function that takes the work done since its last call. A log file gets a line now and then."""
    from rich import progress as bars
    from rich.console import Console

    console = Console(stderr=True)
    columns = (
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.fields[left]}"),
    )
    # No refreshing thread: workers are forked from this process.
    options = {"auto_refresh": False, "transient": True, "redirect_stdout": False, "redirect_stderr": False}
    display = bars.Progress(label, *columns, console=console, disable=not console.is_terminal, **options)  # type: ignore[arg-type]
    task, started = display.add_task("", total=total, left=""), time.monotonic()
    state = {"done": 0.0, "shown": started}

    def advance(amount: float) -> None:
        state["done"] += amount
        now, share = time.monotonic(), min(1.0, state["done"] / total)
        if now - state["shown"] < (0.2 if console.is_terminal else _SECONDS_BETWEEN_LINES):
            return
        state["shown"] = now
        left = f"about {_duration((now - started) * (1 - share) / share)} left" if share else "starting"
        display.update(task, completed=state["done"], left=left, refresh=True)
        if not console.is_terminal:
            say(f"{label}: {share:.0%}, {left}")

    if not console.is_terminal:
        yield advance
        return
    with display:
        yield advance


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
