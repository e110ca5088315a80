"""The pool that runs on a Dask cluster."""

import io
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

from benchmark.console import say
from benchmark.errors import InputError, describe, require_extra
from benchmark.runner.workers.pool import DIED, Failed, Pool, call_packed, pack
from benchmark.runner.workers.versions import Recorder, differences, units_of, version_of

_CONNECT_SECONDS = 15
_LOOK_SECONDS = 2  # between two looks at the workers
_STUCK_SECONDS = 10  # that a worker may be paused and idle before its tasks go to others
_GIVE_UP_SECONDS = 60  # that all may be
_ONE_AT_A_TIME = threading.Lock()  # tasks seed the global random generators, so a process runs one at a time


@dataclass(frozen=True)
class _Task:
    tag: Any
    packed: bytes
    versions: Mapping[str, str]


@dataclass(frozen=True)
class _Refused:
    worker: str
    differences: list[str]


def _call_alone(task: bytes, versions: Mapping[str, str]) -> Any:
    from distributed import get_worker

    with _ONE_AT_A_TIME:
        if found := differences(versions):
            return _Refused(get_worker().address, found)
        return call_packed(task)


class ClusterPool(Pool):
    def __init__(self, address: str) -> None:
        require_extra("cluster", "distributed", "--scheduler")
        from distributed import Client

        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler answers at {address} ({describe(error)}). Start one with `dask scheduler`, "
                "and give its address as tcp://HOST:8786."
            ) from None
        self._tasks: dict[Any, _Task] = {}  # by future
        self._second_tries: dict[Any, set[str]] = {}  # by future: the workers that it is bound to
        self._refusals: dict[int, set[str]] = {}  # by the id of a task: the workers that have refused it
        self._paused_since: dict[str, float] = {}
        self._version_of, self._say_once = cache(version_of), cache(say)
        self.workers = 0
        self._look()

    def _start(self, tag: Any, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        recorder = Recorder(io.BytesIO())
        with suppress(Exception):  # `pack` explains it
            recorder.dump((function, arguments))
        versions = {unit: self._version_of(unit) for unit in units_of(recorder.modules)}
        self._send(_Task(tag, pack(function, arguments), versions))

    def _send(self, task: _Task) -> bool:
        """False if every worker has refused it."""
        refused = self._refusals.get(id(task), set())
        others = self._addresses - refused - self._paused_since.keys() if refused else None
        if others is not None and not others:
            return False
        future = self._client.submit(_call_alone, task.packed, task.versions, pure=False, workers=others)
        self._tasks[future] = task
        self._second_tries |= {future: others} if others else {}
        return True

    def _collect(self, timeout: float) -> list[tuple[Any, Any]]:
        from distributed import KilledWorker

        deadline = time.monotonic() + timeout
        while not any(future.done() for future in self._tasks) and time.monotonic() < deadline:
            time.sleep(0.01)
        if self._client.status != "running":
            raise InputError("The Dask scheduler went away. Finished results are kept: start it and run again.")
        done = []
        for future in [future for future in self._tasks if future.done()]:
            try:
                outcome = future.result(timeout=_CONNECT_SECONDS)
            except TimeoutError:
                continue  # the worker that held the result has died, and Dask is computing it again
            except KilledWorker:
                outcome = DIED
            except Exception as error:
                outcome = Failed(describe(error))
            task = self._take(future)
            if isinstance(outcome, _Refused) and not (outcome := self._after_refusal(task, outcome)):
                continue
            self._refusals.pop(id(task), None)
            done.append((task.tag, outcome))
        if time.monotonic() > self._looked + _LOOK_SECONDS:
            with suppress(OSError):  # a scheduler that went away is noticed above
                self._look()
                self._free_stuck_tasks()
        return done

    def _take(self, future: Any) -> _Task:
        self._second_tries.pop(future, None)
        return self._tasks.pop(future)

    def _after_refusal(self, task: _Task, refusal: _Refused) -> Failed | None:
        """None if another worker gets the task."""
        ours = [text for text in refusal.differences if text.startswith("benchmark")]
        listed = ", ".join([text for text in refusal.differences if text not in ours] + ["benchmark"] * bool(ours))
        self._refusals.setdefault(id(task), set()).add(refusal.worker)
        self._look()
        if not self._send(task):
            return Failed(f"the workers have other versions of {listed}. Install the same on all, and restart them.")
        self._say_once(f"The worker {refusal.worker} has other versions of {listed}. Others do that work.")
        return None

    def _look(self) -> None:
        """Workers come and go, and Dask pauses one whose memory is nearly full."""
        workers, now = self._client.scheduler_info(n_workers=-1)["workers"], time.monotonic()
        if self.workers and not workers:
            say("Every worker has gone. Waiting for another.")
        # Twice their number keeps each busy while its last answer travels.
        self.workers, self.size, self._looked = len(workers), max(2, 2 * len(workers)), now
        self._addresses: set[str] = set(workers)
        self._paused_since = {
            address: self._paused_since.get(address, now)
            for address, worker in workers.items()
            if worker["status"] == "paused" and not worker["metrics"].get("task_counts", {}).get("executing")
        }

    def _free_stuck_tasks(self) -> None:
        """A worker that is paused and idle frees no more memory, and Dask would wait for it for ever."""
        waited = {address: self._looked - since for address, since in self._paused_since.items()}
        if waited and len(waited) == self.workers and min(waited.values()) > _GIVE_UP_SECONDS:
            raise InputError(
                f"Dask has paused every worker, such as {min(waited)}, as its memory is nearly full. Finished results "
                "are kept. Start the workers again with a higher --memory-limit, or fewer on a machine, and run again."
            )
        stuck = [address for address, seconds in waited.items() if seconds > _STUCK_SECONDS]
        for address in stuck:
            self._say_once(f"Dask has paused the worker {address}, as its memory is nearly full. It gets no work.")
        held = {key for keys in self._client.processing(stuck).values() for key in keys} if stuck else set()
        usable = self._addresses.difference(stuck)
        for future in list(self._tasks):
            is_stranded = future in self._second_tries and not self._second_tries[future] & usable
            if (future.key in held or is_stranded) and not future.done():
                task = self._take(future)
                future.cancel()
                self._refusals.pop(id(task), None)
                self._send(task)

    def close(self) -> None:
        if self._client.status != "closed":
            self._client.close()
