"""What a user can choose about BENDR's pre-training."""

from typing import Any, Literal

from pydantic import Field, PositiveFloat, PositiveInt

from benchmark.definitions.schema import Keys
from benchmark.methods.deep.training.schedule import Schedule

CROP = 0.05
"""A training batch is shortened by up to this share."""

# The full size follows BENDR, with the five epochs of the SPEED paper. The small one suits some hours of EEG on a CPU.
_DEFAULTS: dict[str, dict[str, Any]] = {
    "full": {"epochs": 5, "batch_size": 64, "learning_rate": 2e-5, "weight_decay": 0.01, "validate_every": 1000},
    "small": {"epochs": 20, "batch_size": 8, "learning_rate": 3e-3, "weight_decay": 0.01, "optimizer": "adamw"},
}
_SMALL_SEQUENCE = 10.0
_SPANS = {"full": 10, "small": 2}


class BendrSettings(Keys):
    """A key that is left out takes the default of the size."""

    size: Literal["small", "full"] = "small"
    """`full` is the published model, which needs a GPU."""
    loss: Literal["masked", "authors"] = "masked"
    """`masked` scores the masked steps only. `authors` scores all steps, as BENDR's code does."""
    epochs: PositiveInt | None = None
    """Passes over the store."""
    batch_size: PositiveInt | None = None
    """Sequences per update, over all processes together."""
    learning_rate: PositiveFloat | None = None
    """The peak of the one-cycle schedule."""
    sequence: PositiveFloat | None = None
    """Seconds that the model sees at once."""
    span: PositiveInt | None = None
    """Encoded steps in a masked span. A step is 96 samples."""
    validation_share: float = Field(0.1, gt=0, lt=1)
    """Of the subjects."""
    validate_every: PositiveInt | None = None
    """Updates between validations inside an epoch."""
    patience: PositiveInt | None = None
    """Stop after so many validations without a lower loss."""

    def schedule(self) -> Schedule:
        chosen = self.model_dump(include=set(Schedule.model_fields), exclude_none=True)
        return Schedule(betas=(0.9, 0.98), warm_up=0.05, **_DEFAULTS[self.size] | chosen)

    def masked_steps(self) -> int:
        return self.span or _SPANS[self.size]

    def rate_factor(self, parameter: str) -> float:
        """At the small encoder's rate, a transformer without LayerNorm soon puts out one constant vector."""
        is_convolution = parameter.startswith(("encoder.", "contextualiser.relative_position."))
        return 1.0 if self.size == "full" or is_convolution else 1 / 30

    def seconds(self, window: float) -> float:
        """The length of a sequence, for a store with windows of this many seconds."""
        return self.sequence or (min(window, _SMALL_SEQUENCE) if self.size == "small" else window)
