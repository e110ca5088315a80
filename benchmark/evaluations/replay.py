"""Lets any scikit-learn scorer read stored predictions."""

from typing import Any

from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.metaestimators import available_if


class _Trials:
    """Stands in for the test trials, which are not stored."""


class Replay(ClassifierMixin, BaseEstimator):
    """A classifier that answers with predictions made earlier, if it is asked about its `trials`."""

    trials = _Trials()

    def __init__(self, predictions: Any, classes: Any) -> None:
        self.predictions = predictions
        self.classes = classes

    @property
    def classes_(self) -> Any:
        return self.classes

    def predict(self, X: Any) -> Any:
        return self.classes[self._about(X).labels]

    @available_if(lambda self: self.predictions.decisions is not None)
    def decision_function(self, X: Any) -> Any:
        return self._about(X).decisions.copy()

    @available_if(lambda self: self.predictions.probabilities is not None)
    def predict_proba(self, X: Any) -> Any:
        return self._about(X).probabilities.copy()

    def _about(self, X: Any) -> Any:
        if X is not self.trials:
            raise ValueError("it asks about other trials than the tested ones")
        return self.predictions
