"""The fast path: pipelines and grid points that begin with the same steps fit those steps once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.base import clone
from sklearn.model_selection import ParameterGrid
from sklearn.pipeline import Pipeline

from benchmark.definitions.fingerprint import fingerprint
from benchmark.definitions.pipelines import Grid
from benchmark.engine.answers import best_candidate, details_of, fresh, json_safe, predict, record_of
from benchmark.engine.fold import Fit, Fold
from benchmark.engine.inputs import RandomStates, fit_arguments, global_states, restore_globals, seed_globals
from benchmark.engine.kernels.per_trial import is_per_trial, transform_alone
from benchmark.engine.kernels.stand_ins import Means, kernel_for
from benchmark.engine.timer import Charges, FitTimer
from benchmark.evaluations.folds import Index
from benchmark.evaluations.metrics import roc_auc, scorer

_KEPT_BYTES = 2**29  # of per-trial results, beyond which the oldest are dropped

Path = tuple[str, ...]  # the fingerprints of a pipeline's first steps


@dataclass(frozen=True, eq=False)
class Candidate:
    """A pipeline at one point of its grid."""

    steps: tuple[Any, ...]
    path: Path
    parameters: dict[str, Any]


def candidates_of(estimator: Any, grid: Grid) -> list[Candidate]:
    """In GridSearchCV's order, which decides ties."""
    found = []
    for point in ParameterGrid(grid or [{}]):
        model = clone(estimator).set_params(**clone(point, safe=False))
        steps = [step for _, step in model.steps] if type(model) is Pipeline else [model]
        steps = [step for step in steps if step is not None and not isinstance(step, str)]  # "passthrough"
        found.append(Candidate(tuple(steps), tuple(map(fingerprint, steps)), point))
    return found


@dataclass(frozen=True)
class _Stage:
    """The trials after a pipeline's first steps."""

    path: Path
    charges: Charges = field(default_factory=dict)
    whole: Any = None
    """All trials, as long as every step so far has treated each alone."""
    parts: Sequence[Any] = ()
    """After that: the training trials, then each set that the steps are only applied to."""
    random: Sequence[RandomStates] = ()
    """The global generators, as the pass over each part has left them."""
    error: Exception | None = None


class SharedFits:
    """Fits any number of pipelines on the folds of one set of trials."""

    def __init__(self, data: NDArray[np.float64], labels: NDArray[np.intp], seed: int) -> None:
        self.data, self.labels, self.classes = data, labels, np.unique(labels)
        self.seed = seed
        self.per_trial: dict[Path, tuple[Any, float]] = {}

    def fit(self, pipelines: Sequence[list[Candidate]], searched: Sequence[bool], fold: Fold) -> list[Fit | Exception]:
        """One outcome for each pipeline, given as its candidates."""
        walk = _Walk(self, fold)
        searching = [
            one for candidates, search in zip(pipelines, searched, strict=True) if search for one in candidates
        ]
        tried = [dict(walk.validate(searching, *pair)) for pair in fold.inner]
        chosen: list[Candidate | Exception] = []
        tables = []
        for candidates, search in zip(pipelines, searched, strict=True):
            table = [[outcomes[one] for outcomes in tried] for one in candidates] if search else []
            errors = [entry for row in table for entry in row if isinstance(entry, Exception)]
            scores = np.array([[np.nan if isinstance(entry, Exception) else entry for entry in row] for row in table])
            tables.append(scores)
            try:
                chosen.append(candidates[best_candidate(scores) if search else 0])
            except ValueError as error:
                chosen.append(errors[0] if errors else error)
        tested = dict(walk.test([one for one in chosen if isinstance(one, Candidate)]))
        fits: list[Fit | Exception] = []
        for candidates, best, scores in zip(pipelines, chosen, tables, strict=True):
            outcome = best if isinstance(best, Exception) else tested[best]
            if isinstance(outcome, Exception) or isinstance(best, Exception):
                fits.append(outcome)
                continue
            predictions, record = outcome
            charges = {work: cost for one in candidates for work, cost in walk.charges.get(one, {}).items()}
            fits.append(Fit(predictions, sum(charges.values()), json_safe(best.parameters), details_of(record, scores)))
        return fits


