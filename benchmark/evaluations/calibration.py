"""The score on a new subject against the number of their own trials that the decoder has seen."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field, model_validator

from benchmark.errors import Unsuitable
from benchmark.evaluations.base import COLUMNS, VARIANT, Evaluation, Split, each_session, place_of
from benchmark.evaluations.chronological import time_order
from benchmark.evaluations.cross_dataset import CrossDataset
from benchmark.evaluations.cross_session import CrossSession
from benchmark.evaluations.cross_subject import CrossSubject
from benchmark.evaluations.folds import Index
from benchmark.evaluations.transfer import Transfer, each_target, with_whole_stretches
from benchmark.paradigms.trials import Origins

SIZE, ALONE = "target_per_class", "target only"


class Calibration(Evaluation):
    scope: ClassVar[Literal["subject", "dataset", "all"]] = "dataset"
    _across: ClassVar[type[Transfer]] = CrossSubject
    _target: ClassVar[tuple[str, str]] = ("subject", "the dataset's other subjects")

    sizes: Annotated[tuple[Annotated[int, Field(ge=0, strict=True)], ...], Field(min_length=1)] | None = None
    """The target's trials of each class that are offered. Default: 0, 1, 2, 5, 10, 20 and so on, as far as they go."""
    scored_share: Annotated[float, Field(gt=0, lt=1)] = 0.5
    """The last part of the target's trials, which is scored at every size and never offered."""
    labelled: bool = True
    """Offer the labels too. Without them no decoder is trained on the target alone."""
    target_score: float = 0.7
    """The score for which the needed trials and minutes are reported."""

    @model_validator(mode="before")
    @classmethod
    def _named_by_access(cls, keys: Any) -> Any:
        """Curves that see or score other trials are never ranked together."""
        if not isinstance(keys, dict) or not isinstance(name := keys.get("name"), str):
            return keys
        share = keys.get("scored_share", 0.5)
        marks = ["unlabelled"] * (keys.get("labelled") in (False, "false", "no")) + [f"{share} scored"] * (share != 0.5)
        name = re.sub(r"( \((unlabelled|[\d.]+ scored)\))+$", "", name)
        return keys | {"name": name + "".join(f" ({mark})" for mark in marks)}

    def split(self, origins: Origins, seed: int) -> Iterator[Split | Unsuitable]:
        targets = []
        for whole in self._across(name=self.name).held_out(origins):
            for split in each_target(whole, origins):
                trials = _in_recorded_order(split.test, origins)
                is_early = np.arange(len(trials)) < len(trials) * (1 - self.scored_share) - 0.5
                is_early = with_whole_stretches(is_early, origins.take(trials))
                by_class = [np.flatnonzero(origins.label[trials[is_early]] == name) for name in origins.classes]
                targets.append((replace(split, test=trials[~is_early]), trials[is_early], by_class))
        most = max(min(map(len, by_class)) for *_, by_class in targets)
        sizes = sorted(set(self.sizes)) if self.sizes else _usual_sizes(most)
        for split, early, by_class in targets:
            count = min(map(len, by_class))
            if lacking := [size for size in sizes if size > count]:
                yield Unsuitable(
                    f"{place_of(split, origins)}only {count} trials of each class come before the scored ones, so the "
                    f"curve ends before {lacking[0]}."
                )
            for size in [size for size in sizes if size <= count]:
                places = np.sort(np.concatenate([its[:size] for its in by_class]))
                offered, cost = early[places], _cost(origins.take(early[: places.max(initial=-1) + 1]))
                tags = {SIZE: size, COLUMNS: cost | {"target_score": self.target_score}}
                yield replace(split, target=offered, labelled=self.labelled, tags=tags)
                if size and self.labelled:
                    yield Split(offered, split.test, target=offered, labelled=True, tags=tags | {VARIANT: ALONE})

    def method(self) -> str:
        (target, others), labels = self._target, "with" if self.labelled else "without"
        sizes = ", ".join(map(str, sorted(self.sizes))) if self.sizes else "0, 1, 2, 5, 10 and more"
        return (
            f"The last {self.scored_share:.0%} of each {target}'s trials were scored after training on {others}. Of "
            "the "
            f"earlier ones, the first {sizes} of each class were offered for fitting, {labels} their labels, and were "
            "not scored." + " Each pipeline was also trained on those trials alone." * self.labelled
        )


class SessionCalibration(Calibration):
    scope: ClassVar[Literal["subject", "dataset", "all"]] = "subject"
    _across: ClassVar[type[Transfer]] = CrossSession
    _target: ClassVar[tuple[str, str]] = ("session", "the subject's other sessions")


class DatasetCalibration(Calibration):
    scope: ClassVar[Literal["subject", "dataset", "all"]] = "all"
    _across: ClassVar[type[Transfer]] = CrossDataset
    _target: ClassVar[tuple[str, str]] = ("subject", "the other datasets")


def _in_recorded_order(trials: Index, origins: Origins) -> Index:
    sessions = [trials[index] for _, index in each_session(origins.take(trials))]
    return np.concatenate([index[time_order(origins.take(index))] for index in sessions])


def _usual_sizes(most: int) -> list[int]:
    rising = (step * 10**power for power in itertools.count() for step in (1, 2, 5))
    return [0, *itertools.takewhile(lambda size: size <= max(most, 1), rising)]


def _cost(recorded: Origins) -> dict[str, Any]:
    """What was recorded until the last offered trial, without the breaks between runs. Cut trials have no times."""
    runs = recorded.groups("session", "run")
    spans: list[Index] = [np.flatnonzero(runs == run) for run in np.unique(runs)]
    seconds = float(sum(recorded.stop[its].max() - recorded.start[its].min() for its in spans))
    return {"recorded_trials": len(recorded), "recorded_minutes": None if np.isnan(seconds) else seconds / 60}
