"""The classes that a definition's `type` may name: ours, an installed package's, or the user's own."""

import inspect
import pkgutil
from functools import cache
from importlib import metadata
from typing import Any, TypeVar

from benchmark.definitions.code import OwnCode
from benchmark.errors import InputError, describe, suggest

T = TypeVar("T")

# A class is imported only when it is asked for. Other packages add theirs under the entry point `benchmark.KIND`.
_OURS = {
    "datasets": {
        "files": "benchmark.datasets.own.files:Files",
        "bci-ner": "benchmark.datasets.public.bci_ner:BciNer",
        "bids": "benchmark.datasets.own.bids:Bids",
        "catalogue": "benchmark.datasets.public.catalogue:Catalogue",
        "chb-mit": "benchmark.datasets.seizures.chb_mit:ChbMit",
        "physionet": "benchmark.datasets.public.physionet:Physionet",
        "siena": "benchmark.datasets.seizures.siena:Siena",
        "simulated-cvep": "benchmark.datasets.simulated.cvep:SimulatedCVEP",
        "simulated-imagery": "benchmark.datasets.simulated.imagery:SimulatedImagery",
        "simulated-p300": "benchmark.datasets.simulated.p300:SimulatedP300",
        "simulated-ssvep": "benchmark.datasets.simulated.ssvep:SimulatedSSVEP",
        "tusz": "benchmark.datasets.seizures.tusz:Tusz",
    },
    "paradigms": {
        "cvep": "benchmark.paradigms.cvep:CVEP",
        "erp": "benchmark.paradigms.erp:ERP",
        "imagery": "benchmark.paradigms.imagery:Imagery",
        "resting-state": "benchmark.paradigms.resting_state:RestingState",
        "ssvep": "benchmark.paradigms.ssvep:SSVEP",
        "state": "benchmark.paradigms.state:State",
    },
    "evaluations": {
        "calibration": "benchmark.evaluations.calibration:Calibration",
        "calibration-across-datasets": "benchmark.evaluations.calibration:DatasetCalibration",
        "calibration-across-sessions": "benchmark.evaluations.calibration:SessionCalibration",
        "chronological": "benchmark.evaluations.chronological:Chronological",
        "cross-dataset": "benchmark.evaluations.cross_dataset:CrossDataset",
        "cross-session": "benchmark.evaluations.cross_session:CrossSession",
        "cross-subject": "benchmark.evaluations.cross_subject:CrossSubject",
        "holdout": "benchmark.evaluations.holdout:Holdout",
        "learning-curve": "benchmark.evaluations.learning_curve:LearningCurve",
        "leave-one-block-out": "benchmark.evaluations.leave_one_block_out:LeaveOneBlockOut",
        "subject-split": "benchmark.evaluations.subject_split:SubjectSplit",
        "within-session": "benchmark.evaluations.within_session:WithinSession",
        "within-subject": "benchmark.evaluations.within_subject:WithinSubject",
    },
    "stages": {
        "compare-pretraining": "benchmark.papers.pretext.comparison:ComparePretraining",
        "cut-unlabelled": "benchmark.papers.pretext.unlabelled:CutUnlabelled",
        "embeddings": "benchmark.papers.speed.probe_stages:Embeddings",
        "preprocess": "benchmark.papers.speed.preprocess_stage:Preprocess",
        "pretrain-bendr": "benchmark.papers.speed.pretrain:PretrainBendr",
        "pretraining-curves": "benchmark.papers.speed.probe_stages:PretrainingCurves",
        "probe-table": "benchmark.papers.speed.probe_stages:ProbeTable",
    },
}


def find_type(base: type[T], name: str, code: OwnCode) -> type[T]:
    """The subclass of `base` that is registered as `name`. `my_file.MyClass` is the user's own."""
    found = code.attribute(*name.rsplit(".", 1)) if "." in name else _registered(_kind(base), name)
    if not (isinstance(found, type) and issubclass(found, base)):
        raise InputError(f"{name} must be a subclass of {base.__module__}.{base.__name__}.")
    if inspect.isabstract(found):
        raise InputError(f"{name} is incomplete. Define {', '.join(sorted(vars(found)['__abstractmethods__']))} in it.")
    return found


def type_names(base: type) -> list[str]:
    """Ours, then those of installed packages."""
    return list(_OURS[_kind(base)] | _installed(_kind(base)))


def name_of_type(model: type) -> str | None:
    """The name under which a class is registered, if it is."""
    kind = _kind(model)
    ours = (name for name, path in _OURS[kind].items() if path == f"{model.__module__}:{model.__qualname__}")
    if model.__module__.startswith("benchmark."):
        return next(ours, None)
    package = model.__module__.partition(".")[0]
    near = [name for name, entries in _installed(kind).items() if entries[0].module.partition(".")[0] == package]
    return next((name for name in near if name not in _OURS[kind] and _registered(kind, name) is model), None)


def _kind(base: Any) -> str:
    return str(base.__registry__)


def _spelled(name: str) -> str:
    return name.lower().replace("_", "-")


@cache
def _installed(kind: str) -> dict[str, Any]:
    found: dict[str, list[metadata.EntryPoint]] = {}
    for entry in metadata.entry_points(group=f"benchmark.{kind}"):
        found.setdefault(_spelled(entry.name), []).append(entry)
    return found


def _registered(kind: str, name: str) -> Any:
    """Our names come first, so that installing a package never changes what a file means."""
    if path := _OURS[kind].get(_spelled(name)):
        return pkgutil.resolve_name(path)
    entries = _installed(kind).get(_spelled(name))
    if not entries:
        known = _OURS[kind] | _installed(kind)
        raise InputError(f"unknown type {name!r}. {suggest(name, known)} Your own is written my_file.MyClass.")
    if len(paths := sorted({entry.value.replace(":", ".") for entry in entries})) > 1:
        raise InputError(f"two packages offer the type {name!r}. Write {' or '.join(paths)}.")
    try:
        return entries[0].load()
    except Exception as error:
        raise InputError(
            f"the type {name!r} cannot be loaded from {paths[0]} ({describe(error)}). Reinstall it."
        ) from None
