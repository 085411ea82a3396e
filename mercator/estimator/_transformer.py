"""`Mercator`: scikit-learn's conventions around `embed`."""

import numbers
from collections.abc import Callable
from typing import Any, Self

import numpy as np
from joblib import effective_n_jobs
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.neighbors import NearestNeighbors
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from mercator.api import embed
from mercator.common.journal import warn, warn_unused
from mercator.common.options import one_of, whole
from mercator.common.types import Floats, Ints
from mercator.embedding import Embedding
from mercator.errors import InputError
from mercator.estimator._digests import digest_of_zeros, row_digests
from mercator.estimator._links import given_links, given_network, listed_links, nearest_links, strongest_links
from mercator.estimator._placing import with_rows
from mercator.network import Network
from mercator.pipeline.weighing import checked_weighted

AFFINITIES = ("nearest_neighbors", "precomputed")
OUTPUTS: dict[str, Callable[[Embedding], Floats]] = {
    "positions": lambda embedding: embedding.positions,
    "features": Embedding.features,
    "poincare": Embedding.poincare,
    "hyperboloid": Embedding.hyperboloid,
}
USUAL_NEIGHBOURS = 15
USUAL_METRIC = "euclidean"
SEED_LIMIT = 2**31 - 1
FULLEST = 0.5  # the share of its entries above which a matrix is taken to hold similarities, and not links


