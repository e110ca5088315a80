"""The columns that say what a pipeline has seen of its target."""

from typing import Any

import numpy as np

from benchmark.results.cells import Cell


def target_columns(cell: Cell, seconds: float) -> dict[str, Any]:
    """Nothing outside transfer evaluations. `seconds` is the time of one trial, for those that have no times."""
    offers, columns = [fold.fit.details.get("target") for fold in cell.folds], {}
    for name in cell.columns[0]:
        values = [one[name] for one in cell.columns]
        columns[name] = np.nan if None in values else float(np.mean(values))
    if np.isnan(columns.get("recorded_minutes", 0)) and all(offer and offer["timed"] for offer in offers):
        columns["recorded_minutes"] = columns["recorded_trials"] * seconds / 60
    if not all(offers):
        return columns and {"target_trials": 0.0} | columns
    told = {name: [offer[name] for offer in offers if offer] for name in ("trials", "labelled", "scored", "used")}
    flags = {f"target_{name}": any(told[name]) for name in ("labelled", "scored", "used")}
    return {"target_trials": float(np.mean(told["trials"]))} | flags | columns
