import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import eig, subspace_angles
from scipy.spatial.distance import cdist
from scipy.stats import zscore
from sklearn.cluster import KMeans
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LinearRegression
from sklearn.metrics import adjusted_rand_score
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline

from benchmark.errors import InputError
from benchmark.methods.ssvep import LDA, MLR, SMFA, ChannelZScore
from benchmark.methods.ssvep.smfa import graph_scatter, intrinsic_graph, k_means, penalty_graph
from benchmark.methods.ssvep.subspace import principal_axes

# Seven points on a line. Class 0 has the subclasses {0, 1, 3} and {20}; class 1 has {7, 12, 14}.
LINE = np.array([[0.0], [1], [3], [20], [7], [12], [14]])
CLASSES, SUBCLASSES = np.array([0, 0, 0, 0, 1, 1, 1]), np.array([0, 0, 0, 1, 2, 2, 2])


def edges(graph):
    assert np.array_equal(graph, graph.T)
    return {(i, j) for i, j in np.argwhere(graph).tolist() if i <= j}


def test_the_intrinsic_graph_joins_nearest_points_of_a_subclass():
    assert edges(intrinsic_graph(cdist(LINE, LINE), SUBCLASSES, 1)) == {(0, 1), (1, 2), (4, 5), (5, 6)}
    assert edges(intrinsic_graph(cdist(LINE, LINE), SUBCLASSES, 9)) == {(0, 1), (0, 2), (1, 2), (4, 5), (4, 6), (5, 6)}


def test_the_penalty_graph_joins_nearest_points_of_other_classes():
    assert edges(penalty_graph(cdist(LINE, LINE), CLASSES, 1)) == {(0, 4), (1, 4), (2, 4), (3, 5), (3, 6)}
    assert edges(penalty_graph(cdist(LINE, LINE), CLASSES, 9)) == {(i, j) for i in range(4) for j in (4, 5, 6)}


def test_the_scatter_of_a_graph_is_the_sum_of_its_squared_edges():
    assert graph_scatter(LINE, intrinsic_graph(cdist(LINE, LINE), SUBCLASSES, 1)).item() == 1 + 4 + 25 + 4


def test_the_eigenvalue_on_a_line_is_the_ratio_of_squared_edges():
    model = SMFA(k_intrinsic=1, k_penalty=1, random_state=0).fit(LINE, CLASSES)  # k-means splits 7 from 12 and 14
    assert model.eigenvalues_ == pytest.approx([(1 + 4 + 4) / (49 + 36 + 16 + 64 + 36)])


def blobs(seed, n_features=8):
    random = np.random.default_rng(seed)
    labels = np.arange(90) % 3
    return random.normal(size=(90, n_features)) + 2 * np.eye(3, n_features)[labels], labels


def test_the_projection_solves_the_eigenproblem_for_its_smallest_values():
    points, labels = blobs(0)
    model = SMFA(k_penalty=5, n_components=3, variance=1.0, random_state=0).fit(points, labels)
    a, b = (
        sum(np.outer(points[i] - points[j], points[i] - points[j]) for i, j in edges(graph))
        for graph in (model.intrinsic_graph_, model.penalty_graph_)
    )
    vectors = model.projection_
    assert np.linalg.norm(a @ vectors - b @ vectors * model.eigenvalues_) < 1e-12 * np.linalg.norm(a @ vectors)
    np.testing.assert_allclose(vectors.T @ b @ vectors, np.eye(3), atol=1e-12)
    np.testing.assert_allclose(model.eigenvalues_, np.sort(eig(a, b)[0].real)[:3], rtol=1e-10)


def two_clusters_a_class(seed):
    """Each class lies in two opposite corners of a square, so both have the same mean. Four axes are noise."""
    random = np.random.default_rng(seed)
    corner = np.arange(400) % 4
    points = random.normal(size=(400, 6))
    points[:, :2] += 6 * np.array([[1, 1], [1, -1], [-1, -1], [-1, 1]])[corner]
    return points, corner % 2, corner


def test_smfa_separates_classes_of_two_distant_clusters_and_lda_does_not():
    (train, labels, corner), (test, _, _) = two_clusters_a_class(0), two_clusters_a_class(1)
    model = SMFA(n_components=2, variance=1.0, centroids="subclass", random_state=0).fit(train, labels)
    assert adjusted_rand_score(corner, model.subclasses_) == 1
    assert model.score(test, labels) == 1
    assert LDA(variance=1.0).fit(train, labels).score(test, labels) < 0.6
    assert LinearDiscriminantAnalysis().fit(train, labels).score(test, labels) < 0.6
    without_subclasses = model.set_params(n_subclasses=1).fit(train, labels)
    assert without_subclasses.score(test, labels) < 0.6


