"""Paradigms by name, file, keys or object."""

from pathlib import Path
from typing import Any

from benchmark.definitions.typed import load
from benchmark.paradigms.base import Paradigm
from benchmark.paradigms.from_moabb import is_moabb_paradigm, keys_of_moabb


def load_paradigm(given: Any, beside: Path | None = None) -> Paradigm:
    if is_moabb_paradigm(given):
        given = given.__name__ if isinstance(given, type) else keys_of_moabb(given)
    return load("paradigms", Paradigm, given, beside)
