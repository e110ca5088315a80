"""How much memory there is, and how much a task will need."""

import math
import os
import re
from contextlib import suppress
from pathlib import Path

from benchmark.errors import InputError
from benchmark.runner.workers.pool import Pool

_WORKER_BYTES = 150e6  # what a worker needs for itself, beyond the libraries that it shares with the driver
LOADING_COPIES = 4  # of a subject's trials: the recording, its filtered form, the runs and their join
# Of the training trials, as they reach the first step that learns. A step gets a copy of the signals and usually makes
# another; a Riemannian mean holds several functions of each matrix.
_SIGNAL_COPIES, _REDUCED_COPIES = 2, 6


def fitting_bytes(count: int, width: int, signal: int) -> int:
    """To fit on `count` trials of `signal` bytes each, which per-trial steps have turned into `width` bytes."""
    return count * min(_REDUCED_COPIES * width, _SIGNAL_COPIES * max(width, signal))


class Budget:
    """Lets only as many tasks run at once as fit in memory."""

    def __init__(self, pool: Pool) -> None:
        self._pool, self._stated = pool, _stated_memory()
        self._total = self._stated or free_memory()  # asked once, before the run has taken any
        self._running: dict[int, float] = {}
        self._tightest: tuple[int, float] | None = None  # the fewest tasks at once, and what each needed

    @property
    def for_one(self) -> float:
        """The bytes that a task may take when it runs alone."""
        remote = self._pool.worker_memory
        return self._total if remote is None else self._stated or remote

    def check(self, need: float) -> None:
        if need > self.for_one:
            where = "are free" if self._pool.worker_memory is None else "are the largest worker's limit"
            where = "are allowed by BENCHMARK_MEMORY_GB" if self._stated else where
            raise InputError(
                f"one fold needs about {_in_gigabytes(need)} of memory, and {_in_gigabytes(self.for_one)} {where}. "
                "Use 'resample', a shorter 'window' or fewer 'channels' or subjects. To try anyway, set "
                "BENCHMARK_MEMORY_GB above that need."
            )

    def admits(self, task: int, need: float) -> bool:
        """If so, the task counts as running until it is released. A cluster's workers each have their own memory."""
        need += _WORKER_BYTES
        if self._pool.worker_memory is None and self._running and sum(self._running.values()) + need > self._total:
            now = len(self._running), max(need, *self._running.values())
            self._tightest = min(now, self._tightest or now)
            return False
        self._running[task] = need
        return True

    def release(self, task: int) -> None:
        del self._running[task]

    @property
    def notes(self) -> list[str]:
        if not self._tightest:
            return []
        count, need = self._tightest
        return [
            f"At times only {count} of the {self._pool.size} jobs ran: one needs about {_in_gigabytes(need)} of "
            f"memory, and the run had {_in_gigabytes(self._total)}. BENCHMARK_MEMORY_GB changes that."
        ]


def _stated_memory() -> float | None:
    """In bytes, if BENCHMARK_MEMORY_GB is set."""
    if not (text := os.environ.get("BENCHMARK_MEMORY_GB")):
        return None
    with suppress(ValueError):
        if float(text) > 0:
            return float(text) * 1e9
    raise InputError(f"BENCHMARK_MEMORY_GB is {text!r}. Set it to a number of gigabytes, such as 32.")


def free_memory(root: Path = Path("/")) -> float:
    """In bytes: what this machine can spare, within the limits of a container or a SLURM job."""
    return min([_of_machine(root), *_of_groups(root)])


def _of_machine(root: Path) -> float:
    if found := re.search(r"MemAvailable:\s*(\d+) kB", _text(root / "proc/meminfo")):
        return 1024 * int(found[1])
    with suppress(AttributeError, ValueError, OSError):  # macOS only tells how much it has, and Windows not even that
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return math.inf


def _of_groups(root: Path) -> list[float]:
    """What is left in each control group around this process. Cached files do not count, since they give way."""
    left: list[float] = []
    for controllers, group in re.findall(r"(?m)^\d+:([^:]*):/(.*)$", _text(root / "proc/self/cgroup")):
        if controllers and "memory" not in controllers.split(","):
            continue
        top, limit, used = (
            ("memory", "memory.limit_in_bytes", "total_rss") if controllers else ("", "memory.max", "anon")
        )
        for place in (Path(group), *Path(group).parents):
            folder = root / "sys/fs/cgroup" / top / place
            if (text := _text(folder / limit).strip()).isdecimal():
                found = re.search(rf"(?m)^{used} (\d+)", _text(folder / "memory.stat"))
                left.append(max(0, int(text) - (int(found[1]) if found else 0)))
    return left


def _text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8", errors="replace")
    except OSError:
        return ""


def _in_gigabytes(n_bytes: float) -> str:
    return f"{n_bytes / 1e9:.3g} GB"
