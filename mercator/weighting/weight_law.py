"""The typical weight of a link in a map: a regression on the pair's odds, with a term for each of its ends.

It follows the law of Allard, Serrano, García-Pérez and Boguñá (Nat. Commun. 8, 14103, 2017), in which the logarithm of
a weight falls with that of the distance. It is fitted once the map is made, and has no part in making it.
"""

import dataclasses
import math
from typing import NamedTuple

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.model.coordinates import Coordinates
from mercator.model.roles import pooled
from mercator.network import Network

RIDGE = 4.0  # each node's term is held to zero as if by so many links
FEATURE_RIDGE = 30.0  # the same for each coefficient of the curve
ODDS_QUANTILES = (0.03, 0.97)  # of the links' log-odds, beyond which the regression does not extrapolate
PASSES = 12  # over the nodes' terms
STEP = 0.7  # both ends of a link move at once, so each takes only this share of its step
DIGITS = 6  # of the nodes' terms, counted from the first digit of the values' range
ZERO_WEIGHT = 0.5  # on a logarithmic scale, a weight of zero counts as this share of the least positive one
N_FEATURES = 7
PLANTED_SCATTER = 0.5  # of ln w, in a planted network


class Curve(NamedTuple):
    """The part of the law that is common to all nodes. A *value* is a weight, or its logarithm."""

    coefficients: tuple[float, ...]
    """Of the columns of `_features`."""
    odds_range: tuple[float, ...]
    usual_size: float
    """The mean of ln kappa over the ends of the links."""
    is_logarithmic: bool
    value_range: tuple[float, ...]
    scatter: float
    """The deviation of the values round the typical ones."""
    trust: float
    """How far the weights counted in making the map, from 0 to 1."""


@dataclasses.dataclass(frozen=True, eq=False)
class WeightLaw:
    """A curve, and for each node a term in each of its roles."""

    curve: Curve
    terms: Floats

    def weights(self, coordinates: Coordinates, i: Ints, j: Ints, noise: Floats | float = 0.0) -> Floats:
        """The typical weight of a link from `i` to `j`; or with standard normal `noise`, a drawn one."""
        lowest, highest = self.curve.value_range
        values = np.clip(self._values(coordinates, i, j) + self.curve.scatter * noise, lowest, highest)
        return np.exp(values) if self.curve.is_logarithmic else values

    def _values(self, coordinates: Coordinates, i: Ints, j: Ints) -> Floats:
        common = np.einsum("fn,f->n", _features(coordinates, i, j, self.curve), np.array(self.curve.coefficients))
        return common + self.terms[i, 0] + self.terms[j, -1]

    def of_nodes(self, nodes: Ints) -> "WeightLaw":
        return WeightLaw(self.curve, self.terms[nodes])

    def extended(self, coordinates: Coordinates, network: Network) -> "WeightLaw":
        """The law for a network whose first nodes are the present ones. Only the terms of the others are fitted."""
        n_old = len(self.terms)
        law = WeightLaw(self.curve, np.pad(self.terms, ((0, network.n_nodes - n_old), (0, 0))))
        links, values = _known_values(network, self.curve.is_logarithmic)
        residuals = values - law._values(coordinates, links[:, 0], links[:, 1])
        law.terms[n_old:] = _rounded(_node_means(links, residuals, law.terms.shape)[n_old:], self.curve)
        return law


def fitted_weight_law(coordinates: Coordinates, network: Network, trust: float) -> WeightLaw:
    """A ridge regression, by turns for the curve and for the nodes' terms. It is in logarithms if none is negative."""
    assert network.weights is not None
    is_logarithmic = bool(np.nanmin(network.weights) >= 0 and np.nanmax(network.weights) > 0)
    links, values = _known_values(network, is_logarithmic)
    i, j = links.T
    curve = Curve(
        coefficients=(),
        odds_range=tuple(np.quantile(coordinates.log_odds(i, j), ODDS_QUANTILES).tolist()),
        usual_size=float(np.log(pooled(coordinates.kappa))[links].mean()),
        is_logarithmic=is_logarithmic,
        value_range=(float(values.min()), float(values.max())),
        scatter=0.0,
        trust=trust,
    )
    features = _features(coordinates, i, j, curve)
    products = np.einsum("fn,gn->fg", features, features) + np.diag([0.0] + [FEATURE_RIDGE] * (N_FEATURES - 1))
    terms = np.zeros((network.n_nodes, 2 if coordinates.kind.directed else 1))
    for _ in range(PASSES):
        of_ends = terms[i, 0] + terms[j, -1]
        coefficients = np.linalg.solve(products, np.einsum("fn,n->f", features, values - of_ends))
        residuals = values - of_ends - np.einsum("fn,f->n", features, coefficients)
        terms += STEP * _node_means(links, residuals, terms.shape, terms)
    curve = curve._replace(coefficients=tuple(coefficients.tolist()), scatter=float(residuals.std()))
    return WeightLaw(curve, _rounded(terms, curve))


def planted_weight_law(coordinates: Coordinates) -> WeightLaw:
    """The law in which a weight is a pair's reach over its distance, with log-normal noise."""
    coefficients = np.zeros(N_FEATURES)
    coefficients[1] = 1 / coordinates.law.beta
    wide = (-100.0, 100.0)
    curve = Curve(tuple(coefficients.tolist()), wide, 0.0, True, wide, PLANTED_SCATTER, 1.0)
    return WeightLaw(curve, np.zeros((coordinates.law.n, 2 if coordinates.kind.directed else 1)))


def _features(coordinates: Coordinates, i: Ints, j: Ints, curve: Curve) -> Floats:
    """A row for each feature: a constant, the log-odds, the sizes of the two ends, and their angle."""
    lowest, highest = curve.odds_range
    log_odds = np.clip(coordinates.log_odds(i, j), lowest, highest)
    sizes = np.log(pooled(coordinates.kappa)) - curve.usual_size
    first, second = sizes[i], sizes[j]
    angle = coordinates.space.angle(coordinates.points[i], coordinates.points[j])
    of_odds = [log_odds, np.maximum(log_odds, 0), log_odds * (first + second)]
    return np.array([np.ones(len(i)), *of_odds, first + second, first * second, np.sqrt(angle)])


def _known_values(network: Network, is_logarithmic: bool) -> tuple[Ints, Floats]:
    """The links whose weight has a value, and those values."""
    weights = np.full(network.n_links, np.nan) if network.weights is None else network.weights
    if not is_logarithmic:
        known = ~np.isnan(weights)
        return network.links[known], weights[known]
    positive = weights[weights > 0]
    if len(positive):
        weights = np.where(weights == 0, ZERO_WEIGHT * positive.min(), weights)
    known = weights > 0
    return network.links[known], np.log(weights[known])


def _rounded(terms: Floats, curve: Curve) -> Floats:
    """The terms with few enough digits for a map's file, in whatever units the weights are."""
    lowest, highest = curve.value_range
    magnitude = math.floor(math.log10(highest - lowest)) if highest > lowest else 0
    return terms.round(DIGITS - magnitude)


def _node_means(links: Ints, residuals: Floats, shape: tuple[int, ...], terms: Floats | float = 0.0) -> Floats:
    """The change to each node's terms that best explains the residuals of its links, under the ridge."""
    n, roles = shape
    rows = (links * roles + np.array([0, roles - 1])).ravel()
    totals = np.bincount(rows, residuals.repeat(2), n * roles).reshape(shape)
    return (totals - RIDGE * terms) / (np.bincount(rows, minlength=n * roles).reshape(shape) + RIDGE)
