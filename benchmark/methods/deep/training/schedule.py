"""How a network is trained, and what its training leaves on record. Neither needs torch."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal

from pydantic import Field, ValidationError

from benchmark.definitions.schema import Keys
from benchmark.errors import InputError


class Schedule(Keys):
    epochs: int = Field(10, ge=1)
    """Passes over the training examples."""
    batch_size: int = Field(32, ge=1)
    """Examples per update, over all processes together."""
    optimizer: Literal["adam", "adamw"] = "adam"
    """`adam` adds the weight decay to the gradient, and `adamw` applies it to the weights."""
    learning_rate: float = Field(1e-3, gt=0, allow_inf_nan=False)
    """The constant rate, or with `warm_up` its peak."""
    betas: tuple[float, float] = (0.9, 0.999)
    """Adam's decay rates. With `warm_up` the first one cycles between 0.95 and 0.85 instead."""
    weight_decay: float = Field(0.0, ge=0, allow_inf_nan=False)
    """The L2 penalty."""
    warm_up: float | None = Field(None, gt=0, lt=1)
    """The share of updates over which the rate rises before its cosine decay. Null keeps it constant."""
    patience: int | None = Field(None, ge=1)
    """Stop after this many validations without a lower loss."""
    validate_every: int | None = Field(None, ge=1)
    """Also validate after this many updates, not only at the end of each epoch."""


def schedule_of(owner: str, **values: Any) -> Schedule:
    """A schedule from an estimator's parameters or a command's options, with a plain message for a bad one."""
    try:
        return Schedule(**values)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{owner}: {first['loc'][0]} is {first['input']!r}. {first['msg']}.") from None


def one_cycle(step: int, steps: int, warm_up: float, peak: float) -> tuple[float, float]:
    """Learning rate and Adam's first beta at an update (Smith and Topin 2019), as torch's OneCycleLR gives them.

    Being a function of the step alone, it has no state for a resumed run to restore.
    """
    top = max(warm_up * steps - 1, 0.0)
    rising = step < top
    share = step / top if rising else (step - top) / max(steps - 1 - top, 1e-9)
    left = (1 + math.cos(math.pi * share)) / 2
    if rising:
        return peak + (peak / 25 - peak) * left, 0.85 + 0.1 * left
    floor = peak / 25 / 1e4
    return floor + (peak - floor) * left, 0.95 - 0.1 * left


@dataclass
class History:
    """Each point has `epoch`, `step`, `seconds` so far, the validation measures, and the training ones as `train_*`."""

    start: dict[str, float] = field(default_factory=dict)
    """The validation measures before the first update."""
    points: list[dict[str, float]] = field(default_factory=list)
    stopped_early: bool = False

    @property
    def best(self) -> dict[str, float]:
        """The first point of lowest validation loss; without validation, the last point."""
        if "loss" not in self.points[-1]:
            return self.points[-1]
        return min(self.points, key=lambda point: point["loss"])

    def record(self) -> dict[str, Any]:
        """In the form that is stored with a fold or a checkpoint."""
        last = self.points[-1]
        return {
            "curves": {name: [point[name] for point in self.points] for name in last},
            "start": self.start,
            "best": self.best,
            "best_epoch": self.best["epoch"],
            "epochs": last["epoch"],
            "seconds_per_epoch": last["seconds"] / last["epoch"],
            "stopped_early": self.stopped_early,
        }
