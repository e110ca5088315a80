"""Turns the definitions of a run back into YAML keys and files, so that later edits of the originals do not matter."""

import json
import re
from typing import Any

import yaml

from benchmark.definitions.document import YesNo
from benchmark.definitions.lookup import STUDY_FILES
from benchmark.definitions.pipelines import Pipeline
from benchmark.definitions.registry import name_of_type
from benchmark.definitions.schema import Definition
from benchmark.digests import digest

_ADDED = b"\n# Added by benchmark: the paradigms as they were in the run.\n"


class NotWritable(Exception):
    """The definition exists only in the Python process that made it."""


class _Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
    """Writes what `read_document` reads back unchanged."""

    def ignore_aliases(self, data: Any) -> bool:
        return True


def _text(dumper: _Dumper, text: str) -> yaml.Node:
    misread = re.fullmatch(r"[-+]?[\d.]+[eE][-+]?\d+|[“‘„].*", text, re.DOTALL)
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, style='"' if misread else None)


def _list(dumper: _Dumper, items: list[Any] | tuple[Any, ...]) -> yaml.Node:
    tag = "tag:yaml.org,2002:" + ("python/tuple" if isinstance(items, tuple) else "seq")
    return dumper.represent_sequence(tag, items, flow_style=not any(isinstance(item, dict) for item in items))


_Dumper.add_representer(str, _text)
_Dumper.add_representer(list, _list)
_Dumper.add_representer(tuple, _list)
_Dumper.add_representer(YesNo, lambda dumper, word: dumper.represent_scalar("tag:yaml.org,2002:bool", str(word)))


def as_yaml(keys: dict[str, Any]) -> bytes:
    return yaml.dump(keys, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=116).encode()


def as_written(code: bytes) -> bytes:
    """The user's Python, without what a copy of it has gained."""
    return code.partition(_ADDED)[0]


def keys_of(definition: Definition) -> dict[str, Any]:
    """The keys that build this dataset, paradigm or evaluation with no other YAML file."""
    model = type(definition)
    if hasattr(definition, "_held") or getattr(definition, "_object", None) is not None:
        raise NotWritable
    kind = name_of_type(model)
    if kind is None and definition._document is None:
        raise NotWritable
    kind = kind or f"{model.__module__}.{model.__name__}"
    for only_given in (True, False):
        try:
            keys = definition.model_dump(mode="json", by_alias=True, exclude_unset=only_given, exclude={"aliases"})
            if json.dumps(model.model_validate(keys).settings()) == json.dumps(definition.settings()):
                return {"name": definition.name, "type": kind} | keys
        except ValueError:
            continue
    raise NotWritable


class Freezer:
    """Gives the entries of a study file, and collects the files that they name.

    A file or folder is named after its content, so that runs into one results folder never disturb each other's.
    """

    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}
        """By path from the results folder."""

    def definition(self, definition: Definition, **changes: Any) -> dict[str, Any] | str:
        keys = keys_of(definition) | changes
        return self._file(definition.name, keys, definition._own_files) if definition._own_files else keys

    def pipeline(self, pipeline: Pipeline) -> dict[str, Any] | str:
        if pipeline.path is None:
            raise NotWritable
        # A pipeline names its paradigms and cannot hold them, so each gets a file.
        paradigms = [self._file(one.name, keys_of(one), one._own_files) for one in pipeline.runs_on]
        if pipeline.written is not None and not pipeline.own_files:
            return pipeline.written | {"paradigms": paradigms}
        paradigms = [f"../../{path}" for path in paradigms]
        if pipeline.written is not None:
            return self._file(pipeline.name, pipeline.written | {"paradigms": paradigms}, pipeline.own_files)
        name = pipeline.path.resolve().name
        code = as_written(pipeline.own_files[name]) + _ADDED
        code += f'PIPELINE["paradigms"] = {json.dumps(paradigms)}\n'.encode()
        return f"{self.folder(pipeline.name, pipeline.own_files | {name: code})}/{name}"

    def folder(self, name: str, files: dict[str, bytes]) -> str:
        content = digest(*(part for item in sorted(files.items()) for part in item))
        folder = f"{STUDY_FILES}/{re.sub(r'[^a-z0-9]+', '-', name.lower())[:40].strip('-') or 'own'}-{content[:8]}"
        self.files |= {f"{folder}/{path}": text for path, text in files.items()}
        return folder

    def _file(self, name: str, keys: dict[str, Any], code: dict[str, bytes]) -> str:
        return f"{self.folder(name, code | {'definition.yml': as_yaml(keys)})}/definition.yml"
