"""The pool that runs on a Dask cluster."""

import io
import math
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from typing import Any
from weakref import WeakKeyDictionary

from benchmark.console import say
from benchmark.errors import InputError, describe, require_extra
from benchmark.runner.workers import parcels
from benchmark.runner.workers.pool import DIED, Failed, Parcel, Pool, call_packed, pack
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
    parcel: Parcel | None


@dataclass(frozen=True)
class _Refused:
    worker: str
    differences: list[str]


@dataclass(frozen=True)
class _Lacking:
    """The worker has not got the task's parcel."""

    worker: str


def _call_alone(task: bytes, versions: Mapping[str, str], parcel: str | None) -> Any:
    from distributed import get_worker

    with _ONE_AT_A_TIME:
        if found := differences(versions):
            return _Refused(get_worker().address, found)
        if not parcel:
            return call_packed(task)
        try:
            value = parcels.opened(parcel)
        except KeyError:
            return _Lacking(get_worker().address)
        return call_packed(task, value)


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
        self._parcels: WeakKeyDictionary[Parcel, dict[str, str]] = WeakKeyDictionary()  # with the versions in each
        self._has_delivered = False
        self._version_of, self._say_once = cache(version_of), cache(say)
        self.workers = 0
        self._look()

    def _start(self, tag: Any, function: Callable[..., Any], arguments: tuple[Any, ...], parcel: Parcel | None) -> None:
        if parcel and parcel not in self._parcels:
            self._parcels[parcel] = self._versions_in(parcel.value)
        versions = self._versions_in((function, arguments)) | (self._parcels[parcel] if parcel else {})
        self._send(_Task(tag, pack((function, arguments)), versions, parcel))

    def _versions_in(self, value: Any) -> dict[str, str]:
        recorder = Recorder(io.BytesIO())
        with suppress(Exception):  # `pack` explains it
            recorder.dump(value)
        return {unit: self._version_of(unit) for unit in units_of(recorder.modules)}

    def _send(self, task: _Task) -> bool:
        """False if every worker has refused it."""
        refused = self._refusals.get(id(task), set())
        others = self._addresses - refused - self._paused_since.keys() if refused else None
        if others is not None and not others:
            return False
        self._send_to(others, task)
        return True

    def _send_to(self, workers: set[str] | None, task: _Task) -> None:
        key = task.parcel and task.parcel.key
        future = self._client.submit(_call_alone, task.packed, task.versions, key, pure=False, workers=workers)
        self._tasks[future] = task
        self._second_tries |= {future: workers} if workers else {}

    def _deliver(self, task: _Task, worker: str) -> None:
        """Not by `scatter`: Dask drops a worker's copy between two tasks, and loses the last with its worker."""
        assert task.parcel
        key, run, self._has_delivered = task.parcel.key, partial(self._client.run, workers=[worker]), True
        try:
            if not run(parcels.holds, key)[worker]:  # another task may have asked meanwhile
                wanted = [one.key for one in self._parcels]
                run(parcels.keep, self._client.id, key, pack(task.parcel.value), wanted)
        except (OSError, KeyError):  # it has died
            self._refusals.pop(id(task), None)
            self._send(task)
        else:
            self._send_to({worker}, task)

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
            if isinstance(outcome, _Lacking):
                self._deliver(task, outcome.worker)
                continue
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
        self.worker_memory = max((one["memory_limit"] or math.inf for one in workers.values()), default=math.inf)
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
        if self._has_delivered and self._client.status == "running":
            with suppress(OSError):
                self._client.run(parcels.drop, self._client.id, on_error="ignore")
        if self._client.status != "closed":
            self._client.close()
