import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyriemann.tangentspace import TangentSpace
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from benchmark.engine.kernels.discriminant import shrinkage_discriminant
from benchmark.engine.kernels.riemann import riemannian_mean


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


def test_singular_matrices_are_left_to_pyriemann():
    singular = covariances(0, 10, 4, 0)
    singular[:, 0] = singular[:, :, 0] = 0
    assert riemannian_mean(singular) is None


def test_where_pyriemann_stops_short_of_the_mean_so_does_the_kernel():
    matrices = covariances(2, 10, 8, 2.0)
    with warnings.catch_warnings(action="ignore"):
        expected = TangentSpace().fit_transform(matrices)
    assert np.linalg.norm(expected.mean(axis=0)) > 1e-6
    np.testing.assert_allclose(riemannian_mean(matrices).own_tangents(), expected, atol=1e-7)


def test_hundreds_of_matrices_from_unlike_subjects():
    matrices = np.concatenate([covariances(0, 70, 9, 0.3) * 3**number + 30 * np.eye(9) for number in range(3)])
    mean, space = riemannian_mean(matrices), TangentSpace()
    np.testing.assert_allclose(mean.own_tangents(), space.fit_transform(matrices), atol=1e-7)
    np.testing.assert_allclose(mean.space.matrices(space.transform(matrices)), matrices, rtol=1e-6, atol=1e-4)


@pytest.mark.parametrize("n_classes", [2, 3, 4])
def test_the_low_rank_discriminant_is_scikit_learns(n_classes):
    random = np.random.default_rng(0)
    features, labels = random.normal(size=(21, 40)) * random.uniform(0.1, 3, 40), np.arange(21) % n_classes
    expected = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto").fit(features, labels)
    weights, offsets = shrinkage_discriminant(features, labels)
    np.testing.assert_allclose(weights, expected.coef_, rtol=1e-8)
    np.testing.assert_allclose(offsets, expected.intercept_, rtol=1e-8)
