"""Subclass marginal Fisher analysis (Maronidis et al. 2015), as they applied it to SSVEP."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh
from scipy.spatial.distance import cdist
from sklearn.utils import check_random_state

from benchmark.errors import InputError
from benchmark.methods.ssvep.algebra import Array, class_means, with_ridge
from benchmark.methods.ssvep.base import Codes
from benchmark.methods.ssvep.subspace import SubspaceClassifier, nearest_by_class

Graph = NDArray[np.bool_]

_RESTARTS, _MAX_STEPS = 10, 300
_IDLE_SUBCLASSES = (
    "where PCA leaves no more dimensions than n_components (by default k_penalty), none is dropped, and the subclasses "
    "and k_intrinsic have no effect."
)


def k_means(points: Array, k: int, random: np.random.RandomState) -> Codes:
    """Cluster numbers 0, 1, ... from the best of 10 runs of Lloyd's algorithm; fewer than `k` if points coincide.

    All runs advance together. On the few trials of a class, scikit-learn's KMeans spends its time on overhead and
    makes SMFA many times slower: see tests/speed/bench_ssvep.py.
    """
    k = min(k, len(points))
    points = points - points.mean(axis=0)
    centres = points[np.argsort(random.random_sample((_RESTARTS, len(points))), axis=1)[:, :k]]
    clusters = np.full((_RESTARTS, len(points)), -1)
    for _ in range(_MAX_STEPS):
        costs = np.sum(centres**2, axis=2)[..., None] - 2 * centres @ points.T  # squared distance, less |point|^2
        previous, clusters = clusters, costs.argmin(axis=1)
        if np.array_equal(previous, clusters):
            break
        members = clusters[:, None] == np.arange(k)[:, None]
        sizes = members.sum(axis=2, keepdims=True)
        centres = np.where(sizes > 0, members @ points / np.maximum(sizes, 1), centres)
    return np.unique(clusters[costs.min(axis=1).sum(axis=1).argmin()], return_inverse=True)[1]


def split_classes(points: Array, codes: Codes, n_subclasses: int, random: np.random.RandomState) -> Codes:
    """The subclass of each point, numbered through all classes."""
    subclasses = np.full(len(codes), -1)
    for code in np.unique(codes):
        subclasses[codes == code] = subclasses.max() + 1 + k_means(points[codes == code], n_subclasses, random)
    return subclasses


def intrinsic_graph(distances: Array, subclasses: Codes, k: int) -> Graph:
    """Joins each point to its `k` nearest in its own subclass."""
    return _neighbours(distances, (subclasses[:, None] == subclasses) & ~np.eye(len(subclasses), dtype=bool), k)


def penalty_graph(distances: Array, codes: Codes, k: int) -> Graph:
    """Joins each point to its `k` nearest in other classes."""
    return _neighbours(distances, codes[:, None] != codes, k)


def _neighbours(distances: Array, candidates: Graph, k: int) -> Graph:
    nearest = np.argsort(np.where(candidates, distances, np.inf), axis=1, kind="stable")[:, :k]
    graph = np.zeros_like(candidates)
    np.put_along_axis(graph, nearest, True, axis=1)
    graph &= candidates
    return graph | graph.T


def graph_scatter(points: Array, graph: Graph) -> Array:
    """Z'LZ with the graph's Laplacian L: the scatter of the differences along its edges."""
    return points.T @ (np.diag(graph.sum(axis=1)) - graph.astype(float)) @ points


def smallest_eigenvectors(intrinsic: Array, penalty: Array, count: int) -> tuple[Array, Array]:
    """The `count` smallest solutions of A v = lambda B v, scaled to v'Bv = 1, as (values, vectors in columns)."""
    spectrum = np.linalg.eigvalsh(penalty)
    if spectrum[0] <= 1e-12 * spectrum[-1]:
        # With the ridge on both sides, a direction that neither graph sees gets the eigenvalue 1, not the best one.
        ridge = with_ridge(penalty, 1e-6) - penalty
        intrinsic, penalty = intrinsic + ridge, penalty + ridge
    values, vectors = eigh(intrinsic, penalty)
    return values[:count], vectors[:, :count]


