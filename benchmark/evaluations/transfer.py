"""What an evaluation across subjects, sessions or datasets offers of its target: MOABB's modes."""

import re
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from benchmark.errors import Unsuitable
from benchmark.evaluations.base import COLUMNS, Evaluation, Split, place_of, stretch_groups
from benchmark.paradigms.trials import Origins

# The share of each target session that is offered, and whether its labels are.
MODES = {
    "train": (0.0, False),
    "train_trialwise": (0.0, False),
    "train_and_target_unlabeled_20p": (0.2, False),
    "train_and_target_unlabeled_50p": (0.5, False),
    "train_and_target_unlabeled_full": (1.0, False),
    "train_and_target_labeled_20p": (0.2, True),
    "train_and_target_labeled_50p": (0.5, True),
}


class Transfer(Evaluation):
    """Tests on a subject, session or dataset that it does not train on. A subclass defines `held_out`."""

    mode: (
        Literal[
            "train",
            "train_trialwise",
            "train_and_target_unlabeled_20p",
            "train_and_target_unlabeled_50p",
            "train_and_target_unlabeled_full",
            "train_and_target_labeled_20p",
            "train_and_target_labeled_50p",
        ]
        | None
    ) = None
    """What steps may see of the target. It becomes part of the name, so that modes are never ranked together."""

    @model_validator(mode="before")
    @classmethod
    def _named_by_mode(cls, keys: Any) -> Any:
        if isinstance(keys, dict) and isinstance(mode := keys.get("mode"), str) and isinstance(keys.get("name"), str):
            mode, name = getattr(mode, "value", mode), re.sub(rf" \(({'|'.join(MODES)})\)$", "", keys["name"])
            return keys | {"mode": mode, "name": mode if name in MODES else f"{name} ({mode})"}
        if isinstance(keys, dict) and keys.get("mode") is None and MODES.get(str(keys.get("name")), [0])[0]:
            raise ValueError(f"{keys['name']} is the name of a mode. Give that mode, or another name")
        return keys

    @abstractmethod
    def held_out(self, origins: Origins) -> Iterator[Split]:
        """The splits with no trial of the target offered."""

    def split(self, origins: Origins, seed: int) -> Iterator[Split | Unsuitable]:
        share, labelled = MODES[self.mode or "train"]
        for whole in self.held_out(origins):
            for split in each_target(whole, origins) if share else [whole]:
                if self.mode and not share:
                    split = replace(split, tags={COLUMNS: {"target_trials": 0}})
                if share in (0, 1):
                    yield replace(
                        split,
                        target=split.test[: len(split.test) * int(share)],
                        trialwise=self.mode == "train_trialwise",
                    )
                    continue
                is_offered = with_whole_stretches(
                    _first_share(origins.take(split.test), share), origins.take(split.test)
                )
                if is_offered.all() or not is_offered.any():
                    yield Unsuitable(
                        f"{place_of(split, origins)}there are too few trials to offer some and score the rest."
                    )
                else:
                    yield replace(split, test=split.test[~is_offered], target=split.test[is_offered], labelled=labelled)

    def _access(self) -> str:
        """A sentence to follow that of `method`."""
        share, labelled = MODES[self.mode or "train"]
        if self.mode == "train_trialwise":
            return " No trial of the target was offered for fitting, and each was predicted alone."
        if not share:
            return " No trial of the target was offered for fitting." * bool(self.mode)
        if share == 1:
            return " All trials of the target were offered for fitting, without their labels, and were also scored."
        labels = "with" if labelled else "without"
        offer = f"The first {share:.0%} of each target session were offered for fitting"
        return f" {offer}, {labels} their labels, and were not scored."


def each_target(split: Split, origins: Origins) -> Iterator[Split]:
    """One split for each tested subject, since a step adapts to one target."""
    subjects = origins.take(split.test).groups("dataset", "subject")
    return (replace(split, test=split.test[subjects == subject]) for subject in np.unique(subjects))


def with_whole_stretches(chosen: NDArray[np.bool_], origins: Origins) -> NDArray[np.bool_]:
    stretches = stretch_groups(origins)
    return chosen if stretches is None else np.isin(stretches, stretches[chosen])


def _first_share(origins: Origins, share: float) -> NDArray[np.bool_]:
    """As in MOABB: rounded down, but at least one trial of each session, and never all."""
    sessions, chosen = origins.groups("session"), np.zeros(len(origins), bool)
    for session in np.unique(sessions):
        index = np.flatnonzero(sessions == session)
        chosen[index[: min(max(int(share * len(index)), 1), len(index) - 1)]] = True
    return chosen
