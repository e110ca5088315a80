"""The unit of work: one set of trials with all its pipelines."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from benchmark.definitions.pipelines import Pipeline, parts_of
from benchmark.engine.fold import Fold
from benchmark.errors import Unsuitable
from benchmark.evaluations.base import Split
from benchmark.evaluations.metrics import default_metric
from benchmark.paradigms.loader import TrialLoader
from benchmark.paradigms.trials import Origins
from benchmark.runner.planning import Experiment
from benchmark.runner.tasks import Loaded


@dataclass(eq=False)
class Unit:
    position: int
    parts: list[tuple[Experiment, TrialLoader]]
    """One for each subject whose trials are joined."""
    loaded: dict[int, Loaded | None] = field(default_factory=dict)
    """By position in `parts`; None if the subject could not be loaded."""
    folds: list[Fold] = field(default_factory=list)
    keys: list[list[str]] = field(default_factory=list)
    """By fold and pipeline."""
    open_tasks: int = 0

    @property
    def experiment(self) -> Experiment:
        return self.parts[0][0]

    @property
    def subject(self) -> str:
        """Empty if it has several."""
        return self.parts[0][1].subject if self.experiment.evaluation.scope == "subject" else ""

    def usable(self) -> list[tuple[Experiment, TrialLoader, Loaded]]:
        return [(*self.parts[number], one) for number, one in sorted(self.loaded.items()) if one]

    def origins(self) -> Origins:
        return Origins.join([loaded.origins for _, _, loaded in self.usable()])


def units_of(experiments: Sequence[Experiment], seed: int) -> list[Unit]:
    groups: dict[object, list[tuple[Experiment, TrialLoader]]] = {}
    for number, one in enumerate(experiments):
        for subject in one.subjects:
            key: object = (number, subject) if one.evaluation.scope == "subject" else number
            if one.evaluation.scope == "all":
                classes = sorted(one.classes)
                pipelines = [pipeline.name for pipeline in one.pipelines]
                key = repr(
                    [one.paradigm.name, one.evaluation.name, classes, one.dataset.simulated, pipelines, one.sweep]
                )
            groups.setdefault(key, []).append((one, TrialLoader(one.dataset, one.paradigm, subject, seed)))
    return [Unit(position, parts) for position, parts in enumerate(groups.values())]


def make_folds(
    experiment: Experiment, origins: Origins, seed: int, refit: bool = False
) -> tuple[list[Fold], list[str], str | None]:
    """The folds, the reasons for any that were declined, and why no grid can be searched in them, if none can."""
    evaluation, classes = experiment.evaluation, np.unique(origins.label)
    wanted = experiment.classes
    if missing := sorted(set(wanted) - set(classes.tolist())):
        raise Unsuitable(f"there is no trial of {', '.join(missing)}. Check the dataset's 'events'.")
    splits, reasons = evaluation.splits(origins, seed)
    for split in splits:
        if missing := sorted(set(wanted) - set(origins.label[split.train].tolist())):
            raise Unsuitable(f"a training set would hold no trial of {', '.join(missing)}. Use another --evaluation.")
    splits += whole_sets(splits, len(origins)) if refit else []
    tune_by = evaluation.tune_by or default_metric(len(classes))
    try:
        searching = any(pipeline.grid for pipeline in experiment.pipelines)
        inner = [evaluation.inner_splits(split, origins, seed) if searching else [] for split in splits]
    except Unsuitable as reason:
        return [Fold(split, [], tune_by) for split in splits], reasons, str(reason)
    return [Fold(split, pairs, tune_by) for split, pairs in zip(splits, inner, strict=True)], reasons, None


def whole_sets(splits: Sequence[Split], count: int) -> list[Split]:
    """For each set of splits that share trials, one that trains on all of them and tests none."""
    sets, groups = np.full(count, -1), np.full(count, -1)
    for number, split in enumerate(splits):
        trials = np.concatenate([split.train, split.select, split.test])
        sets[np.isin(sets, sets[trials][sets[trials] >= 0])] = sets[trials] = number
        groups[split.train] = -1 if split.groups is None else split.groups
    wholes = [np.flatnonzero(sets == number) for number in np.unique(sets[sets >= 0])]
    return [Split(one, one[:0], groups=groups[one] if groups[one].max() >= 0 else None) for one in wholes]


def objection(pipeline: Pipeline, origins: Origins, folds: Sequence[Fold]) -> str | None:
    """Why a step declines training sets this small, if one does."""
    steps = [step for step in parts_of(pipeline.estimator) if hasattr(step, "check_training")]
    try:
        for step in steps if folds else ():
            step.check_training(min(min(Counter(origins.label[fold.split.train]).values()) for fold in folds))
    except Unsuitable as reason:
        return str(reason)
    return None


def warnings_of(pipeline: Pipeline, origins: Origins) -> list[str]:
    """What the steps have to say about these trials, such as having seen their subjects in pre-training."""
    steps = [step for step in parts_of(pipeline.estimator) if hasattr(step, "warnings_for")]
    return [f"{pipeline.name}: {warning}" for step in steps for warning in step.warnings_for(origins)]