class SMFA(SubspaceClassifier):
    """Projects so that neighbours in a subclass stay close and neighbours from other classes move apart.

    `transform` is the supervised reduction, of trials or of any table of features. `predict` chooses the nearest
    centroid in the reduced space.

    Parameters
    ----------
    n_subclasses : int, default 2
        Clusters that k-means makes of each class.
    k_intrinsic : int, default 3
        Neighbours of a trial within its subclass.
    k_penalty : int, default 50
        Neighbours of a trial among the other classes.
    n_components : int, optional
        Dimensions to keep; by default `k_penalty`. PCA's count is the limit.
    variance : float, default 0.99
        The share of variance that PCA keeps.
    centroids : {"class", "subclass"}, default "class"
        `class` is as in the authors' toolbox. `subclass` suits classes that consist of distant clusters.
    random_state : int, optional
        Seeds k-means. A run fills in its seed.

    Attributes
    ----------
    classes_ : ndarray of shape (classes,)
        The labels, sorted.
    mean_ : ndarray of shape (channels x samples,)
        The mean training trial, flattened.
    projection_ : ndarray of shape (channels x samples, dimensions)
        PCA and the learnt projection in one.
    subclasses_ : ndarray of shape (trials,)
        The cluster of each training trial, numbered through all classes.

    References
    ----------
    Maronidis, Oikonomou, Nikolopoulos and Kompatsiaris (2017). Steady state visual evoked potential detection using
    subclass marginal Fisher analysis.

    Examples
    --------
    >>> import numpy as np
    >>> y = np.arange(20) % 2
    >>> waves = np.sin(2 * np.pi * np.array([10, 13])[y, None, None] * np.arange(128) / 256)
    >>> X = waves + np.random.default_rng(0).standard_normal((20, 3, 128))
    >>> SMFA(random_state=0).fit(X[:16], y[:16]).predict(X[16:])
    array([0, 1, 0, 1])
    """

    def __init__(
        self,
        n_subclasses: int = 2,
        k_intrinsic: int = 3,
        k_penalty: int = 50,
        n_components: int | None = None,
        variance: float = 0.99,
        centroids: str = "class",
        random_state: int | np.random.RandomState | None = None,
    ) -> None:
        self.n_subclasses = n_subclasses
        self.k_intrinsic = k_intrinsic
        self.k_penalty = k_penalty
        self.n_components = n_components
        self.variance = variance
        self.centroids = centroids
        self.random_state = random_state

    def _fit_projection(self, points: Array, codes: Codes) -> Array:
        if self.centroids not in ("class", "subclass"):
            raise InputError(f"SMFA: centroids must be 'class' or 'subclass', not {self.centroids!r}.")
        random = check_random_state(self.random_state)
        self.subclasses_ = split_classes(points, codes, self._count("n_subclasses"), random)
        distances = cdist(points, points)
        self.intrinsic_graph_ = intrinsic_graph(distances, self.subclasses_, self._count("k_intrinsic"))
        self.penalty_graph_ = penalty_graph(distances, codes, self._count("k_penalty"))
        self.eigenvalues_, projection = smallest_eigenvectors(
            graph_scatter(points, self.intrinsic_graph_),
            graph_scatter(points, self.penalty_graph_),
            self._count("k_penalty" if self.n_components is None else "n_components"),
        )
        # All eigenvectors together only whiten by the penalty graph, in which subclasses play no part.
        is_idle = self.n_subclasses > 1 and self.centroids == "class" and projection.shape[1] == points.shape[1]
        self.training_record_ = {"notes": [_IDLE_SUBCLASSES]} if is_idle else {}
        groups = codes if self.centroids == "class" else self.subclasses_
        self.centroids_ = class_means(points, groups) @ projection
        self.centroid_codes_ = codes[np.unique(groups, return_index=True)[1]]
        return projection

    def _scores(self, X: Array) -> Array:
        return -nearest_by_class(cdist(self._project(X), self.centroids_, "sqeuclidean"), self.centroid_codes_)
