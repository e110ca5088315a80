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
        """Make the network, with random weights. torch is seeded.

        Returns
        -------
        torch.nn.Module
        """
        raise NotImplementedError

    def load(self, network: Any) -> None:
        """Fill in the checkpoint's weights.

        Parameters
        ----------
        network : torch.nn.Module
            From `build`.
        """
        raise NotImplementedError

    def prepare(self, X: NDArray[Any]) -> NDArray[Any]:
        """Make the network's input, treating each trial alone.

        Parameters
        ----------
        X : ndarray of shape (trials, ...)
            As the step gets them.

        Returns
        -------
        ndarray of shape (trials, ...)
        """
        return X

    def _how_to_get_weights(self) -> str:
        return "Give the file of its weights as 'checkpoint'."

    def check_ready(self) -> None:
        """Refuse wrong parameters and a missing package or file, before any data is loaded."""
        require_extra("deep", "torch", type(self).__name__)
        if not (self.pool is None or (isinstance(self.pool, int) and self.pool > 0)):
            raise InputError(f"{type(self).__name__}: pool is {self.pool!r}. Give a number of steps, or null.")
        if self.checkpoint is None and not self.untrained:
            raise Unsuitable(f"it has no checkpoint. {self._how_to_get_weights()}")
        if self.checkpoint is not None and not self.path.is_file():
            raise Unsuitable(f"there is no checkpoint at {self.path}. {self._how_to_get_weights()}")

    def warnings_for(self, origins: Origins) -> list[str]:
        """Tell what a run should warn of, such as test subjects who were seen in pre-training.

        Parameters
        ----------
        origins : Origins
            Of the trials that are evaluated.

        Returns
        -------
        list of str
        """
        if self.untrained:
            return ["its encoder has random weights. It is a control that shows what pre-training adds."]
        return [f"{self.path.name} does not say whose recordings it was trained on. Check that none is a test subject."]

    def network(self) -> Any:
        """Make a new copy of the encoder, with its weights.

        Returns
        -------
        torch.nn.Module
            From prepared trials to one vector each, in eval mode.
        """
        self.check_ready()
        from benchmark.methods.deep.pooling import Pooled
        from benchmark.methods.deep.training.processes import seeded

        with seeded(seed_of(self.random_state)):
            network = self.build()
        if not self.untrained:
            self.load(network)
        return Pooled(network, self.pool).eval()

    def fit(self, X: ArrayLike, y: ArrayLike | None = None) -> Self:
        """Load the network. Nothing is learnt from the trials.

        Parameters
        ----------
        X, y : array-like
            Ignored.

        Returns
        -------
        self
        """
        self.module_ = self.network().requires_grad_(False)
        return self

    def transform(self, X: ArrayLike) -> NDArray[np.float64]:
        """Embed each trial.

        Parameters
        ----------
        X : ndarray of shape (trials, channels, samples)
            In microvolts.

        Returns
        -------
        ndarray of shape (trials, features)
        """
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
    """Embeds trials with any torch module that takes (batch, channels, samples), frozen.

    Parameters
    ----------
    module : callable
        The module's class, or a function that makes it.
    arguments : dict, optional
        Keywords for `module`.
    checkpoint : str, optional
        A safetensors file or a saved state dict. No code in it is run.
    prefix : str, default ""
        Only the tensors whose names begin with it are used.
    untrained : bool, default False
        Keep the random weights, as a control.
    scale : float, default 1.0
        The module gets microvolts times this.
    pool : int or None, default 4
        An output with a time axis is averaged down to so many steps. None keeps all.
    device : str, default "auto"
        `cpu`, `cuda` or `cuda:N`. `auto` takes a GPU if there is one.
    random_state : int, optional
        Decides every random choice. A run fills in its seed.

    Attributes
    ----------
    module_ : torch.nn.Module
        The frozen network.

    Examples
    --------
    >>> import torch
    >>> import numpy as np
    >>> X = np.random.default_rng(0).standard_normal((5, 3, 100))
    >>> sizes = {"in_channels": 3, "out_channels": 8, "kernel_size": 9}
    >>> torch.save(torch.nn.Conv1d(**sizes).state_dict(), "weights.pt")
    >>> TorchEncoder(torch.nn.Conv1d, sizes, "weights.pt", pool=2).fit_transform(X).shape
    (5, 16)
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
