"""Keeps cleaned recordings on disk, one file each, under a digest of all that determines them."""

import contextlib
import json
import os
import zipfile
from collections.abc import Callable
from importlib.metadata import version
from typing import Any

import numpy as np

from benchmark.atomic import replacing
from benchmark.cache import cache_folder, trim_cache
from benchmark.cleaning.signals import Floats
from benchmark.digests import digest, source_digest

FORMAT_VERSION = 1

Entry = tuple[Floats, dict[str, Any]]


def cached(causes: tuple[Any, ...], compute: Callable[[], Entry], libraries: tuple[str, ...] = ()) -> Entry:
    versions = [version(name) for name in ("numpy", "scipy", "mne", *libraries)]
    key = digest(FORMAT_VERSION, source_digest("benchmark.cleaning.downstream"), versions, *causes)
    path = cache_folder("cleaned") / f"{key}.npz"
    # An entry that is missing or damaged is made again. One of a newer format has another name, and is left alone.
    with contextlib.suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        with path.open("rb") as file, np.load(file) as stored:
            entry = stored["data"], json.loads(str(stored["log"]))
        os.utime(path)  # the cache drops what was used longest ago
        return entry
    data, log = compute()
    with contextlib.suppress(OSError):  # a full or read-only cache costs time, not results
        with replacing(path) as scratch:
            np.savez(scratch, version=FORMAT_VERSION, data=data, log=json.dumps(log))
        trim_cache()
    return data, log
