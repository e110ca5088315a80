"""A splitter object of scikit-learn or MOABB as an evaluation."""

import copy
import inspect
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import PrivateAttr

from benchmark.errors import InputError, Unsuitable, describe, suggest
from benchmark.evaluations.base import Evaluation, Split, each_session, stretch_groups
from benchmark.evaluations.folds import Index
from benchmark.paradigms.trials import Origins


class Splitter(Evaluation):
    """Splits each session apart, or with `groups` the trials that those groups make up."""

    groups: str | None = None
    """The column of the trials' table that the splitter gets as its groups."""
    splitter: str
    """The object as text, for the record."""

    _object: Any = PrivateAttr(None)

    def split(self, origins: Origins, seed: int) -> Iterator[Split | Unsuitable]:
        whole = self.scope != "subject" or self.groups == "session"
        for session, index in [("", np.arange(len(origins)))] if whole else each_session(origins):
            try:
                yield from self._split_part(origins.take(index), index, seed)
            except ValueError as error:
                cause = (
                    str(error) if isinstance(error, InputError) else f"{self.name} cannot split it ({describe(error)})."
                )
                yield Unsuitable(f"in session {session}, {cause}" if session else cause)

    def _split_part(self, origins: Origins, index: Index, seed: int) -> list[Split]:
        splitter, table = copy.deepcopy(self._object), origins.table(*[self.groups] if self.groups else ["dataset"])
        if getattr(splitter, "random_state", 0) is None and getattr(splitter, "shuffle", True):
            splitter.random_state = seed
        if len(getattr(splitter, "test_fold", index)) != len(index):
            raise Unsuitable(
                f"{self.name} has {len(splitter.test_fold)} entries for {len(index)} trials. Give one each."
            )
        groups = stretches = stretch_groups(origins)
        if _is_moabbs(splitter):
            pairs = splitter.split(origins.y, table)
        elif self.groups:
            column = table[self.groups].to_numpy()
            if (column == "").any():
                raise Unsuitable(f"the trials have no {self.groups}. Choose other groups.")
            groups = np.unique(column, return_inverse=True)[1]
            pairs = splitter.split(index[:, None], origins.y, column)
        else:
            pairs = splitter.split(index[:, None], origins.y)
        splits = []
        for train, *target, test in pairs:
            about = (splitter.get_metadata() if hasattr(splitter, "get_metadata") else None) or {}
            if stretches is not None and np.isin(stretches[test], stretches[train]).any():
                raise Unsuitable(
                    f"{self.name} puts windows of one trial or stretch into both training and test. Use a splitter "
                    "that takes groups, such as StratifiedGroupKFold, with groups='stretch'."
                )
            split = Split(index[train], index[test], groups=None if groups is None else groups[train])
            if target:
                split = replace(split, target=index[target[0]], labelled=bool(about.get("calibration_labeled")))
            size = about.get("data_size")  # as MOABB's learning curves tell it
            splits.append(split if size is None else replace(split, tags={"data_size": int(size)}))
        return splits

    def method(self) -> str:
        if self.groups:
            return f"Trials were split by {self.splitter}, with each {self.groups} as a group."
        return f"{'Each session' if self.scope == 'subject' else 'Each dataset'} was split by {self.splitter}."


class DatasetSplitter(Splitter):
    scope: ClassVar[Literal["subject", "dataset", "all"]] = "dataset"


class AllSplitter(Splitter):
    scope: ClassVar[Literal["subject", "dataset", "all"]] = "all"


_BY_GROUPS: dict[str, type[Splitter]] = {"dataset": AllSplitter, "subject": DatasetSplitter}
_BY_GROUPS |= dict.fromkeys(("session", "run", "block", "stretch"), Splitter)


def from_splitter(splitter: Any, groups: str | None) -> Splitter:
    name = type(splitter).__name__
    if isinstance(splitter, type):
        raise InputError(f"evaluation: {splitter.__name__} is a class. Give an object, as in {splitter.__name__}().")
    if groups is not None and not (isinstance(groups, str) and groups in _BY_GROUPS):
        raise InputError(f"groups: give the name of a column of the trials' table. {suggest(groups, _BY_GROUPS)}")
    takes = _takes_groups(splitter)
    if takes and not groups:
        raise InputError(f"groups: {name} needs groups. Add groups='run', or another of {', '.join(_BY_GROUPS)}.")
    if groups and takes is False:
        raise InputError(
            f"groups: {name} ignores groups. Use one that takes them, such as GroupKFold, or leave it out."
        )
    kind = _BY_GROUPS.get(groups or "", Splitter)
    if _is_moabbs(splitter):
        kind = AllSplitter if name == "CrossDatasetSplitter" else DatasetSplitter
    described = " ".join(repr(splitter).split()) if type(splitter).__repr__ is not object.__repr__ else name
    evaluation = kind(name=_name(splitter) + f" by {groups}" * bool(groups), groups=groups, splitter=described[:300])
    evaluation._object = splitter
    return evaluation


def _name(splitter: Any) -> str:
    """With the arguments that differ from their defaults, so that unlike splits are never ranked together."""
    changed = [
        f"{key}={value.__name__ if isinstance(value, type) else value}"
        for key, parameter in inspect.signature(type(splitter).__init__).parameters.items()
        if key not in ("self", "random_state")
        and isinstance(value := getattr(splitter, key, None), int | float | str | type)
        and value != parameter.default
    ]
    return type(splitter).__name__ + f"({', '.join(changed)})" * bool(changed)


def _is_moabbs(splitter: Any) -> bool:
    return list(inspect.signature(splitter.split).parameters)[:2] == ["y", "metadata"]


def _takes_groups(splitter: Any) -> bool | None:
    """None if that is unknown, as of the user's own splitter."""
    from sklearn.utils.metadata_routing import get_routing_for_object

    if _is_moabbs(splitter):
        return False
    if get_routing_for_object(splitter).consumes("split", ["groups"]):
        return True
    return False if type(splitter).__module__.startswith("sklearn.") else None
