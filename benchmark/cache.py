"""The folder of values that can be computed again, and its size limit."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from platformdirs import user_cache_path

from benchmark.errors import InputError

# Only these folders are ever trimmed, so BENCHMARK_CACHE may point at a folder that holds other things too.
CACHE_KINDS = ("trials", "cleaned")


def cache_folder(kind: str) -> Path:
    """Where values of one `kind` that can be computed again are kept. BENCHMARK_CACHE moves it."""
    return Path(os.environ.get("BENCHMARK_CACHE") or user_cache_path("bci-benchmark")).expanduser() / kind


def cache_files() -> list[tuple[Path, os.stat_result]]:
    """Every cached file, the one that was used longest ago first."""
    found = []
    for kind in CACHE_KINDS:
        for path in cache_folder(kind).glob("*"):
            with suppress(OSError):  # another run may have removed it
                found.append((path, path.stat()))
    return sorted(found, key=lambda entry: entry[1].st_mtime)


def cache_limit() -> int:
    """In bytes. BENCHMARK_CACHE_GB sets it, and 0 turns the cache off."""
    text = os.environ.get("BENCHMARK_CACHE_GB") or "10"
    try:
        return max(0, int(float(text) * 1e9))
    except (ValueError, OverflowError):
        raise InputError(f"BENCHMARK_CACHE_GB is {text!r}. Set it to a number of gigabytes, such as 10.") from None


def trim_cache(limit: int | None = None) -> None:
    """Remove the least recently used files until the rest fit the limit."""
    files = cache_files()
    excess = sum(status.st_size for _, status in files) - (cache_limit() if limit is None else limit)
    for path, status in files:
        if excess <= 0:
            break
        with suppress(OSError):
            path.unlink()
        excess -= status.st_size


@contextmanager
def scratch_cache() -> Iterator[None]:
    """Within the block, this process and those that it starts use a cache that is removed afterwards."""
    before = os.environ.get("BENCHMARK_CACHE", "")
    with tempfile.TemporaryDirectory(prefix="benchmark-", ignore_cleanup_errors=True) as folder:
        os.environ["BENCHMARK_CACHE"] = folder
        try:
            yield
        finally:
            os.environ["BENCHMARK_CACHE"] = before
            if not before:
                del os.environ["BENCHMARK_CACHE"]
