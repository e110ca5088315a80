"""What the engine takes and returns."""

from dataclasses import dataclass, field
from typing import Any

from benchmark.evaluations.base import Split
from benchmark.evaluations.folds import Index
from benchmark.evaluations.metrics import Predictions


@dataclass(frozen=True)
class Fold:
    """One split, with all that a grid search inside it needs."""

    split: Split
    inner: list[tuple[Index, Index]]
    tune_by: str
    draw: int = 0
    """Is added to the run's seed. A pipeline with several `seeds` gets each split once for each."""


class Declined(str):
    """Why a pipeline does not apply to a fold, which is no failure."""


@dataclass(frozen=True)
class Fit:
    """One pipeline's outcome on one fold."""

    predictions: Predictions
    fit_time: float
    """Seconds that the pipeline would take alone, grid search included."""
    parameters: dict[str, Any] = field(default_factory=dict)
    """The grid point that was chosen."""
    details: dict[str, Any] = field(default_factory=dict)
    """The last step's `training_record_`, and under `notes` what the user should be told."""
    model: bytes | None = None
    """The fitted pipeline, pickled, if it was asked for."""
