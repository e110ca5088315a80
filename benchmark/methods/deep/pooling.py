"""Makes one vector of whatever an encoder returns for a trial."""

from collections.abc import Mapping
from typing import Any

from torch import Tensor, nn

from benchmark.errors import InputError

_ENTRIES = ("features", "last_hidden_state")  # braindecode's name, and that of transformers


class Pooled(nn.Module):
    """The axis of time is averaged down to `steps`, and all is flattened. (batch, features) passes unchanged."""

    time_axis = -1
    keywords: Mapping[str, Any] = {}

    def __init__(self, encoder: nn.Module, steps: int | None, time_axis: int = -1, **keywords: Any) -> None:
        super().__init__()
        self.encoder, self.steps, self.time_axis, self.keywords = encoder, steps, time_axis, keywords

    def forward(self, trials: Tensor) -> Tensor:
        encoded = _features(self.encoder(trials, **self.keywords))
        if self.steps and encoded.ndim > 2:
            if not 0 < abs(self.time_axis) < encoded.ndim:
                raise InputError(f"time_axis is {self.time_axis}. Name a later axis of {tuple(encoded.shape)}.")
            encoded = nn.functional.adaptive_avg_pool1d(encoded.movedim(self.time_axis, -1).flatten(1, -2), self.steps)
        return encoded.flatten(1)


def _features(output: Any) -> Tensor:
    if isinstance(output, Mapping):
        output = next((output[name] for name in _ENTRIES if name in output), output)
    if not isinstance(output, Tensor):
        raise InputError(f"the encoder gives a {type(output).__name__}. Wrap it in a module that returns one tensor.")
    return output
