"""Finds the saved models of a run. Listing them unpickles nothing."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmark.errors import InputError, suggest
from benchmark.results.details import described, whose
from benchmark.results.scoring import stored_results
from benchmark.store.database import ResultsStore
from benchmark.store.models import read_model


class Models(Sequence[Any]):
    """The fitted pipelines of a run, as `Results.models` holds them: `models[i]` is the one in row `i` of `table`.

    A model is a pickle, and loading it can run any code. Take models only from folders that you trust.

    Parameters
    ----------
    folder : pathlib.Path
        The results folder.
    run : int
        The run's number in its store.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each model. `fold` is that of `Results.predictions`, or "all" for the model that was fitted on all
        trials of its folds. `subject` and `session` are those that a fold tested, or that such a model trained on.

    Examples
    --------
    >>> import benchmark
    >>> _ = benchmark.run("mdm", dataset="simulated-imagery-easy", subjects=1, save_models=True, no_report=True, jobs=1)
    >>> benchmark.load("results").models[0].classes_.tolist()
    ['left_hand', 'right_hand']
    """

    def __init__(self, folder: Path, run: int) -> None:
        self._folder, self._keys, rows = folder, [], []
        with ResultsStore(folder) as store:
            for result, origins in stored_results(store, run):
                if result.refits is None:
                    continue
                folds: list[Any] = [
                    (key, store.fold(key).test, at, tags) for at, (key, tags) in enumerate(result.folds, 1)
                ]
                folds += [(key, np.array(trials), "all", {}) for key, trials in result.refits]
                for key, trials, fold, tags in folds:
                    self._keys.append(key)
                    rows.append(whose(origins, trials) | described(result, fold, tags))
        self.table = pd.DataFrame(rows)

    def get(self, pipeline: str | None = None, **where: Any) -> Any:
        """Load the one model that fits the description.

        Parameters
        ----------
        pipeline : str, optional
            Its name.
        **where
            Values of other columns of `table`, such as `subject=1, fold=2` or `fold="all"`.

        Returns
        -------
        sklearn.base.BaseEstimator
            It takes trials as `benchmark.trials` gives them, and predicts their labels.
        """
        self._require_any()
        rows = self.table
        for name, value in (({} if pipeline is None else {"pipeline": pipeline}) | where).items():
            if name not in rows:
                raise InputError(f"{name}: models have no such column. {suggest(name, rows.columns)}")
            fits = rows[name].astype(str) == str(value)
            if not fits.any() and name in ("subject", "session"):  # a fold may have tested several
                fits = rows[name].str.split().map(lambda names, one=str(value): one in names)
            if not fits.any():
                raise InputError(f"{name}: no such model has {value!r}. {suggest(value, rows[name].unique())}")
            rows = rows[fits]
        if len(rows) > 1:
            open_ = [name for name in rows if rows[name].nunique() > 1]
            raise InputError(f"{len(rows)} models fit. Say which by {', '.join(open_)}; `models.table` lists them.")
        return self[rows.index[0]]

    def __getitem__(self, row: Any) -> Any:
        self._require_any()
        if isinstance(row, str):
            return self.get(row)
        try:
            keys = np.array(self._keys)[row].tolist()
        except IndexError:
            fix = "Give a row number, a mask or a list of rows of `models.table`, or use `models.get`."
            raise InputError(f"models: there are {len(self)}, and {row!r} chooses none of them. {fix}") from None
        return (
            read_model(self._folder, keys) if isinstance(keys, str) else [read_model(self._folder, key) for key in keys]
        )

    def __iter__(self) -> Iterator[Any]:
        return (read_model(self._folder, key) for key in self._keys)

    def __len__(self) -> int:
        return len(self._keys)

    def __repr__(self) -> str:
        return repr(self.table) if self._keys else "No saved models. Run with save_models=True."

    def _repr_html_(self) -> str | None:
        return self.table.to_html(max_rows=30) if self._keys else None

    def _require_any(self) -> None:
        if not self._keys:
            raise InputError(f"{self._folder}: its last run saved no model. Run it again with --save-models.")
