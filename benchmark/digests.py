"""Digests of values, files and our own source, from which every key is made."""

import hashlib
import json
import os
import re
from functools import cache
from pathlib import Path
from typing import Any

_IMPORT = re.compile(r"^ *(?:from (benchmark[\w.]*) import (\([^)]*\)|.*)|import (benchmark[\w.]*))", re.MULTILINE)


def digest(*parts: Any) -> str:
    """Digest of JSON-like values, bytes and NumPy arrays."""
    total = hashlib.sha256()
    for part in parts:
        if hasattr(part, "dtype") and part.dtype.kind != "O" and part.size and part.ndim:
            total.update(f"{part.dtype}{part.shape}".encode())
            total.update((part if part.flags.c_contiguous else part.copy(order="C")).reshape(-1).view("u1").data)
        else:
            data = part if isinstance(part, bytes) else json.dumps(part, sort_keys=True, default=_listed).encode()
            total.update(b"%d:" % len(data) + data)
    return total.hexdigest()[:32]


def _listed(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else os.fspath(value)


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@cache
def source_digest(*modules: str) -> str:
    """Digest of some of our modules and of all ours that they import: a value must not outlive the code that made it.

    Imports are followed, so code that moves stays covered, and a name that no longer exists is an error.
    """
    seen: set[Path] = set()
    waiting = [file for module in modules for file in _files_of(module)]
    while waiting:
        if (file := waiting.pop()) not in seen:
            seen.add(file)
            waiting += _imported_by(file)
    return digest(*(_text_of(file) for file in sorted(seen)))


def _path_of(module: str) -> Path:
    return Path(__file__).parent.joinpath(*module.split(".")[1:])


def _files_of(module: str) -> list[Path]:
    """A module's file, or all files of a package. The top package itself computes nothing."""
    path = _path_of(module)
    if (path / "__init__.py").is_file():
        return [] if module == "benchmark" else list(path.rglob("*.py"))
    if not path.with_suffix(".py").is_file():
        raise ModuleNotFoundError(f"No module named {module!r}", name=module)
    return [path.with_suffix(".py")]


@cache
def _text_of(file: Path) -> str:
    return file.read_text(encoding="utf-8")


@cache
def _imported_by(file: Path) -> list[Path]:
    files = []
    for package, names, whole in _IMPORT.findall(_text_of(file)):
        for name in re.findall(r"(?:^|[(,])\s*(\w+)", names) or [""]:
            inner = _path_of(f"{package}.{name}")
            is_module = name and (inner.with_suffix(".py").is_file() or (inner / "__init__.py").is_file())
            files += _files_of(f"{package}.{name}" if is_module else package or whole)
    return files
