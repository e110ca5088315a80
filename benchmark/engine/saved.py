"""A fitted pipeline in the form in which it is saved."""

from functools import partial
from typing import Any

import cloudpickle
import numpy as np
from numpy.typing import NDArray
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import FunctionTransformer

from benchmark.engine.domains import encoded
from benchmark.engine.facts import is_epochs
from benchmark.engine.stages import Setting, Stage, suited
from benchmark.errors import InputError, describe


class NamingPipeline(Pipeline):
    """A pipeline that was fitted on other labels than the user's, and answers with the user's."""

    names_: NDArray[Any] | None = None
    given_: NDArray[Any] | None = None
    """What it was given for each of the names."""

    @property
    def classes_(self) -> Any:
        return self._named(super().classes_)

    def predict(self, X: Any, **params: Any) -> Any:
        return self._named(super().predict(X, **params))

    def score(self, X: Any, y: Any = None, sample_weight: Any = None, **params: Any) -> float:
        return float(np.average(self.predict(X, **params) == np.asarray(y), weights=sample_weight))

    def fit(self, X: Any, y: Any = None, **params: Any) -> Any:
        self.names_, numbers = np.unique(y, return_inverse=True)
        self.given_ = np.arange(len(self.names_))
        return super().fit(X, numbers, **params)

    def _named(self, given: Any) -> Any:
        return (
            given
            if self.names_ is None
            else self.names_[np.argmax(np.asarray(given)[..., None] == self.given_, axis=-1)]
        )


def pickled(last: Stage, setting: Setting, channels: list[int] | None) -> bytes:
    """`channels` are the positions of those that it was fitted on, if they were not all."""
    steps: list[tuple[str, Any]] = []
    if channels is not None:
        steps.append(("full-rank", FunctionTransformer(partial(_only, channels=channels))))
    for stage in last.lineage:
        assert stage.step and stage.parent
        if (
            is_epochs(setting.data)
            and is_epochs(data := stage.parent.train_data([0]))
            and suited(stage.step, data) is not data
        ):
            steps.append(("microvolts", FunctionTransformer(_microvolts)))
        steps += [(stage.step.name, stage.fitted)] * (not stage.step.is_sampler)
    own, given = (
        np.unique(setting.trials.origins.y),
        encoded(setting) if last.step and last.step.takes_domains else setting.classes,
    )
    model = Pipeline(steps)
    if repr(own.tolist()) != repr(given.tolist()):
        model = NamingPipeline(steps)
        model.names_, model.given_ = own, given
    try:
        return bytes(cloudpickle.dumps(model))
    except Exception as error:
        raise InputError(f"it cannot be saved ({describe(error)}). Run it without --save-models.") from None


def _only(X: Any, channels: list[int]) -> Any:
    return X.copy().pick(channels) if is_epochs(X) else X[:, channels]


def _microvolts(epochs: Any) -> Any:
    return epochs.get_data() * 1e6
