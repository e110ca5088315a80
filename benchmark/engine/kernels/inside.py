"""Speeds up pyRiemann where another step calls it, such as the user's own, a union or a search."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from benchmark.engine.kernels.per_trial import are_trials
from benchmark.methods.imagery.covariances import oas_covariance


@contextmanager
def quick_oas() -> Iterator[None]:
    """Within the block, pyRiemann's table of estimators holds our `oas`, which gives the same bits."""
    table = getattr(sys.modules.get("pyriemann.geometry.covariance"), "cov_est_functions", {"oas": None})
    theirs = table["oas"]

    def ours(X: Any, **keys: Any) -> Any:
        return oas_covariance(X) if not keys and are_trials(X[None]) else theirs(X, **keys)

    table["oas"] = ours
    try:
        yield
    finally:
        table["oas"] = theirs
