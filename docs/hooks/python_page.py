"""The reference of the Python interface."""

import ast
import importlib
import inspect
import itertools
import pkgutil
import re
import textwrap
from collections.abc import Iterator
from typing import Any

from markup import code, page, prose, table
from pydantic import BaseModel

import benchmark
from benchmark import methods

_FUNCTIONS = (
    "results.reading.read_results",
    "results.reading.read_predictions",
    "results.reading.read_fits",
    "papers.speed.preprocess.preprocess",
    "cleaning.corpus.window_store.WindowStore",
    "datasets.contract.check_dataset",
)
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


def python_page() -> str:
    parts = ["# Python", "## Running"]
    for name in sorted(benchmark.__all__, key=lambda name: (name not in ("run", "study"), name.lower())):
        parts += _entry(f"benchmark.{name}")
    for title, paths in (("Results and data", _FUNCTIONS), ("Classes to extend", _FOR_EXTENDING)):
        parts += [f"## {title}", *(part for path in paths for part in _entry(f"benchmark.{path}"))]
    for family in pkgutil.iter_modules(methods.__path__, "benchmark.methods."):
        names = sorted(getattr(importlib.import_module(family.name), "__all__", ()))
        parts += [f"## {family.name}", *(part for name in names for part in _entry(f"{family.name}.{name}"))]
    return page(parts)


def _entry(path: str) -> Iterator[str]:
    module, _, name = path.rpartition(".")
    value = getattr(importlib.import_module(module), name)
    is_called = not inspect.isclass(value) or not issubclass(value, BaseModel | Exception)
    call = textwrap.fill(path + (_signature(value) if is_called else ""), 100, subsequent_indent="    ")
    yield f"### {name}"
    yield f"```python\n{call}\n```"
    if value.__doc__ and not value.__doc__.startswith(f"{name}("):  # dataclasses make one up
        text, _, parameters = inspect.cleandoc(value.__doc__).partition("Parameters\n----------\n")
        yield prose(text)
        lines = [line.partition(" : ") for line in re.split(r"\n(?=\S)", parameters) if line]
        yield table(["Parameter", "Meaning"], [(code(key), prose(meaning)) for key, _, meaning in lines])
    if inspect.isclass(value) and not module.startswith("benchmark.methods"):
        yield table(["Member", "Meaning"], _members(value))


def _signature(value: Any) -> str:
    signature = inspect.signature(value)
    bare = [one.replace(annotation=one.empty) for one in signature.parameters.values() if one.name != "self"]
    return str(signature.replace(parameters=bare, return_annotation=signature.empty)).replace("<factory>", "...")


def _members(cls: type) -> Iterator[tuple[str, str]]:
    """Attributes with a docstring, other than YAML keys, and then the public methods."""
    for owner in [owner for owner in reversed(cls.__mro__) if owner.__module__ == cls.__module__]:
        body = ast.parse(inspect.getsource(owner)).body[0].body
        for node, following in itertools.pairwise(body):
            if isinstance(node, ast.AnnAssign) and isinstance(following, ast.Expr):
                name = ast.unparse(node.target)
                if name not in getattr(cls, "model_fields", ()):
                    yield code(name), prose(ast.literal_eval(following.value))
    for name, member in vars(cls).items():
        if name.startswith(("_", "model_")):
            continue
        if isinstance(member, property) and member.__doc__:
            yield code(name), prose(member.__doc__)
        elif inspect.isfunction(member):
            must = "**Define it.** " * getattr(member, "__isabstractmethod__", False)
            yield code(name + _signature(member)), must + prose(member.__doc__)
