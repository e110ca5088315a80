"""The pool that runs on a Dask cluster."""

import threading
import time
from collections.abc import Callable
from typing import Any

from benchmark.errors import InputError, describe, require_extra
from benchmark.runner.workers.pool import DIED, Failed, Pool, call_packed, pack

_CONNECT_SECONDS = 15
_ONE_AT_A_TIME = threading.Lock()  # tasks seed the global random generators, so a process runs one at a time


def _call_alone(task: bytes) -> Any:
    with _ONE_AT_A_TIME:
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
        self._tags: dict[Any, Any] = {}
        self._count_workers()

    def _count_workers(self) -> None:
        # Workers may come and go. Twice their number keeps each busy while its last answer travels.
        self.workers = len(self._client.nthreads())
        self.size, self._counted = max(2, 2 * self.workers), time.monotonic()

    def _start(self, tag: Any, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self._tags[self._client.submit(_call_alone, pack(function, arguments), pure=False)] = tag

    def _collect(self, timeout: float) -> list[tuple[Any, Any]]:
        from distributed import KilledWorker

        deadline = time.monotonic() + timeout
        while not any(future.done() for future in self._tags) and time.monotonic() < deadline:
            time.sleep(0.01)
        if self._client.status != "running":
            raise InputError("The Dask scheduler went away. Finished results are kept: start it and run again.")
        done = []
        for future in [future for future in self._tags if future.done()]:
            try:
                done.append((self._tags[future], future.result(timeout=_CONNECT_SECONDS)))
            except TimeoutError:
                continue  # the worker that held the result has died, and Dask is computing it again
            except KilledWorker:
                done.append((self._tags[future], DIED))
            except Exception as error:
                done.append((self._tags[future], Failed(describe(error))))
            del self._tags[future]
        if time.monotonic() > self._counted + 2:
            self._count_workers()
        return done

    def close(self) -> None:
        if self._client.status != "closed":
            self._client.close()
