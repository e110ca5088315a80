"""Nothing that was offered is taken away: `promises.txt` lists it, and all of it must still be there.

Add to the list whatever a release adds. Never remove from it.
"""

import dataclasses
import importlib
import inspect
import pkgutil
import typing
from pathlib import Path

import pytest
import typer
from pydantic import BaseModel

import benchmark
from benchmark.cli.app import app
from benchmark.datasets.base import Dataset
from benchmark.definitions.code import OwnCode
from benchmark.definitions.lookup import canonical, shipped_names
from benchmark.definitions.pipelines import PipelineKeys
from benchmark.definitions.typed import find_type
from benchmark.evaluations.base import Evaluation
from benchmark.moved import HOMES
from benchmark.paradigms.base import Paradigm
from benchmark.store.provenance import SCORE_COLUMNS
from benchmark.studies.stages import Stage
from benchmark.workflow.studies import Study

MODELS = {"dataset": Dataset, "paradigm": Paradigm, "evaluation": Evaluation, "stage": Stage}
MODELS |= {"pipeline": PipelineKeys, "study": Study}


def python(path):
    """The arguments; one that can be given by position has that position after an @."""
    value = pkgutil.resolve_name(path)
    if not callable(value) or (inspect.isclass(value) and issubclass(value, BaseModel | Exception)):
        return []
    parameters = [one for one in inspect.signature(value).parameters.values() if one.name != "self"]
    return [one.name + f"@{at}" * (one.kind < one.KEYWORD_ONLY) for at, one in enumerate(parameters)]


def members(path):
    value = pkgutil.resolve_name(path)
    fields = [field.name for field in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
    return [*dir(value), *fields, *value.__annotations__]


def command(*words):
    found = typer.main.get_command(app)
    for word in words:
        found = found.commands[word]
    return [flag for one in found.params for flag in (*one.opts, *one.secondary_opts) if flag.startswith("-")]


def keys(kind, type_name=None):
    return keys_of(find_type(MODELS[kind], type_name, OwnCode(Path(__file__).parent)) if type_name else MODELS[kind])


def keys_of(annotation):
    """A nested key follows its parent after a dot, and a word that a key may be follows after =."""
    if typing.get_origin(annotation) is typing.Literal:
        return [f"={choice}" for choice in typing.get_args(annotation)]
    if not (inspect.isclass(annotation) and issubclass(annotation, BaseModel)):
        return [key for part in typing.get_args(annotation) for key in keys_of(part)]
    return [
        (field.alias or name) + "." * (inner[:1] not in "=") + inner
        for name, field in annotation.model_fields.items()
        for inner in ["", *keys_of(field.annotation)]
    ]


def names(kind):
    return [canonical(name) for name in shipped_names(kind)]


def columns():
    return [f"{name}@{at}" for at, name in enumerate(SCORE_COLUMNS)]


OFFERS = {offer.__name__: offer for offer in (python, members, command, keys, names, columns)}


def broken(promise):
    subject, _, promised = promise.partition(":")
    offer, *words = subject.split()
    try:
        return sorted(set(promised.split()) - set(OFFERS[offer](*words)))
    except (ImportError, AttributeError, KeyError, ValueError):
        return [subject]


def test_all_that_was_promised_is_still_offered():
    text = Path(__file__).with_name("promises.txt").read_text(encoding="utf-8").replace("\n    ", " ")
    promises = [line for line in text.splitlines() if line and not line.startswith("#")]
    assert {promise.split()[0].rstrip(":") for promise in promises} == OFFERS.keys()
    assert {promise.partition(":")[0]: lost for promise in promises if (lost := broken(promise))} == {}


@pytest.mark.parametrize(
    ("promise", "lost"),
    [
        ("python benchmark.run: seed colour", "colour"),
        ("python benchmark.study: name@1", "name@1"),
        ("python benchmark.walk:", "python benchmark.walk"),
        ("command run: --seed --colour", "--colour"),
        ("command walk:", "command walk"),
        ("keys paradigm: cleaning.preset cleaning.colour", "cleaning.colour"),
        ("keys evaluation by-lot:", "keys evaluation by-lot"),
        ("names pipelines: mdm oracle", "oracle"),
    ],
)
def test_a_loss_is_noticed(promise, lost):
    assert broken(promise) == [lost]


def test_moved_modules_keep_their_import_paths():
    for old in HOMES:
        importlib.import_module(f"benchmark.{old}")
    assert pkgutil.resolve_name("benchmark.workflow.api:run") is benchmark.run
    assert pkgutil.resolve_name("benchmark.datasets.memory:in_memory") is benchmark.in_memory
