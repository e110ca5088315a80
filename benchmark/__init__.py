"""Find out which EEG decoding method really works better."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Loaded on first use, so that `import benchmark` and `--help` stay instant.
_PUBLIC = {
    "run": "benchmark.api.running",
    "study": "benchmark.api.running",
    "in_memory": "benchmark.datasets.own.memory",
    "InputError": "benchmark.errors",
}
__all__ = sorted(_PUBLIC)


def __getattr__(name: str) -> Any:
    if name not in _PUBLIC:
        raise AttributeError(f"module 'benchmark' has no attribute {name!r}")
    return getattr(import_module(_PUBLIC[name]), name)
