"""What a run writes to standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_SECONDS_BETWEEN_LINES = 20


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