class Mercator(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):
    """Map points, or the nodes of a graph, into hyperbolic space, as a scikit-learn transformer.

    Each point is linked to its nearest neighbours, and that network is embedded with all of its components.

    Parameters
    ----------
    dimension : of the sphere on which the rows lie, from 1 to 10, or "auto" to choose it by held-out links.
    n_neighbors : how many nearest neighbours each row is linked to.
    affinity : "nearest_neighbors" if the rows are points. With "precomputed", `fit` takes a square matrix in which
        each entry above zero is an undirected link, and `transform` takes new rows with the same columns.
    weighted : for a precomputed graph, True if a larger entry means nearer, "distance" if a smaller one does, and
        False to use only which links exist. The default is as False, with a warning if the entries differ.
    metric, metric_params : the distance between points, as in `sklearn.neighbors.NearestNeighbors`. With
        ``metric="precomputed"``, the rows are distances to the rows of `fit`, or if sparse, to the nearest of those.
    output : "positions" for unit vectors, or the Embedding's "features", "poincare" or "hyperboloid".
    effort : the time to spend on the likelihood stage, relative to the default.
    random_state : an integer or a RandomState reproduces the map.
    n_jobs : the number of threads: one by default, and all for -1. The result is the same.

    Attributes
    ----------
    embedding_ : the output for the rows of `fit`, in their order.
    map_ : the `mercator.Embedding`, with its network. Its nodes are named by their row numbers.
    n_features_in_, feature_names_in_ : the number of columns that `fit` saw, and their titles if they had any.

    Examples
    --------
    >>> points = np.random.default_rng(0).normal(size=(120, 4))
    >>> model = Mercator(dimension=2, random_state=0).fit(points[:100])
    >>> model.embedding_.shape, model.transform(points[100:]).shape
    ((100, 3), (20, 3))
    """

    def __init__(
        self,
        dimension: int | str = 2,
        *,
        n_neighbors: int = USUAL_NEIGHBOURS,
        affinity: str = "nearest_neighbors",
        weighted: bool | str | None = None,
        metric: str | Callable[..., float] = USUAL_METRIC,
        metric_params: dict[str, Any] | None = None,
        output: str = "positions",
        effort: float = 1.0,
        random_state: int | np.random.RandomState | None = None,
        n_jobs: int | None = None,
    ) -> None:
        self.dimension = dimension
        self.n_neighbors = n_neighbors
        self.affinity = affinity
        self.weighted = weighted
        self.metric = metric
        self.metric_params = metric_params
        self.output = output
        self.effort = effort
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any = None) -> Self:
        """Map the rows of `X`. `y` is ignored."""
        one_of("affinity", self.affinity, AFFINITIES)
        one_of("output", self.output, OUTPUTS)
        X = self._checked(X, ensure_min_samples=2)
        weighted = False if self.weighted is None else checked_weighted(self.weighted)
        if self.affinity == "precomputed":
            search = None
            network = self._network_of_graph(X)
            links = given_links(X)
        else:
            warn_unused(["weighted"] if weighted else [], 'only a graph, with `affinity="precomputed"`, has weights')
            weighted = False
            search = self._fitted_search(X)
            links = nearest_links(search, X, fitted=True)
            network = Network(range(X.shape[0]), np.column_stack(links.nonzero()))
        self.map_ = embed(
            network,
            dimension=self.dimension,
            weighted=weighted,
            components="all",
            effort=self.effort,
            seed=self._seed(),
            threads=effective_n_jobs(self.n_jobs),
        )
        self._search = search
        self._weighted = weighted
        self._output = self.output
        self.embedding_ = np.array(OUTPUTS[self._output](self.map_))
        self._n_features_out = self.embedding_.shape[1]
        self._kappa_per_link = float(self.map_.kappa.sum() / listed_links(links))
        self._digests = row_digests(X)
        return self

    def fit_transform(self, X: Any, y: Any = None) -> Floats:
        """Map the rows of `X`, and give their places. `y` is ignored."""
        return self.fit(X).embedding_.copy()

    def transform(self, X: Any) -> Floats:
        """Place each row from its links to the rows of `fit`, which do not move.

        A row that equals one of those gets its place. The others do not depend on one another.
        """
        check_is_fitted(self, "map_")
        X = self._checked(X, reset=False)
        old_rows = self._equal_fitted_rows(row_digests(X))
        places = self.embedding_[old_rows]
        new = old_rows < 0
        if new.any():
            places[new] = self._placed(X[new])
        return places

    def _equal_fitted_rows(self, digests: list[bytes]) -> Ints:
        """For each row, the number of a fitted row that equals it, or -1."""
        fitted_row = {digest: row for row, digest in enumerate(self._digests)}
        if self._search is None:
            fitted_row.pop(digest_of_zeros(), None)  # two nodes without links are not alike
        rows = np.array([fitted_row.get(digest, -1) for digest in digests])
        n_fitted = len(self._digests)
        if digests[:n_fitted] == self._digests:  # these are the fitted rows, so even repeated ones keep their places
            rows[:n_fitted] = np.arange(n_fitted)
        return rows

    def _placed(self, X: Any) -> Floats:
        links = given_links(X) if self._search is None else nearest_links(self._search, X)
        degrees = np.diff(links.indptr)
        if lone := np.count_nonzero(degrees == 0):
            warn(f"{lone:,} new rows have no link to a fitted row, so their places mean nothing")
        if self._weighted:
            links = strongest_links(X, self._weighted)
        larger = with_rows(self.map_, links, self._kappa_per_link * degrees)
        return OUTPUTS[self._output](larger)[len(self.map_) :]

    def _checked(self, X: Any, **checks: Any) -> Any:
        finite = "allow-nan" if self.__sklearn_tags__().input_tags.allow_nan else True
        return validate_data(self, X, accept_sparse="csr", ensure_all_finite=finite, **checks)

    def _network_of_graph(self, X: Any) -> Network:
        if X.shape[0] != X.shape[1]:
            raise InputError(f'with `affinity="precomputed"`, X must be a square matrix, not one of shape {X.shape}')
        defaults = {"n_neighbors": USUAL_NEIGHBOURS, "metric": USUAL_METRIC, "metric_params": None}
        given = [name for name, default in defaults.items() if getattr(self, name) != default]
        warn_unused(given, 'with `affinity="precomputed"`, X holds the links')
        network = given_network(X)
        if self.weighted:
            return network
        if (X > 0).sum() > FULLEST * X.shape[0] ** 2:
            warn(
                "most entries of X are above zero, and each is a link whatever its value, so the map means little; "
                'use `weighted=True`, keep the strongest of each row, or give distances with `metric="precomputed"`'
            )
        elif self.weighted is None and network.weights is not None and len(np.unique(network.weights)) > 1:
            warn(
                "the entries of X differ, but the map uses only which are above zero; use `weighted=True` if larger "
                'means nearer, `weighted="distance"` if smaller does, or `weighted=False` to ignore the values'
            )
        return Network(network.names, network.links)

    def _fitted_search(self, X: Any) -> NearestNeighbors:
        count = whole("n_neighbors", self.n_neighbors, 1)
        others = X.shape[0] - 1
        if count > others:
            warn(f"n_neighbors is {count}, but a row has only {others} others, so it is linked to them all")
        search = NearestNeighbors(
            n_neighbors=min(count, others), metric=self.metric, metric_params=self.metric_params, n_jobs=self.n_jobs
        )
        return search.fit(X)

    def _seed(self) -> int:
        """An integer is the seed itself, so that `embed` gives the same map with it."""
        if isinstance(self.random_state, numbers.Integral):
            return whole("random_state", self.random_state, 0)
        return int(check_random_state(self.random_state).randint(SEED_LIMIT))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        is_pairwise = "precomputed" in (self.affinity, self.metric)  # cross-validation then splits the columns too
        tags.input_tags.pairwise = is_pairwise
        tags.input_tags.positive_only = is_pairwise
        tags.input_tags.sparse = True
        tags.input_tags.allow_nan = self.metric == "nan_euclidean" and not is_pairwise
        return tags
