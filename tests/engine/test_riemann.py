import warnings

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from pyriemann.tangentspace import TangentSpace
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from benchmark.engine.kernels.riemann import riemannian_mean
from benchmark.engine.kernels.discriminant import shrinkage_discriminant


def covariances(seed, count, size, spread):
    random = np.random.default_rng(seed)
    signals = random.normal(size=(count, size, 4 * size)) * random.lognormal(0, spread, (count, size, 1))
    signals = random.normal(size=(size, size)) @ signals
    return signals @ signals.mT


def test_the_mean_of_diagonal_matrices_is_the_geometric_mean_of_their_entries():
    mean = riemannian_mean(np.array([np.diag([1.0, 2.0]), np.diag([4.0, 8.0]), np.diag([2.0, 4.0])]))
    np.testing.assert_allclose(mean.matrix, np.diag([2.0, 4.0]), atol=1e-9)


@settings(max_examples=80)
@given(st.integers(0, 999), st.integers(3, 20), st.integers(2, 10), st.sampled_from([0, 0.3, 0.7, 1.5]))
def test_it_agrees_with_pyriemann_or_declines(seed, count, size, spread):
    matrices = covariances(seed, count, size, spread)
    mean = riemannian_mean(matrices)
    assert mean is not None or spread > 0.3
    if mean is not None:
        with warnings.catch_warnings(action="ignore"):
            expected = TangentSpace().fit_transform(matrices)
        np.testing.assert_allclose(mean.own_tangents(), expected, atol=1e-6)
        np.testing.assert_allclose(mean.space.tangents(matrices), expected, atol=1e-6)


def test_a_warm_start_ends_at_the_same_mean():
    matrices, part = covariances(0, 18, 8, 0.3), np.arange(0, 18, 2)
    warm = riemannian_mean(matrices[part], riemannian_mean(matrices).chart.take(part))
    np.testing.assert_allclose(warm.own_tangents(), TangentSpace().fit_transform(matrices[part]), atol=1e-7)


def test_singular_or_widely_scattered_matrices_are_left_to_pyriemann():
    singular = covariances(0, 10, 4, 0)
    singular[:, 0] = singular[:, :, 0] = 0
    assert riemannian_mean(singular) is None
    assert riemannian_mean(covariances(0, 10, 6, 3.0)) is None


def test_the_low_rank_discriminant_is_scikit_learns():
    random = np.random.default_rng(0)
    features, labels = random.normal(size=(15, 40)) * random.uniform(0.1, 3, 40), np.arange(15) % 2
    expected = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto").fit(features, labels).coef_[0]
    np.testing.assert_allclose(shrinkage_discriminant(features, labels)[0][0], expected, rtol=1e-8)
