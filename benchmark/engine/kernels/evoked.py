"""A stand-in for pyRiemann's covariances of trials stacked on a template, as for event-related potentials."""

from typing import Any, Self

import numpy as np

from benchmark.engine.kernels.per_trial import are_trials, oas_covariances
from benchmark.engine.kernels.spectra import pieces
from benchmark.engine.kernels.wrapping import StandIn


class TemplateCovariances(StandIn):
    @staticmethod
    def serves(step: Any) -> bool:
        return bool(step.estimator == "oas" and not step.kwds)

    def fit(self, X: Any, y: Any) -> Self:
        self.step.fit(X, y)
        return self

    def transform(self, X: Any) -> Any:
        if not are_trials(X):
            return self.step.transform(X)
        X, template, found = (
            self.step.Xd_.transform(X) if getattr(self.step, "applyfilters", False) else X,
            self.step.P_,
            [],
        )
        for piece in pieces(X):
            stacked = np.concatenate([np.broadcast_to(template, (len(X[piece]), *template.shape)), X[piece]], axis=1)
            found.append(oas_covariances(np.ascontiguousarray(stacked)))
        return np.concatenate(found)
