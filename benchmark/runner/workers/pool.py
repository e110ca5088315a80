"""What every pool offers, and how a task travels to a worker."""

import uuid
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import cloudpickle
from joblib import parallel_config
from threadpoolctl import threadpool_limits

from benchmark.errors import InputError, Unsuitable, describe


@dataclass(frozen=True)
class Failed:
    """Stands in for the result of a task that raised an error or killed its worker."""

    reason: str
    declined: bool = False
    """It raised `Unsuitable`."""
    bad_input: bool = False
    died: bool = False


DIED = Failed("its worker process died, by a crash or for lack of memory. Try fewer --jobs.", died=True)


@dataclass(frozen=True, eq=False)
class Parcel:
    """A large value that many tasks need. It travels to a worker once, and no task may change it."""

    value: Any
    key: str = field(default_factory=lambda: uuid.uuid4().hex)


class Pool(ABC):
    """Submit while `has_room`, then take what has `finished`; that keeps memory flat however many tasks there are."""

    size: int
    pending: int = 0
    worker_memory: float | None = None
    """The most bytes that any worker may take. None if they share this machine's memory."""

    @property
    def has_room(self) -> bool:
        return self.pending < self.size

    def submit(self, tag: Any, function: Callable[..., Any], *arguments: Any, parcel: Parcel | None = None) -> None:
        """`tag` stays in this process and comes back with the result. A parcel's value is the last argument."""
        self._start(tag, function, arguments, parcel)
        self.pending += 1

    def finished(self, timeout: float = 0.25) -> list[tuple[Any, Any]]:
        """(tag, result or `Failed`) of the tasks that end within `timeout` seconds."""
        done = self._collect(timeout)
        self.pending -= len(done)
        return done

    def map(self, function: Callable[[Any], Any], items: Any) -> Iterator[tuple[Any, Any]]:
        """(item, result or `Failed`), in the order of completion."""
        waiting = deque(items)
        while waiting or self.pending:
            while waiting and self.has_room:
                item = waiting.popleft()
                self.submit(item, function, item)
            yield from self.finished()

    @abstractmethod
    def _start(
        self, tag: Any, function: Callable[..., Any], arguments: tuple[Any, ...], parcel: Parcel | None
    ) -> None: ...

    @abstractmethod
    def _collect(self, timeout: float) -> list[tuple[Any, Any]]: ...

    @abstractmethod
    def close(self) -> None: ...


def call(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    try:
        # Also keeps the rounding of BLAS the same, however many cores there are.
        # A step's own `n_jobs` would compete with the workers, and leave processes behind.
        with threadpool_limits(1), parallel_config(backend="sequential"):
            return function(*arguments)
    except (Exception, SystemExit) as error:
        return Failed(describe(error), isinstance(error, Unsuitable), isinstance(error, InputError))


def pack(value: Any) -> bytes:
    """What cannot travel arrives as `Failed`."""
    try:
        return bytes(cloudpickle.dumps(value))
    except Exception as error:
        fix = "Open files and locks inside a step's methods, or use --jobs 1."
        return bytes(cloudpickle.dumps(Failed(f"it cannot be sent to a worker ({describe(error)}). {fix}")))


def unpack(packed: bytes) -> Any:
    try:
        return cloudpickle.loads(packed)
    except Exception as error:
        return Failed(f"a worker cannot load it ({describe(error)}). Install the same packages on every worker.")


def call_packed(task: bytes, *delivered: Any) -> Any:
    """`task` holds a function and its arguments. `delivered` is the value of its parcel, if it has one."""
    content = unpack(task)
    if failed := [one for one in (content, *delivered) if isinstance(one, Failed)]:
        return failed[0]
    function, arguments = content
    return call(function, (*arguments, *delivered))
