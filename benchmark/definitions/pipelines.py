"""Pipelines from YAML files, Python files, folders, names or estimators."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from benchmark.definitions.code import OwnCode
from benchmark.definitions.document import Document, Location, read_document
from benchmark.definitions.lookup import YAML_SUFFIXES, files_in, find, locate, shipped_folder, shipped_names
from benchmark.definitions.schema import Keys, validate
from benchmark.definitions.steps import StepBuilder, parameter_problem
from benchmark.errors import InputError, Unsuitable, describe, suggest

MAX_GRID_POINTS = 10_000

Grid = list[dict[str, list[Any]]]
Texts = Annotated[tuple[str, ...], BeforeValidator(lambda value: [value] if isinstance(value, str) else value or ())]


class PipelineKeys(Keys):
    """The keys of a pipeline file, which are MOABB's."""

    name: Annotated[str, Field(min_length=1)]
    """What results call it."""
    paradigms: Annotated[Texts, Field(min_length=1)]
    """Names or files of the paradigms that it runs on by default."""
    pipeline: Any
    """The steps, each with `name` (a class), `from` (its module) and optionally `parameters`."""
    param_grid: Any = None
    """Values to search inside each training set, as `stepname__parameter: [values]`."""
    citations: Texts = ()
    """DOIs or addresses of its sources."""
    description: str = ""
    """One line for `benchmark list`."""
    seeds: Annotated[int, Field(ge=1, le=100, strict=True)] = 1
    """Fit each split with so many seeds, counting up from the run's. A session's score is their mean."""


@dataclass(frozen=True)
class Pipeline:
    name: str
    estimator: Any
    grid: Grid = field(default_factory=list)
    paradigms: tuple[str, ...] = ()
    """Empty for a bare estimator, which runs on the usual paradigm of each dataset."""
    citations: tuple[str, ...] = ()
    path: Path | None = None
    own_source: str = ""
    """Digest of the user's Python files that it was built from."""
    notes: tuple[str, ...] = ()
    written: dict[str, Any] | None = None
    """Its keys as they were read, if it comes from YAML."""
    own_files: dict[str, bytes] = field(default_factory=dict)
    runs_on: tuple[Any, ...] = ()
    """The paradigms that `paradigms` names, once they are read."""
    seeds: int = 1

    def with_parameters(self, parameters: Mapping[str, Any]) -> "Pipeline":
        """A copy in which these parameters are fixed, and no longer searched."""
        from sklearn.base import clone

        grid = [{key: values for key, values in part.items() if key not in parameters} for part in self.grid]
        return replace(self, estimator=clone(self.estimator).set_params(**parameters), grid=grid if any(grid) else [])


def load_pipelines(
    given: Any, plain: bool = False, beside: Path | None = None, out: Path | None = None, check_ready: bool = True
) -> tuple[list[Pipeline], dict[str, str]]:
    """The pipelines, and the reason for each that cannot run on this machine. All mistakes are reported together.

    `out` is what `{out}` in a parameter stands for.
    """
    pipelines: list[Pipeline] = []
    skipped: dict[str, str] = {}
    mistakes: list[str] = []
    for item in _items(given, beside):
        try:
            pipeline = _from_python(item) if isinstance(item, Mapping) else _from_file(item, plain, out)
            for step in parts_of(pipeline.estimator) if check_ready else ():
                getattr(step, "check_ready", lambda: None)()
            pipelines.append(pipeline)
        except Unsuitable as reason:
            skipped[_name_of(item)] = str(reason)
        except InputError as mistake:
            mistakes.append(str(mistake))
    if mistakes:
        raise InputError("\n".join(mistakes))
    if not pipelines and not skipped:
        raise InputError("No pipeline was given. Name a file or folder, as in `benchmark run pipelines/`.")
    return pipelines, skipped


def parts_of(estimator: Any) -> list[Any]:
    """An estimator and all those nested in it."""
    return [estimator, *(part for part in estimator.get_params(deep=True).values() if _is_estimator(part))]


def pipeline_files(folder: Path) -> list[Path]:
    """YAML files, and those Python files that set PIPELINE. The others hold steps."""
    return [
        path
        for path in files_in(folder, (*YAML_SUFFIXES, ".py"))
        if path.suffix.lower() != ".py" or re.search(rb"^[^#\n]*\bPIPELINE\b *(:[^=\n]+)?=", path.read_bytes(), re.M)
    ]


def _items(given: Any, beside: Path | None) -> list[Any]:
    """Files, parts of a study's file, and mappings like MOABB's PIPELINE."""
    if isinstance(given, Document):
        return [given]
    if isinstance(given, Mapping):
        return [given] if "pipeline" in given else [{"name": name, "pipeline": one} for name, one in given.items()]
    if _is_estimator(given):
        names = [type(step).__name__ for _, step in getattr(given, "steps", [("", given)]) if _is_estimator(step)]
        return [{"name": " + ".join(names), "pipeline": given}]
    if isinstance(given, str | Path):
        return list(_files(given, beside))
    if not isinstance(given, Iterable):
        raise InputError(f"{given!r} is no pipeline. Give a file, a folder, a name or a scikit-learn estimator.")
    items = [item for part in given for item in _items(part, beside)]
    return list({item.resolve() if isinstance(item, Path) else id(item): item for item in items}.values())


def _files(name: str | Path, beside: Path | None) -> list[Path]:
    shipped = shipped_folder("pipelines")
    folders = [*([beside / name] if beside else []), Path(name).expanduser()]
    if not Path(name).is_absolute() and not find("pipelines", name, beside):
        folders += [shipped / name, *[shipped.parent / name] * (Path(name).parts[:1] == ("pipelines",))]
    for folder in folders:
        if folder.is_dir():
            if files := pipeline_files(folder):
                return files
            if find("pipelines", name, beside):  # a results folder may have the name of a pipeline
                break
            raise InputError(f"{folder}: holds no pipeline file. `benchmark new pipeline NAME` writes one.")
    return [locate("pipelines", name, beside)]


