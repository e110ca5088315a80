"""What is public in Python. The reference shows it, and tests/docs/test_docstrings.py checks its docstrings."""

import ast
import importlib
import inspect
import pkgutil
import re
from collections.abc import Iterator
from typing import Any

_DATA = ("results.models.Models", "cleaning.store.WindowStore", "datasets.contract.check_dataset")
_FOR_EXTENDING = (
    "datasets.base.Dataset",
    "datasets.recording.Recording",
    "datasets.recording.CutRecording",
    "datasets.recording.Event",
    "paradigms.base.Paradigm",
    "paradigms.trials.Origins",
    "evaluations.base.Evaluation",
    "evaluations.base.Split",
    "evaluations.base.each_session",
    "studies.stages.Stage",
    "studies.stages.Context",
    "errors.Unsuitable",
)
_FIRST = ("run", "study", "trials", "load", "compare")


def public_names() -> dict[str, dict[str, Any]]:
    """Each section's title, and its objects by the path that imports them. An object stands where it first occurs."""
    top, api = _exported("benchmark"), _exported("benchmark.api")
    returned = [path for function in (*top, *api) for path in _returned_by(_found(function))]
    to_extend = [f"benchmark.{path}" for path in _FOR_EXTENDING]
    # A dataset that a function returns has nothing public but what every dataset has.
    bases = set(map(pkgutil.resolve_name, to_extend))
    returned = [path for path in returned if bases.isdisjoint(pkgutil.resolve_name(path).__mro__)]
    paths = {
        "benchmark": top,
        "benchmark.api": api,
        "What they return": [*returned, *(f"benchmark.{path}" for path in _DATA)],
        "Classes to extend": to_extend,
    }
    for family in pkgutil.iter_modules(importlib.import_module("benchmark.methods").__path__, "benchmark.methods."):
        paths[family.name] = _exported(family.name)
    sections: dict[str, dict[str, Any]] = {}
    seen = []
    for title, its in paths.items():
        for path in its:
            if callable(value := _found(path)) and value not in seen:
                seen.append(value)
                sections.setdefault(title, {})[path] = value
    return sections


def methods_of(cls: type) -> dict[str, Any]:
    """The public methods that a class and its bases in the same part of the package define."""
    names = [name for owner in reversed(own_classes(cls)) for name in vars(owner)]
    public = {name: getattr(cls, name) for name in names if not re.match(r"_|model_|set_\w+_request$", name)}
    return {name: value for name, value in public.items() if inspect.isfunction(value) or inspect.ismethod(value)}


def own_classes(cls: type) -> list[type]:
    return [owner for owner in cls.__mro__ if owner.__module__.split(".")[:2] == cls.__module__.split(".")[:2]]


def docstring_of(value: Any) -> str:
    """A method may inherit it, and a class may not. A dataclass or named tuple makes one up, which does not count."""
    text = inspect.cleandoc(value.__doc__ or "") if inspect.isclass(value) else inspect.getdoc(value) or ""
    return "" if text.startswith(f"{value.__name__}(") else text


def _found(path: str) -> Any:
    """As `from MODULE import NAME`: `benchmark.audit` is a function as well as a package."""
    return pkgutil.resolve_name(":".join(path.rsplit(".", 1)))


def _exported(module: str) -> list[str]:
    values = {
        name: pkgutil.resolve_name(f"{module}:{name}")
        for name in getattr(importlib.import_module(module), "__all__", ())
    }
    bases = [base for value in values.values() for base in getattr(value, "__mro__", ())[1:]]

    def place(name: str) -> tuple[int, bool, str]:
        """A base comes before its subclasses, which refer to its methods."""
        return (*_FIRST, name).index(name), values[name] not in bases, name.lower()

    return [f"{module}.{name}" for name in sorted(values, key=place)]


def _returned_by(function: Any) -> Iterator[str]:
    """Our classes in a return annotation. They are found by their imports, which may be for type checkers only."""
    if not inspect.isfunction(function):
        return
    module = inspect.getmodule(function)
    tree = ast.parse(inspect.getsource(module))
    homes = {node.name: f"{module.__name__}.{node.name}" for node in tree.body if isinstance(node, ast.ClassDef)}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and str(node.module).startswith("benchmark"):
            homes |= {name.asname or name.name: f"{node.module}.{name.name}" for name in node.names}
    *_, own = (node for node in tree.body if isinstance(node, ast.FunctionDef) and node.name == function.__name__)
    for word in re.findall(r"\w+", ast.unparse(own.returns) if own.returns else ""):
        if word in homes and inspect.isclass(value := pkgutil.resolve_name(homes[word])):
            yield f"{value.__module__}.{value.__name__}"