def test_subclasses_count_only_where_dimensions_are_dropped():
    """With all d eigenvectors, V'BV = I makes VV' the inverse of B, so distances know only the penalty graph."""
    (train, labels, _), (test, _, _) = two_clusters_a_class(0), two_clusters_a_class(1)
    train, labels = train[:40], labels[:40]

    def fitted(**keys):
        keys |= {"k_intrinsic": 19, "variance": 1.0, "random_state": 0}  # one subclass then joins both clusters
        return [SMFA(count, **keys).fit(train, labels) for count in (1, 2)]

    one, two = fitted()
    assert not np.array_equal(one.intrinsic_graph_, two.intrinsic_graph_)
    gaps = (train[:, None] - train)[np.triu(one.penalty_graph_)]
    centroids = [train[labels == label].mean(axis=0) for label in (0, 1)]
    distances = cdist(test, centroids, "mahalanobis", VI=np.linalg.inv(gaps.T @ gaps)) ** 2
    for model in (one, two):
        np.testing.assert_allclose(model.decision_function(test), distances[:, 0] - distances[:, 1], atol=1e-12)
    assert "no effect" in two.training_record_["notes"][0]
    one, two = fitted(n_components=2)
    angles = [np.degrees(subspace_angles(model.projection_, np.eye(6, 2))).max() for model in (one, two)]
    assert angles[1] < 45 < angles[0] and not two.training_record_


def test_z_scores_treat_each_channel_of_each_trial_alone():
    trials = np.random.default_rng(0).normal(3, 20, (4, 3, 50))
    trials[1, 2] = 0.7
    expected = zscore(np.delete(trials, 1, axis=0), axis=2)
    scaled = ChannelZScore().fit_transform(trials)
    np.testing.assert_allclose(np.delete(scaled, 1, axis=0), expected)
    assert not scaled[1, 2].any()


def test_smfa_is_a_reduction_for_any_classifier():
    (train, labels, _), (test, _, _) = two_clusters_a_class(0), two_clusters_a_class(1)
    pipeline = make_pipeline(SMFA(n_components=2, variance=1.0, random_state=0), KNeighborsClassifier(1))
    assert pipeline.fit(train, labels).score(test, labels) == 1
    assert np.degrees(subspace_angles(pipeline[0].projection_, np.eye(6, 2))).max() < 10


def test_a_direction_that_no_graph_sees_is_not_preferred():
    """The classes differ along y. Only x tells the two far groups apart, and no edge joins those."""
    points = np.array([[x, y + shift] for x in (-100.0, 100) for y in (0, 5) for shift in (0, 0.1)])
    labels = np.array([0, 0, 1, 1] * 2)
    model = SMFA(k_penalty=1, variance=1.0, random_state=0).fit(points, labels)
    assert model.score(points, labels) == 1
    assert abs(model.projection_[0, 0]) < 1e-6 * abs(model.projection_[1, 0])


@given(st.integers(0, 999), st.integers(1, 4))
def test_k_means_ends_with_each_point_at_its_nearest_centre(seed, k):
    points = np.random.default_rng(seed).integers(0, 4, size=(seed % 12 + 1, 2)).astype(float)
    clusters = k_means(points, k, np.random.RandomState(seed))
    distances = cdist(points, [points[clusters == each].mean(axis=0) for each in range(clusters.max() + 1)])
    assert clusters.max() < k
    np.testing.assert_allclose(distances[np.arange(len(points)), clusters], distances.min(axis=1), atol=1e-9)


def test_k_means_finds_the_clusters_that_scikit_learn_finds():
    points, _ = blobs(3, n_features=3)
    expected = KMeans(3, n_init=10, tol=0, random_state=0).fit_predict(points)
    assert adjusted_rand_score(expected, k_means(points, 3, np.random.RandomState(0))) == 1


@pytest.mark.parametrize("n_features", [8, 300])
def test_the_principal_axes_are_those_of_scikit_learn(n_features):
    points, _ = blobs(0, n_features)
    expected = PCA(0.9, svd_solver="full").fit(points).components_
    axes = principal_axes(points - points.mean(axis=0), 0.9)
    np.testing.assert_allclose(np.abs(expected @ axes), np.eye(len(expected)), atol=1e-8)


def test_lda_without_ridge_predicts_as_scikit_learn():
    (train, labels), (test, _) = blobs(0), blobs(1)
    expected = LinearDiscriminantAnalysis().fit(train, labels).predict(test)
    assert np.array_equal(LDA(variance=1.0, ridge=0).fit(train, labels).predict(test), expected)


def test_the_features_of_mlr_are_the_outputs_of_a_regression():
    (train, labels), (test, _) = blobs(0), blobs(1)
    expected = LinearRegression().fit(train, np.eye(3)[labels]).predict(test)
    np.testing.assert_allclose(MLR(variance=1.0).fit(train, labels).transform(test) + 1 / 3, expected, atol=1e-10)


def test_a_tied_vote_goes_to_the_class_of_the_nearest_neighbour():
    model = MLR(n_neighbors=4).fit([[0.0], [1], [4], [5]], [0, 0, 1, 1])
    assert model.predict([[2.4], [2.6]]).tolist() == [0, 1]


@pytest.mark.parametrize("model", [LDA(), MLR(), SMFA()])
def test_one_training_trial_a_class_is_enough(model):
    trials = np.random.default_rng(0).normal(size=(3, 2, 20))
    assert model.fit(trials, [0, 1, 2]).predict(trials + 50).tolist() == [0, 1, 2]  # an offset is centred away


@pytest.mark.parametrize(
    "model", [SMFA(centroids="cluster"), SMFA(k_penalty=0), SMFA(variance=99), LDA(ridge=-1), MLR(n_neighbors=2.5)]
)
def test_a_bad_parameter_is_named(model):
    with pytest.raises(InputError, match="must be"):
        model.fit(*blobs(0))