def _from_file(source: Path | Document, plain: bool, out: Path | None) -> Pipeline:
    path = source if isinstance(source, Path) else source.path
    code = OwnCode(path.parent)
    notes: list[str] = []
    if path.suffix.lower() == ".py":
        document = _run_python(path, code)
        keys = validate(PipelineKeys, document)
        estimator, grid = keys.pipeline, keys.param_grid
    else:
        document = read_document(path) if isinstance(source, Path) else source
        keys = validate(PipelineKeys, document)
        builder = StepBuilder(document, code, plain, notes, out)
        estimator = builder.pipeline(keys.pipeline, ("pipeline",))
        grid = builder.value(keys.param_grid, ("param_grid",))
    pipeline = _checked(document, keys, estimator, grid)
    origin: dict[str, Any] = {
        "written": None if path.suffix.lower() == ".py" else document.data,
        "own_files": code.files(),
    }
    return replace(pipeline, path=path, own_source=code.digest(), notes=tuple(notes), **origin)


def _run_python(path: Path, code: OwnCode) -> Document:
    data = getattr(code.run_file(path), "PIPELINE", None)
    if not isinstance(data, dict):
        raise InputError(
            f'{path}: defines no PIPELINE. Add PIPELINE = {{"name": ..., "paradigms": [...], "pipeline": ...}}.'
        )
    lines = path.read_bytes().splitlines()
    found = {(key,): n for n, line in enumerate(lines, 1) for key in data if re.search(_quoted(key), line)}
    return Document(path, data, found)


def _quoted(key: object) -> bytes:
    return rb"""["']%s["']""" % re.escape(str(key).encode())


def _from_python(data: Mapping[str, Any]) -> Pipeline:
    document = Document(Path(f"pipeline {data.get('name')}"), dict(data))
    keys = validate(PipelineKeys, document, {"paradigms": ["MotorImagery"]} | document.data)
    pipeline = _checked(document, keys, keys.pipeline, keys.param_grid)
    return pipeline if "paradigms" in data else replace(pipeline, paradigms=())


def _checked(document: Document, keys: PipelineKeys, estimator: Any, grid: Any) -> Pipeline:
    from sklearn.base import clone

    for index, name in enumerate(keys.paradigms):
        if not find("paradigms", name, document.path.parent):
            fix = suggest(name, shipped_names("paradigms"))
            raise document.error(("paradigms", index), f"there is no paradigm {name!r}. {fix}")
    if not _is_estimator(estimator) or not _predicts(estimator):
        last: Location = ("pipeline", len(keys.pipeline) - 1) if isinstance(keys.pipeline, list) else ("pipeline",)
        raise document.error(last, "the pipeline does not end in a classifier. Add a last step that has `predict`.")
    try:
        estimator = clone(estimator)
    except Exception as error:
        fix = "A step's __init__ must store each argument unchanged, under its own name."
        raise document.error(("pipeline",), f"scikit-learn cannot copy it ({describe(error)}). {fix}") from None
    grid = _checked_grid(document, estimator, grid)
    return Pipeline(keys.name, estimator, grid, keys.paradigms, keys.citations, seeds=keys.seeds)


def _predicts(estimator: Any) -> bool:
    """Some, such as a stack, show their `predict` only once they are fitted."""
    if hasattr(estimator, "steps"):
        return bool(estimator.steps) and _predicts(estimator.steps[-1][1])
    inner = getattr(estimator, "estimator", None)
    if _is_estimator(inner) and hasattr(estimator, "refit"):  # a search
        return bool(estimator.refit) and _predicts(inner)
    return hasattr(estimator, "predict") or hasattr(type(estimator), "predict")


def _checked_grid(document: Document, estimator: Any, grid: Any) -> Grid:
    several = isinstance(grid, list | tuple)
    parts = list(grid) if several else [grid] if grid else []
    known = estimator.get_params(deep=True)
    for number, part in enumerate(parts):
        at: Location = ("param_grid", number) if several else ("param_grid",)
        if not isinstance(part, Mapping):
            raise document.error(at, "'param_grid' must be lines such as 'svc__C: [0.1, 1, 10]'.")
        for key, values in part.items():
            owner, _, name = str(key).rpartition("__")
            replaced = any(str(key).startswith(f"{other}__") for other in part)  # its step is searched as well
            if key not in known and not replaced:
                raise document.error((*at, key), f"the pipeline has no parameter {key!r}. {suggest(key, known)}")
            if isinstance(values, str | Mapping) or not hasattr(values, "__len__") or not len(values):
                raise document.error((*at, key), f"{key} needs a list of values to try, such as [0.1, 1, 10].")
            for value in () if replaced else values:
                if problem := parameter_problem(known.get(owner, estimator), name, value):
                    raise document.error((*at, key), problem)
    points = sum(math.prod(map(len, part.values())) for part in parts)
    if points > MAX_GRID_POINTS:
        limit = f"the grid has {points:,} points, over the limit of {MAX_GRID_POINTS:,}. Search fewer values."
        raise document.error(("param_grid",), limit)
    return [{key: list(values) for key, values in part.items()} for part in parts]


def _is_estimator(value: Any) -> bool:
    return hasattr(value, "get_params") and not isinstance(value, type)


def _name_of(item: Any) -> str:
    if not isinstance(item, Path):
        return str((item.data if isinstance(item, Document) else item)["name"])
    return item.name if item.suffix.lower() == ".py" else str(read_document(item).data["name"])
