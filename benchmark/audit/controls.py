"""The costly checks' measurements: each session is scored with other folds, and with labels that mean nothing."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from benchmark.audit.probe import probe
from benchmark.audit.timing import classes_by_run, has_times, number_spans
from benchmark.definitions.pipelines import Pipeline
from benchmark.engine.fitting import Engine
from benchmark.engine.fold import Fold
from benchmark.errors import InputError, Unsuitable
from benchmark.evaluations.base import Evaluation, each_session
from benchmark.evaluations.chronological import Chronological
from benchmark.evaluations.order import comes_in_blocks
from benchmark.evaluations.within_session import WithinSession
from benchmark.paradigms.trials import Origins, Trials


@dataclass(frozen=True, kw_only=True)
class Control:
    """One session's balanced accuracies, each over the test trials of all five folds."""

    subject: str
    chance: float
    error: float
    """The standard error of a guesser's score."""
    blocked: bool
    """Whether the labels come in blocks of time. The permuted labels then do too."""
    shuffled: float
    chronological: float | None
    """None if the order of recording is unknown, or a fold's training set lacks a class."""
    permuted: tuple[float, ...]


class _InTrueOrder(Chronological):
    """For sessions whose times are known to be real. What blocks of labels do to a score is the very question."""

    def _is_by_class(self, session: Origins) -> bool:
        return False


def run_controls(
    trials: Trials, pipeline: Pipeline | None, *, family: str, joined: bool, permutations: int, seed: int
) -> Iterator[Control | Unsuitable]:
    """Each session's control, or why it has none. `joined` is that of the trials' inspection."""
    for name, index in each_session(trials.origins):
        session = replace(trials, data=trials.data[index], origins=trials.origins.take(index))
        session, classifier = (session, pipeline) if pipeline else probe(session, family)
        try:
            yield _control(
                session, classifier, not joined and has_times(session.origins, slice(None)), permutations, seed
            )
        except Unsuitable as reason:
            yield reason
        except InputError as error:
            raise InputError(f"in session {name}, {error}") from None


def _control(session: Trials, pipeline: Pipeline, timed: bool, permutations: int, seed: int) -> Control:
    origins, shuffled = session.origins, WithinSession(name="within-session")
    score = _score(session, pipeline, shuffled, seed)
    chronological = None
    if timed:
        try:
            chronological = _score(session, pipeline, _InTrueOrder(name="chronological"), seed)
        except Unsuitable:
            chronological = None
    blocked = timed and (comes_in_blocks(origins.label) or classes_by_run(origins.label, origins.run))
    # Sessions need their own draws: their labels often come in the same order.
    random = np.random.default_rng([seed, *f"{origins.subject[0]}/{origins.session[0]}".encode()])
    permuted = []
    for _ in range(permutations):
        labels = sham_blocks(origins, random) if blocked else random.permutation(origins.label)
        permuted.append(_score(replace(session, origins=replace(origins, label=labels)), pipeline, shuffled, seed))
    sizes = np.unique(origins.label, return_counts=True)[1]
    chance = 1 / len(sizes)
    return Control(
        subject=str(origins.subject[0]),
        chance=chance,
        error=float(chance * np.sqrt(chance * (1 - chance) * np.sum(1 / sizes))),
        blocked=blocked,
        shuffled=score,
        chronological=chronological,
        permuted=tuple(permuted),
    )


def sham_blocks(origins: Origins, random: Generator) -> NDArray[np.str_]:
    """Labels that come in blocks as the real ones do, but hold an equal share of each real class.

    A real response cannot help to predict them, but drift can. Permuting single trials would hide the drift too.
    """
    classes, blocks = np.unique(origins.label), number_spans(origins.run, origins.label)
    labels = origins.label.copy()
    for name in classes:
        members = np.flatnonzero(origins.label == name)
        rounds = max(1, round(len(np.unique(blocks[members])) / len(classes)))
        dealt = random.permutation(np.tile(classes, rounds))
        labels[members] = dealt[np.arange(len(members)) * len(dealt) // len(members)]
    return labels


def _score(session: Trials, pipeline: Pipeline, evaluation: Evaluation, seed: int) -> float:
    origins = session.origins
    splits, reasons = evaluation.splits(origins, seed)
    if reasons:
        raise Unsuitable(reasons[0])
    engine = Engine(session, seed)
    if any(len(np.unique(engine.labels[split.train])) <= engine.labels.max() for split in splits):
        raise Unsuitable("a training set lacks a class.")
    inner = [evaluation.inner_splits(split, origins, seed) if pipeline.grid else [] for split in splits]
    work = [(Fold(split, pairs, "balanced_accuracy"), [0]) for split, pairs in zip(splits, inner, strict=True)]
    right = np.zeros(len(origins))
    for split, outcomes in zip(splits, engine.fit([pipeline], work), strict=True):
        if isinstance(fit := outcomes[0], str):
            raise InputError(f"{pipeline.name} failed: {fit}")
        right[split.test] = fit.predictions.labels == engine.labels[split.test]
    return float(np.mean(np.bincount(engine.labels, right) / np.bincount(engine.labels)))
