"""The parcels that this process holds as a worker of a cluster, which may serve several drivers."""

import time
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from benchmark.runner.workers.pool import unpack

_ABANDONED_SECONDS = 600  # without use, after which another driver's parcel gives way: it may have been killed


@dataclass
class _Held:
    driver: str
    used: float
    packed: bytes | None
    """Until a task wants it, since opening it can take longer than a worker may keep silent."""
    value: Any = None


_held: dict[str, _Held] = {}


def holds(key: str) -> bool:
    return key in _held


def keep(driver: str, key: str, packed: bytes, wanted: Collection[str]) -> None:
    """`wanted` are the keys of all parcels that this driver still uses."""
    drop(driver, wanted)
    _held[key] = _Held(driver, time.monotonic(), packed)


def drop(driver: str, wanted: Collection[str] = ()) -> None:
    for key, one in list(_held.items()):
        if key not in wanted if one.driver == driver else time.monotonic() > one.used + _ABANDONED_SECONDS:
            _held.pop(key, None)


def opened(key: str) -> Any:
    """Raises KeyError if it has not arrived."""
    one = _held[key]
    if one.packed is not None:
        one.value, one.packed = unpack(one.packed), None
    one.used = time.monotonic()
    return one.value
