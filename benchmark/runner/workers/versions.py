"""Which code a task needs, and whether a worker has the same. A result's key holds the driver's versions."""

import dis
import importlib.metadata
import importlib.util
import sys
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from benchmark.digests import digest, file_digest, source_digest

_MISSING = "none"
_OWN = "source"
_CHANGING = ("dir_info", "vcs_info")  # pip's words for a package that came from a folder or from git


class Recorder(cloudpickle.Pickler):  # type: ignore[misc]
    """Notes the modules that a worker will import for what is pickled."""

    def __init__(self, file: Any) -> None:
        super().__init__(file)
        self.modules: set[str] = set()

    def reducer_override(self, value: Any) -> Any:
        reduced = super().reducer_override(value)
        if isinstance(value, type | FunctionType) and reduced is NotImplemented:  # it travels by name
            self.modules.update(str(one.__module__) for one in getattr(value, "__mro__", [value]))
        elif isinstance(value, ModuleType) and sys.modules.get(value.__name__) is value:
            self.modules.add(value.__name__)
        elif isinstance(value, CodeType):
            self.modules.update(step.argval for step in dis.get_instructions(value) if step.opname == "IMPORT_NAME")
        return reduced


def units_of(modules: set[str]) -> set[str]:
    """What has one version: a library, or one of our modules with all that it imports."""
    tops = {name: name.partition(".")[0] for name in modules}
    units = {name if top == "benchmark" else top for name, top in tops.items()}
    units |= {"torch"} if any(name.startswith("benchmark.methods.deep") for name in units) else set()
    return {name for name in units if name and name != "__main__" and name not in sys.stdlib_module_names}


def version_of(unit: str) -> str:
    """Code that is not installed from a release changes without changing its version, so its source counts."""
    try:
        if unit.startswith("benchmark."):
            return f"{_OWN} {source_digest(unit)[:8]}"
        spec = importlib.util.find_spec(unit)
    except (ImportError, ValueError):
        spec = None
    if spec is None:
        return _MISSING
    places = [Path(place) for place in spec.submodule_search_locations or filter(None, [spec.origin])]
    if unit != "benchmark" and (released := _released(unit, places)):
        return released
    files = [file for place in places for file in (sorted(place.rglob("*.py")) if place.is_dir() else [place])]
    return f"{_OWN} {digest([file_digest(file) for file in files if file.is_file()])[:8]}"


def _released(unit: str, places: list[Path]) -> str | None:
    found = [importlib.metadata.distribution(name) for name in _distributions().get(unit, ())]
    is_changing = any(word in (one.read_text("direct_url.json") or "") for one in found for word in _CHANGING)
    is_installed = all({"site-packages", "dist-packages"} & set(place.parts) for place in places)
    return ", ".join(sorted({one.version for one in found})) if is_installed and not is_changing else None


_distributions = cache(importlib.metadata.packages_distributions)
_at_first_use = cache(version_of)  # a worker keeps the code that it has imported, whatever is installed later


def differences(wanted: Mapping[str, str]) -> list[str]:
    """How this process differs from the driver's versions. A missing file of the user's fails when it is needed."""
    found = {unit: _at_first_use(unit) for unit in wanted}
    return [
        f"{unit} ({found[unit]} there, {version} here)"
        for unit, version in sorted(wanted.items())
        if found[unit] != version and not (found[unit] == _MISSING and version.startswith(_OWN))
    ]
