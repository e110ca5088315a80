"""Frozen networks as pipeline steps. They learn nothing, so the engine embeds each trial once for all folds."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from benchmark.errors import InputError, Unsuitable, require_extra
from benchmark.methods.deep.classifier import seed_of
from benchmark.methods.deep.training.weights import load_weights
from benchmark.paradigms.trials import Origins

_BATCH = 32


class FrozenEncoder(TransformerMixin, BaseEstimator):
    """(trials, channels, samples) -> (trials, features). A subclass builds the network and prepares its input."""

    checkpoint: str | None
    untrained: bool
    pool: int | None
    device: str
    random_state: Any

    @property
    def path(self) -> Path:
        return Path(self.checkpoint or "").expanduser()

    def build(self) -> Any:
        """The network with random weights. torch is seeded."""
        raise NotImplementedError

    def load(self, network: Any) -> None:
        raise NotImplementedError

    def prepare(self, X: NDArray[Any]) -> NDArray[Any]:
        """The network's input for some trials, each treated alone."""
        return X

    def how_to_get_weights(self) -> str:
        return "Give the file of its weights as 'checkpoint'."

    def check_ready(self) -> None:
        require_extra("deep", "torch", type(self).__name__)
        if not (self.pool is None or (isinstance(self.pool, int) and self.pool > 0)):
            raise InputError(f"{type(self).__name__}: pool is {self.pool!r}. Give a number of steps, or null.")
        if self.checkpoint is None and not self.untrained:
            raise Unsuitable(f"it has no checkpoint. {self.how_to_get_weights()}")
        if self.checkpoint is not None and not self.path.is_file():
            raise Unsuitable(f"there is no checkpoint at {self.path}. {self.how_to_get_weights()}")

    def warnings_for(self, origins: Origins) -> list[str]:
        if self.untrained:
            return ["its encoder has random weights. It is a control that shows what pre-training adds."]
        return [f"{self.path.name} does not say whose recordings it was trained on. Check that none is a test subject."]

    def network(self) -> Any:
        """A new module from prepared trials to one vector each, in eval mode."""
        self.check_ready()
        from benchmark.methods.deep.pooling import Pooled
        from benchmark.methods.deep.training.processes import seeded

        with seeded(seed_of(self.random_state)):
            network = self.build()
        if not self.untrained:
            self.load(network)
        return Pooled(network, self.pool).eval()

    def fit(self, X: ArrayLike, y: ArrayLike | None = None) -> Self:
        self.module_ = self.network().requires_grad_(False)
        return self

    def transform(self, X: ArrayLike) -> NDArray[np.float64]:
        check_is_fitted(self, "module_")
        import torch

        from benchmark.methods.deep.training.processes import pick_device

        X, device = np.asarray(X), pick_device(self.device)
        module, parts = self.module_.to(device).eval(), []
        with torch.no_grad():
            for first in range(0, len(X), _BATCH):
                inputs = np.ascontiguousarray(self.prepare(X[first : first + _BATCH]), dtype=np.float32)
                parts.append(module(torch.tensor(inputs, device=device)).cpu().numpy())
        return np.concatenate(parts, dtype=np.float64)


class TorchEncoder(FrozenEncoder):
    """Any torch module that takes (batch, channels, samples), frozen.

    `module` is its class, or a function that makes it, and is called with `arguments`. `checkpoint` is a safetensors
    file or a saved state dict, of which the tensors that begin with `prefix` are used. Trials in microvolts are
    multiplied by `scale`. An output with a time axis is averaged down to `pool` steps.
    """

    per_trial = True

    def __init__(
        self,
        module: Callable[..., Any] | None = None,
        arguments: dict[str, Any] | None = None,
        checkpoint: str | None = None,
        prefix: str = "",
        untrained: bool = False,
        scale: float = 1.0,
        pool: int | None = 4,
        device: str = "auto",
        random_state: Any = None,
    ) -> None:
        self.module = module
        self.arguments = arguments
        self.checkpoint = checkpoint
        self.prefix = prefix
        self.untrained = untrained
        self.scale = scale
        self.pool = pool
        self.device = device
        self.random_state = random_state

    def check_ready(self) -> None:
        is_instance = hasattr(self.module, "state_dict") and not isinstance(self.module, type)
        if is_instance or not callable(self.module):
            raise InputError("TorchEncoder: 'module' must make the network. Write module: {function: my_file.MyNet}.")
        super().check_ready()

    def build(self) -> Any:
        assert self.module is not None
        return self.module(**(self.arguments or {}))

    def load(self, network: Any) -> None:
        load_weights(network, self.path, self.prefix)

    def prepare(self, X: NDArray[Any]) -> NDArray[Any]:
        return X * self.scale
