"""Speeds up pyRiemann where another step calls it, such as the user's own, a union or a search."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from xxhash import xxh3_128_digest

from benchmark.engine.kernels.per_trial import are_trials
from benchmark.methods.imagery.covariances import oas_covariance

_KEPT_BYTES = 2**27  # of covariances, beyond which further ones are computed each time


@contextmanager
def quick_oas(kept: dict[Any, Any]) -> Iterator[None]:
    """Within the block, pyRiemann's table of estimators holds our `oas`, which gives the same bits.

    Each fold hands such a step the same trials again, so `kept` holds their covariances by content.
    """
    table = getattr(sys.modules.get("pyriemann.geometry.covariance"), "cov_est_functions", {"oas": None})
    theirs = table["oas"]

    def ours(X: Any, **keys: Any) -> Any:
        if keys or type(X) is not np.ndarray or not X.flags.c_contiguous:
            return oas_covariance(X) if not keys and are_trials(X[None]) else theirs(X, **keys)
        if (key := (X.shape, X.dtype, xxh3_128_digest(X.data))) in kept:
            return kept[key].copy()
        if not are_trials(X[None]):
            return theirs(X)
        found = oas_covariance(X)
        if len(kept) * found.nbytes < _KEPT_BYTES and len(kept) < 10**5:
            kept[key] = found.copy()
        return found

    table["oas"] = ours
    try:
        yield
    finally:
        table["oas"] = theirs
