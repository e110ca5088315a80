"""Each kernel beside the quickest library call with the same answer: one thread, CPU time, PhysioNet subject 1."""

import os
import sys
import time
import warnings

import numpy as np
from measure import verdicts
from threadpoolctl import threadpool_limits

import benchmark
from benchmark.definitions.light_import import import_pyriemann
from benchmark.engine.kernels import compiled
from benchmark.engine.kernels.discriminant import shrinkage_discriminant
from benchmark.engine.kernels.per_trial import oas_covariances
from benchmark.engine.kernels.riemann import riemannian_mean
from benchmark.engine.kernels.spectra import decompose
from benchmark.engine.kernels.stand_ins import kernel_for


def seconds(work):
    """The least of three runs, or of one that takes long."""
    times = []
    while len(times) < 3 and sum(times) < 1:
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return min(times)


def main():
    import_pyriemann()
    from pyriemann.geometry.ajd import ajd
    from pyriemann.tangentspace import TangentSpace
    from scipy.linalg import solve
    from sklearn.covariance import ledoit_wolf
    from sklearn.linear_model import LogisticRegression

    where = {"dataset": "PhysionetMI", "paradigm": "LeftRightImagery", "data_dir": os.environ["BENCHMARK_TEST_DATA"]}
    trials, labels, _ = benchmark.trials(**where, subjects=[1])
    matrices, pham = oas_covariances(trials), compiled.load("pham")
    mean, thirds = riemannian_mean(matrices), matrices.reshape(3, 15, 64, 64).mean(axis=1)
    whitened, features = mean.space.whitener @ matrices @ mean.space.whitener, mean.own_tangents()
    saga = LogisticRegression(solver="saga", l1_ratio=0.5, max_iter=1000, random_state=0)
    kernel_for(saga, None).fit(features, labels)

    def by_cholesky():
        groups = [features[labels == label] for label in np.unique(labels)]
        pooled = sum(len(one) * ledoit_wolf(one / one.std(0))[0] * np.outer(one.std(0), one.std(0)) for one in groups)
        return solve(pooled / len(features), groups[1].mean(0) - groups[0].mean(0), assume_a="pos")

    pairs = {
        "eigendecompositions, against numpy.linalg.eigh": (
            lambda: decompose(whitened),
            lambda: np.linalg.eigh(whitened),
        ),
        "mean and tangent vectors, against pyRiemann": (
            lambda: riemannian_mean(matrices).own_tangents(),
            lambda: TangentSpace().fit_transform(matrices),
        ),
        "joint diagonalisation, against pyRiemann": (lambda: pham.diagonalise(thirds, 1e-6, 100), lambda: ajd(thirds)),
        "shrinkage LDA, against a Cholesky solve": (lambda: shrinkage_discriminant(features, labels), by_cholesky),
        "SAGA, against scikit-learn": (
            lambda: kernel_for(saga, None).fit(features, labels),
            lambda: saga.fit(features, labels),
        ),
    }
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        times = {name: [seconds(work) for work in pair] for name, pair in pairs.items()}
    return verdicts(
        [
            (f"{name}: {1e3 * a:.1f} ms and {1e3 * b:.1f} ms, {b / a:.1f}x (at least 2x)", b >= 2 * a)
            for name, (a, b) in times.items()
        ]
    )


if __name__ == "__main__":
    sys.exit(main())
