"""Finds the pydantic models whose fields are YAML keys."""

from pathlib import Path

from benchmark.datasets.base import Dataset
from benchmark.definitions.code import OwnCode
from benchmark.definitions.registry import find_type, type_names
from benchmark.definitions.schema import Keys
from benchmark.evaluations.base import Evaluation
from benchmark.paradigms.base import Paradigm
from benchmark.studies.stages import Stage

BASES: dict[str, type[Keys]] = {"dataset": Dataset, "paradigm": Paradigm, "evaluation": Evaluation}


def types(kind: str) -> dict[str, type[Keys]]:
    """The default type of a dataset comes first."""
    return _registered(BASES[kind])


def stages() -> dict[str, type[Keys]]:
    return _registered(Stage)


def _registered(base: type[Keys]) -> dict[str, type[Keys]]:
    return {name: find_type(base, name, OwnCode(Path())) for name in type_names(base)}
