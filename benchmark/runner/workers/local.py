"""The pools on this machine.

The pool of processes is our own because those of joblib and `concurrent.futures` fail all their tasks when one worker
dies, cannot say which task killed it, and (joblib) import every library again in each worker.
"""

import multiprocessing
import multiprocessing.connection
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import ModuleType
from typing import Any

import cloudpickle

from benchmark.runner.workers.pool import DIED, Parcel, Pool, call, call_packed, pack, unpack

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class InProcess(Pool):
    size = 1

    def _start(self, tag: Any, function: Callable[..., Any], arguments: tuple[Any, ...], parcel: Parcel | None) -> None:
        self._done = (tag, call(function, (*arguments, parcel.value) if parcel else arguments))

    def _collect(self, timeout: float) -> list[tuple[Any, Any]]:
        return [self._done] if self.pending else []

    def close(self) -> None:
        pass


class Processes(Pool):
    def __init__(self, size: int) -> None:
        self.size = size
        self._context: Any = multiprocessing.get_context(_start_method())
        self._workers: dict[Any, Any] = {}  # by our end of its pipe
        self._busy: dict[Any, tuple[Any, bytes, Parcel | None, bool]] = {}  # the last: whether it is a second try
        self._holds: dict[Any, str] = {}  # by pipe: the key of the last parcel that went through it

    def _start(self, tag: Any, function: Callable[..., Any], arguments: tuple[Any, ...], parcel: Parcel | None) -> None:
        self._send(tag, pack((function, arguments)), parcel, False)

    def _send(self, tag: Any, task: bytes, parcel: Parcel | None, again: bool) -> None:
        pipe = next((pipe for pipe in self._workers if pipe not in self._busy), None)
        if pipe is None:
            pipe, theirs = self._context.Pipe()
            self._workers[pipe] = worker = self._context.Process(target=_serve, args=(theirs,))
            with _main_module_hidden():
                worker.start()
            theirs.close()
        self._busy[pipe] = tag, task, parcel, again
        is_new = parcel is not None and self._holds.get(pipe) != parcel.key
        with suppress(OSError):  # a dead worker is noticed when its answer is read
            pipe.send((parcel is not None, is_new))
            if parcel and is_new:
                pipe.send_bytes(pack(parcel.value))
                self._holds[pipe] = parcel.key
            pipe.send_bytes(task)

    def _collect(self, timeout: float) -> list[tuple[Any, Any]]:
        done = []
        ready = multiprocessing.connection.wait(list(self._busy), timeout)
        # A dead worker's pipe stays open if a process that it started has inherited it.
        for pipe in [pipe for pipe in self._busy if pipe in ready or not self._workers[pipe].is_alive()]:
            tag, task, parcel, again = self._busy.pop(pipe)
            try:
                if not pipe.poll():
                    raise EOFError
                done.append((tag, cloudpickle.loads(pipe.recv_bytes())))
            except (EOFError, OSError):
                self._end(pipe)
                if again:
                    done.append((tag, DIED))
                else:
                    self._send(tag, task, parcel, True)
        return done

    def _end(self, pipe: Any) -> None:
        worker = self._workers.pop(pipe)
        self._holds.pop(pipe, None)
        if worker.pid is not None:
            worker.kill()
            worker.join()
        pipe.close()

    def close(self) -> None:
        for pipe in list(self._workers):
            self._end(pipe)


def _start_method() -> str:
    """A forked worker starts at once and shares the imported libraries, but is safe only on Linux and without CUDA."""
    torch = sys.modules.get("torch")
    may_use_gpu = torch is not None and bool(torch.version.cuda or torch.version.hip)
    return os.environ.get("BENCHMARK_START_METHOD") or (
        "fork" if sys.platform == "linux" and not may_use_gpu else "spawn"
    )


@contextmanager
def _main_module_hidden() -> Iterator[None]:
    """A spawned worker would run the user's script again. It has no need to: the script's classes travel by value."""
    main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the driver handles Ctrl-C, and ends its workers
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))  # for libraries that are loaded later
    if torch := sys.modules.get("torch"):
        torch.set_num_threads(1)  # the threads that it had before the fork are gone
    threading.Thread(target=_end_with_driver, daemon=True).start()
    held: list[Any] = []  # the last parcel's value
    with suppress(EOFError, OSError):
        while True:
            has_parcel, is_new = pipe.recv()
            if is_new:
                held = [unpack(pipe.recv_bytes())]
            pipe.send_bytes(cloudpickle.dumps(call_packed(pipe.recv_bytes(), *held * has_parcel)))


def _end_with_driver() -> None:
    """Not even `kill -9` on the driver leaves a worker behind."""
    driver = multiprocessing.parent_process()
    assert driver is not None
    driver.join()
    os._exit(1)
