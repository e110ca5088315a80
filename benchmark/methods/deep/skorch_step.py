"""Lets a skorch classifier, such as braindecode's, take the trials and labels of a run."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.pipeline import Pipeline

from benchmark.errors import InputError
from benchmark.methods.deep.arguments import Sizes, filled, wanted
from benchmark.methods.deep.classifier import seed_of


def adapted(estimator: Any) -> Any:
    """The estimator, with a skorch classifier at its end put into a `SkorchStep`. Nothing is changed in place."""
    if any(base.__module__ == "skorch.classifier" for base in type(estimator).__mro__):
        return SkorchStep(estimator)
    if isinstance(estimator, Pipeline) and (last := adapted(estimator.steps[-1][1])) is not estimator.steps[-1][1]:
        return clone(estimator).set_params(**{estimator.steps[-1][0]: last})
    return estimator


class SkorchStep(ClassifierMixin, BaseEstimator):
    """Gives skorch single precision, classes as 0, 1, ..., the module's sizes and a seed. Its own loop trains."""

    def __init__(
        self,
        net: Any = None,
        sfreq: float | None = None,
        channels: Sequence[str] | None = None,
        random_state: Any = None,
    ) -> None:
        self.net = net
        self.sfreq = sfreq
        self.channels = channels
        self.random_state = random_state

    @property
    def needs(self) -> tuple[str, ...]:
        return (
            ("channels", "sfreq") if "sfreq" in wanted(self.net.module, self._arguments()).values() else ("channels",)
        )

    def set_params(self, **parameters: Any) -> Self:
        """A grid names the parameters of the classifier itself, as `neuralnetclassifier__lr` does."""
        own = {name: parameters.pop(name) for name in self.get_params(deep=False) if name in parameters}
        super().set_params(**own)
        if parameters:
            self.net.set_params(**{name.removeprefix("net__"): value for name, value in parameters.items()})
        return self

    def _arguments(self) -> dict[str, Any]:
        return dict(self.net.get_params_for("module"))

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        import torch

        from benchmark.methods.deep.training.processes import seeded

        trials, (self.classes_, labels) = _single(X), np.unique(np.asarray(y), return_inverse=True)
        self.net_ = net = clone(self.net)
        if callable(net.module) and not isinstance(net.module, torch.nn.Module):
            sizes = Sizes(trials.shape[1:], len(self.classes_), self.sfreq, self.channels)
            arguments = filled(net.module, self._arguments(), sizes)
            net.set_params(**{f"module__{name}": value for name, value in arguments.items()})
        is_binary = any(base.__name__ == "NeuralNetBinaryClassifier" for base in type(net).__mro__)
        with seeded(seed_of(self.random_state)):
            net.fit(trials, labels.astype(np.float32 if is_binary else np.int64))
        if len(net.history) and not net.history[-1].get("train_batch_count"):  # braindecode drops a partial batch
            raise InputError(f"{len(trials)} trials fill no training batch of {net.batch_size}. Lower 'batch_size'.")
        return self

    def predict_proba(self, X: ArrayLike) -> NDArray[np.float64]:
        given = np.asarray(self.net_.predict_proba(_single(X)), dtype=np.float64)
        if given.shape[1:] != self.classes_.shape:
            raise InputError(
                f"the module gives {given.shape[1:]} for a trial, and there are {len(self.classes_)} classes."
            )
        if not np.allclose(given.sum(axis=1), 1, atol=1e-3) or given.min() < 0:
            raise InputError(
                "the module gives no probabilities, which skorch's default loss needs. For logits, add "
                "criterion: {function: torch.nn.CrossEntropyLoss}. If that is set, lower 'lr'."
            )
        return given

    def predict(self, X: ArrayLike) -> NDArray[Any]:
        return np.asarray(self.classes_[self.predict_proba(X).argmax(axis=1)])


def _single(X: ArrayLike) -> NDArray[np.float32]:
    return np.ascontiguousarray(X, dtype=np.float32)