class _Walk:
    """One fold's passes over the tree of steps. Only the stages on the way to the current candidate are in memory."""

    def __init__(self, shared: SharedFits, fold: Fold) -> None:
        self.shared, self.fold, self.labels = shared, fold, shared.labels
        seed_globals(shared.seed)
        self.seeded = global_states()
        self.timer = FitTimer()
        self.means = Means(self.timer, fold.split.train, shared.labels)
        self.charges: dict[Candidate, Charges] = {}

    def validate(self, candidates: list[Candidate], train: Index, test: Index) -> Iterator[tuple[Candidate, Any]]:
        index = [train, test]
        for candidate, stage in self._stages(candidates, index):
            try:
                with self.timer.timing(self.charges[candidate]):
                    classifier = self._fit_last(candidate, stage, index, {})
                    restore_globals(stage.random[1])
                    value = self._measure(classifier, self._part(stage, index, 1), self.labels[test])
            except Exception as error:
                yield candidate, error
            else:
                yield candidate, value

    def test(self, candidates: list[Candidate]) -> Iterator[tuple[Candidate, Any]]:
        split = self.fold.split
        selecting = len(split.select) > 0 and any("X_val" in fit_arguments(one.steps[-1]) for one in candidates)
        index = [split.train, split.test, *[split.select] * selecting]
        for candidate, stage in self._stages(candidates, index):
            wanted = fit_arguments(candidate.steps[-1])
            extras: dict[str, Any] = {"groups": split.groups} if "groups" in wanted and split.groups is not None else {}
            try:
                if "X_val" in wanted and selecting:
                    extras |= {"X_val": self._part(stage, index, 2), "y_val": self.labels[split.select]}
                with self.timer.timing(self.charges[candidate]):
                    classifier = self._fit_last(candidate, stage, index, extras)
                restore_globals(stage.random[1])
                predictions = predict(classifier, self._part(stage, index, 1), self.shared.classes)
            except Exception as error:
                yield candidate, error
            else:
                yield candidate, (predictions, record_of(classifier))

    def _stages(self, candidates: list[Candidate], index: list[Index]) -> Iterator[tuple[Candidate, _Stage]]:
        """Each candidate with the input of its last step."""
        stack = [_Stage((), whole=self.shared.data, random=[self.seeded] * len(index))]
        for candidate in sorted(candidates, key=lambda one: one.path):
            while candidate.path[:-1][: len(stack) - 1] != stack[-1].path:
                stack.pop()
            for depth in range(len(stack) - 1, len(candidate.steps) - 1):
                stack.append(self._advance(stack[-1], candidate.steps[depth], candidate.path[: depth + 1], index))
            self.charges.setdefault(candidate, {}).update(stack[-1].charges)
            yield candidate, stack[-1]

    def _advance(self, stage: _Stage, step: Any, path: Path, index: list[Index]) -> _Stage:
        if stage.error:
            return replace(stage, path=path)
        if stage.whole is not None and is_per_trial(step) and (done := self._once(stage, step, path)):
            whole, seconds = done
            share = len(self.fold.split.train) / len(self.labels)
            return replace(stage, path=path, whole=whole, charges=stage.charges | {path: seconds * share})
        charges, parts, random = dict(stage.charges), [], []
        try:
            with self.timer.timing(charges):
                fitted = self._make(step, stage, index)
                restore_globals(stage.random[0])
                data, labels = self._part(stage, index, 0), self.labels[index[0]]
                if hasattr(fitted, "fit_transform"):
                    parts.append(fitted.fit_transform(data, labels))
                else:
                    parts.append(fitted.fit(data, labels).transform(data))
                random.append(global_states())
            for number in range(1, len(index)):
                # Validation is part of fitting with a grid; the test trials are not.
                with self.timer.timing({} if index[number] is self.fold.split.test else charges):
                    restore_globals(stage.random[number])
                    parts.append(fitted.transform(self._part(stage, index, number)))
                    random.append(global_states())
        except Exception as error:
            return replace(stage, path=path, error=error)
        return _Stage(path, charges, parts=parts, random=random)

    def _once(self, stage: _Stage, step: Any, path: Path) -> tuple[Any, float] | None:
        """A per-trial step's result for all trials, and the seconds that it took."""
        kept = self.shared.per_trial
        if path not in kept:
            charges: Charges = {}
            try:
                with self.timer.timing(charges):
                    first = self.fold.split.train[:1]
                    fitted = clone(step).fit(stage.whole[first], self.labels[first])
                    whole = transform_alone(fitted, stage.whole)
            except Exception:
                return None  # one bad trial must not fail the folds that do not hold it
            while kept and sum(value.nbytes for value, _ in kept.values()) > _KEPT_BYTES:
                del kept[next(iter(kept))]
            kept[path] = whole, sum(charges.values())
        return kept[path]

    def _make(self, step: Any, stage: _Stage, index: list[Index]) -> Any:
        return kernel_for(step, self.means.of(stage.path, stage.whole, index[0])) or clone(step)

    def _part(self, stage: _Stage, index: list[Index], number: int) -> Any:
        """A copy, so that a step that writes into its input spoils nothing."""
        if stage.error:
            raise stage.error
        return stage.whole[index[number]] if stage.whole is not None else fresh(stage.parts[number])

    def _fit_last(self, candidate: Candidate, stage: _Stage, index: list[Index], extras: dict[str, Any]) -> Any:
        data = self._part(stage, index, 0)
        classifier = self._make(candidate.steps[-1], stage, index)
        restore_globals(stage.random[0])
        classifier.fit(data, self.labels[index[0]], **extras)
        return classifier

    def _measure(self, classifier: Any, data: Any, truth: NDArray[np.intp]) -> float:
        n_classes = len(self.shared.classes)
        well_known = type(classifier).__module__.startswith("sklearn.") and hasattr(classifier, "decision_function")
        if self.fold.tune_by == "roc_auc" and well_known and len(classifier.classes_) == n_classes == 2:
            return roc_auc(truth, classifier.decision_function(data))
        return float(scorer(self.fold.tune_by, n_classes)(classifier, data, truth))
