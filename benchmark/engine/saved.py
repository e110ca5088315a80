"""A fitted pipeline in the form in which it is saved."""

from typing import Any

import cloudpickle
import numpy as np
from numpy.typing import NDArray
from sklearn.pipeline import Pipeline, make_pipeline

from benchmark.errors import InputError, describe


class NamingPipeline(Pipeline):
    """A pipeline that was fitted on the classes' numbers, and answers with their names."""

    names_: NDArray[Any] | None = None

    @property
    def classes_(self) -> Any:
        return self._named(super().classes_)

    def predict(self, X: Any, **params: Any) -> Any:
        return self._named(super().predict(X, **params))

    def score(self, X: Any, y: Any = None, sample_weight: Any = None, **params: Any) -> float:
        return float(np.average(self.predict(X, **params) == np.asarray(y), weights=sample_weight))

    def fit(self, X: Any, y: Any = None, **params: Any) -> Any:
        self.names_, numbers = np.unique(y, return_inverse=True)
        return super().fit(X, numbers, **params)

    def _named(self, numbers: Any) -> Any:
        return numbers if self.names_ is None else self.names_[np.asarray(numbers, np.intp)]


def pickled(model: Any, names: NDArray[Any] | None) -> bytes:
    """`names` are those of the classes, if it was fitted on their numbers."""
    if names is not None:
        model = NamingPipeline((model if type(model) is Pipeline else make_pipeline(model)).steps)
        model.names_ = names
    try:
        return bytes(cloudpickle.dumps(model))
    except Exception as error:
        raise InputError(f"it cannot be saved ({describe(error)}). Run it without --save-models.") from None
