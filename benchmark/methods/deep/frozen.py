"""Frozen networks as pipeline steps. They learn nothing, so the engine embeds each trial once for all folds."""

from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from benchmark.errors import InputError, Unsuitable, require_extra
from benchmark.methods.deep.arguments import explained
from benchmark.methods.deep.classifier import seed_of
from benchmark.methods.deep.training.hub import is_on_hub, pinned, weights_file
from benchmark.paradigms.trials import Origins

_BATCH = 32
_OTHER_TRIALS = "Give it the channels, rate and length of window that it was trained on."


class FrozenEncoder(TransformerMixin, BaseEstimator):
    """(trials, channels, samples) -> (trials, features). A subclass builds the network and prepares its input."""

    checkpoint: str | None
    untrained: bool
    pool: int | None
    device: str
    random_state: Any

    @property
    def path(self) -> Path:
        return weights_file(self.checkpoint) if self.checkpoint else Path()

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
        return "Give the file of its weights as 'checkpoint', or a model of the Hugging Face Hub as hf://OWNER/MODEL."

    def check_ready(self) -> None:
        """Refuse wrong parameters and a missing package or file, before any data is loaded.

        A folder or a name on the Hub is then replaced by the very file, so that the key of a result covers the weights.
        """
        self._check()
        self.set_params(**self._resolved())

    def _resolved(self) -> dict[str, Any]:
        return {"checkpoint": self.checkpoint and pinned(self.checkpoint)}

    def _pooled(self, network: Any) -> Any:
        from benchmark.methods.deep.pooling import Pooled

        return Pooled(network, self.pool)

    def _check(self) -> None:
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
        name = self.checkpoint if is_on_hub(self.checkpoint) else self.path.name
        return [f"{name} does not say whose recordings it was trained on. Check that none is a test subject."]

    def network(self) -> Any:
        """Make a new copy of the encoder, with its weights.

        Returns
        -------
        torch.nn.Module
            From prepared trials to one vector each, in eval mode.
        """
        self._check()
        from benchmark.methods.deep.training.processes import seeded

        with seeded(seed_of(self.random_state)):
            network = self.build()
        if not self.untrained:
            self.load(network)
        return self._pooled(network).eval()

    def fit(self, X: ArrayLike, y: ArrayLike | None = None) -> Self:
        """Load the network. Nothing is learnt from the trials.

        Parameters
        ----------
        X, y : array-like
            Only the shape of a trial counts.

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
                with explained(f"the encoder fails on trials of the shape {inputs.shape[1:]}", _OTHER_TRIALS):
                    parts.append(module(torch.tensor(inputs, device=device)).cpu().numpy())
        return np.concatenate(parts, dtype=np.float64)
