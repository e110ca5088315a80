"""A cell is what gets one score: one session, at one point of a curve, with the folds that tested it."""

import json
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from benchmark.evaluations.base import COLUMNS
from benchmark.evaluations.folds import Index
from benchmark.evaluations.metrics import Predictions
from benchmark.paradigms.trials import Origins
from benchmark.store.database import CrossValidation, ResultsStore, StoredFold


@dataclass(frozen=True)
class Cell:
    dataset: str
    subject: str
    session: str
    tags: dict[str, Any]
    n_trials: int
    folds: list[StoredFold] = field(default_factory=list)
    positions: list[Index] = field(default_factory=list)
    """For each fold, where the cell's trials stand among those that it tested."""
    columns: list[dict[str, Any]] = field(default_factory=list)
    """For each fold, the further columns that its evaluation gives it."""

    @property
    def name(self) -> str:
        return json.dumps([self.dataset, self.subject, self.session, self.tags])

    @property
    def tested(self) -> list[Index]:
        return [fold.test[inside] for fold, inside in zip(self.folds, self.positions, strict=True)]

    def answers(self, labels: Index) -> list[tuple[Index, Predictions]]:
        """For each fold, the true classes and the predictions."""
        parts = zip(self.folds, self.positions, strict=True)
        return [(labels[fold.test[inside]], fold.fit.predictions.take(inside)) for fold, inside in parts]


def _point(tags: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in tags.items() if key != COLUMNS}


def cells_of(store: ResultsStore, result: CrossValidation, origins: Origins) -> list[Cell]:
    """Those that have lost none of their folds."""
    by_session = result.score_by == "session"
    groups = origins.groups("dataset", "subject", *["session"] * by_session)
    first, sizes = np.unique(groups, return_index=True, return_counts=True)[1:]
    lost = {
        (group, json.dumps(_point(tags))) for test, tags in result.lost for group in np.unique(groups[test]).tolist()
    }
    cells: dict[tuple[int, str], Cell] = {}
    for key, given in result.folds:
        fold, tags = store.fold(key), _point(given)
        for group in np.unique(groups[fold.test]).tolist():
            if (place := (group, json.dumps(tags))) not in lost:
                dataset, subject, session = (
                    str(one[first[group]]) for one in (origins.dataset, origins.subject, origins.session)
                )
                cell = cells.setdefault(
                    place, Cell(dataset, subject, session if by_session else "all", tags, int(sizes[group]))
                )
                cell.folds.append(fold)
                cell.columns.append(given.get(COLUMNS, {}))
                cell.positions.append(np.flatnonzero(groups[fold.test] == group))
    return list(cells.values())
