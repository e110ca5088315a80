import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyriemann.estimation import Covariances
from pyriemann.geometry import covariance
from pyriemann.tangentspace import TangentSpace

from benchmark.engine.kernels import inside
from benchmark.engine.kernels.log_euclidean import LogEuclideanSpace


def test_a_step_that_calls_pyriemann_gets_the_same_bits_from_our_estimator(monkeypatch):
    X, theirs, calls = np.random.default_rng(0).normal(size=(5, 9, 40)), covariance.cov_est_functions["oas"], []
    expected, ours = Covariances("oas").transform(X), inside.oas_covariance
    monkeypatch.setattr(inside, "oas_covariance", lambda trial: (calls.append(1), ours(trial))[1])
    with inside.quick_oas({}):
        for _ in range(2):
            np.testing.assert_array_equal(found := Covariances("oas").transform(X), expected)
            found[:] = 0
        X[3, 4, 5] += 1
        np.testing.assert_array_equal(Covariances("oas").transform(X)[3], theirs(X[3]))
        Covariances("oas", assume_centered=True).transform(X)
    assert len(calls) == 6 and covariance.cov_est_functions["oas"] is theirs


@pytest.mark.filterwarnings("ignore")
@given(st.integers(0, 999), st.sampled_from([2, 5, 12]), st.booleans())
def test_the_log_euclidean_space_is_pyriemanns(seed, size, singular):
    X = np.random.default_rng(seed).normal(size=(14, size, 40)) * np.logspace(0, 1.5, size)[:, None]
    X[:, 0] = X[:, 1] if singular else X[:, 0]
    matrices = Covariances().transform(X) + 1e-9 * np.eye(size) * singular
    theirs, ours = TangentSpace("logeuclid"), LogEuclideanSpace(TangentSpace("logeuclid"), None)
    for use in (lambda one: one.fit_transform(matrices[:9], None), lambda one: one.transform(matrices[9:])):
        np.testing.assert_allclose(use(ours), use(theirs), rtol=1e-7, atol=1e-7)
    assert (ours.centre is None) == singular
