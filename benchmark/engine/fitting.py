"""The engine's entrance: pipelines and folds in, predictions out."""

import contextlib
import sys
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from benchmark.definitions.pipelines import Grid, Pipeline
from benchmark.engine.epochs import as_epochs, caveats, takes_epochs
from benchmark.engine.fold import Fit, Fold
from benchmark.engine.inputs import configured, facts_of, globals_kept
from benchmark.engine.plain import fit_plain
from benchmark.engine.saved import pickled
from benchmark.engine.sharing import Candidate, SharedFits, candidates_of
from benchmark.errors import InputError, describe
from benchmark.paradigms.trials import Trials


class Engine:
    """Fits pipelines on one set of trials. Keep it between calls, and per-trial steps are not computed again."""

    def __init__(self, trials: Trials, seed: int, plain: bool = False, save_models: bool = False) -> None:
        self.trials, self.seed, self.plain, self.save_models = trials, seed, plain, save_models
        self.labels = np.unique(trials.origins.label, return_inverse=True)[1]
        self.shared = SharedFits(trials.data, self.labels, seed)

    @cached_property
    def epochs(self) -> Any:
        return as_epochs(self.trials)

    def fit(
        self, pipelines: Sequence[Pipeline], work: Sequence[tuple[Fold, Sequence[int]]]
    ) -> list[dict[int, Fit | str]]:
        """For each fold and the pipelines listed with it by position: the fit, or the reason why it failed."""
        with globals_kept(), _quiet():
            ready = [self._prepare(pipeline) for pipeline in pipelines]
            return [self._fit_fold({number: ready[number] for number in numbers}, fold) for fold, numbers in work]

    def _prepare(self, pipeline: Pipeline) -> tuple[Any, Grid, list[Candidate] | None] | Exception:
        """The estimator, its grid, and its candidates if it can take the fast path."""
        facts = facts_of(self.trials)
        try:
            estimator = configured(pipeline.estimator, facts, self.seed)
            grid = [
                {key: [configured(value, facts, self.seed) for value in values] for key, values in part.items()}
                for part in pipeline.grid
            ]
            return estimator, grid, None if self.plain or takes_epochs(estimator) else candidates_of(estimator, grid)
        except Exception as error:
            return error

    def _fit_fold(self, ready: dict[int, Any], fold: Fold) -> dict[int, Fit | str]:
        outcomes: dict[int, Fit | Exception] = {}
        fast = {}
        for number, prepared in ready.items():
            if isinstance(prepared, Exception):
                outcomes[number] = prepared
            elif prepared[2] is None:
                outcomes[number] = self._fit_plain(prepared[0], prepared[1], fold)
            else:
                fast[number] = prepared
        fits = self.shared.fit([one[2] for one in fast.values()], [bool(one[1]) for one in fast.values()], fold)
        outcomes |= dict(zip(fast, fits, strict=True))
        for number, one in outcomes.items():
            searched = not isinstance(ready[number], Exception) and ready[number][1] and fold.tune_by == "roc_auc"
            if searched and not isinstance(one, Fit) and not _ranks_trials(ready[number][0]):
                fix = "Give the evaluation the key 'tune_by: accuracy'."
                outcomes[number] = InputError(f"its grid is searched by roc_auc, which needs decision values. {fix}")
        return {number: one if isinstance(one, Fit) else describe(one)[:1000] for number, one in outcomes.items()}

    def _fit_plain(self, estimator: Any, grid: Grid, fold: Fold) -> Fit | Exception:
        try:
            if takes_epochs(estimator):
                # As in MOABB, their labels stay names, from which SSVEP classifiers read the frequencies.
                fit, model = fit_plain(estimator, grid, self.epochs, self.trials.origins.label, fold, self.seed)
                notes = [*fit.details.get("notes", []), *caveats(estimator)]
                fit, names = replace(fit, details=fit.details | {"notes": notes}), None
            else:
                fit, model = fit_plain(estimator, grid, self.trials.data, self.labels, fold, self.seed)
                names = np.unique(self.trials.origins.label)
            return replace(fit, model=pickled(model, names)) if self.save_models else fit
        except Exception as error:
            return error


def _ranks_trials(estimator: Any) -> bool:
    return hasattr(estimator, "decision_function") or hasattr(estimator, "predict_proba")


@contextlib.contextmanager
def _quiet() -> Iterator[None]:
    """Libraries warn once for each of thousands of fits, and standard output is for results."""
    mne = sys.modules.get("mne")
    with (
        warnings.catch_warnings(action="ignore"),
        np.errstate(all="ignore"),
        contextlib.redirect_stdout(sys.stderr),
        mne.use_log_level("error") if mne else contextlib.nullcontext(),
    ):
        yield
