"""Weights in the model.

A pair is linked if its log-odds z plus logistic noise exceed 0, and a link's weight says by how much. The links at
least as heavy as some weight are then a network of the same model, with a *cut* in the place of 0. A link costs

    -ln L = softplus(lower - z) + softplus(z - upper)

for the two cuts that bound its weight. With 0 and infinity, this is the cost of a link that has no weight. Only the
order of the weights matters, so they are sorted into *grades*, each with its two cuts.

The cuts take a weight to be as noisy as the link itself. Many weights are a better guide to distance than that, so a
link also pays for how far its grade lies off the *trend* of the grades with z, in units of their scatter round it.
"""

import dataclasses
import math
from collections.abc import Callable
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.kernels.grading import Grading
from mercator.model.field import Graph
from mercator.model.law import probability
from mercator.model.roles import columns, pooled_starts
from mercator.network import Network, role_graph
from mercator.numerics.graphs import sorting_order
from mercator.numerics.indexing import joined_ranges

GRADES = 64  # of about equally many links, lightest first. One more is for the links whose weight is not known
NORMAL_SCORES = np.array([NormalDist().inv_cdf((grade + 0.5) / GRADES) for grade in range(GRADES)])
HIGHEST_CUT = 30.0
CUTS_TRIED = 61
SAMPLE = 1500  # links, from which the cuts and the trend are found
FEWEST_FOR_TREND = 20  # links
TREND_SHARE = 0.7  # how much the trend counts, beside the cuts
LEAST_SCATTER = 0.3  # of the variance of the scores; the map is fitted to them, so less than this would be overfitting


class Cuts(NamedTuple):
    """For each grade, the bounds on its links' log-odds with their noise."""

    lower: Floats
    upper: Floats

    def added_cost(self, grades: Ints, log_odds: Floats) -> Floats:
        """What the weights of links add to their -ln L."""
        lower, upper = self.lower[grades], self.upper[grades]
        return np.logaddexp(0, lower - log_odds) + np.logaddexp(0, log_odds - upper) - np.logaddexp(0, -log_odds)


class Trend(NamedTuple):
    """For each grade, the terms of a link's misfit, ``per_log_odds z + per_strength (ln a + ln a') - score``."""

    scores: Floats
    per_log_odds: Floats
    per_strength: Floats

    def added_cost(self, grades: Ints, log_odds: Floats, pair_strengths: Floats) -> Floats:
        """Half the squared misfit of each link."""
        expected = self.per_log_odds[grades] * log_odds + self.per_strength[grades] * pair_strengths
        return (expected - self.scores[grades]) ** 2 / 2


@dataclasses.dataclass(frozen=True)
class Graded:
    """The grade of each entry of a graph, and how far the weights are trusted, from 0 to 1."""

    grades: Ints
    counts: Ints
    """Of the links in each grade of known weights."""
    trust: float

    @classmethod
    def of(cls, network: Network, ranks: Floats | None, trust: float) -> "Graded | None":
        """For the entries of `role_graph`, from each link's rank. None if the weights are not to be used."""
        if ranks is None or trust == 0:
            return None
        grades = np.where(np.isnan(ranks), GRADES, np.minimum(ranks * GRADES, GRADES - 1)).astype(np.uint8)
        return cls(grades[link_of_each_entry(network)], np.bincount(grades, minlength=GRADES)[:GRADES], trust)

    def renumbered(self, indptr: Ints, order: Ints) -> "Graded":
        """The grades of the graph that has these rows, after `kernels.graph.renumbered`."""
        starts = pooled_starts(indptr, len(order))
        return dataclasses.replace(self, grades=self.grades[joined_ranges(starts[order], np.diff(starts)[order])])

    def cuts(self, log_odds: Floats) -> Cuts:
        """From the log-odds of a sample of links: as many are expected above each cut as are seen that heavy."""
        tried = np.linspace(0, HIGHEST_CUT, CUTS_TRIED)
        log_odds = np.maximum(log_odds, -HIGHEST_CUT)
        expected_above = np.mean(probability(log_odds - tried[:, None]) / probability(log_odds), axis=1)
        seen_above = 1 - np.r_[0, np.cumsum(self.counts)] / max(self.counts.sum(), 1)
        cuts = np.interp(-seen_above, -expected_above, tried)
        upper = np.where(seen_above[1:] > 0, cuts[1:], np.inf)
        return Cuts(np.r_[cuts[:-1], 0], np.r_[upper, np.inf])

    def trend(self, grades: Ints, log_odds: Floats, pair_strengths: Floats) -> Trend:
        """The regression of the normal scores of a sample's grades. It is flat unless heavier is nearer."""
        flat = Trend(*np.zeros((3, GRADES + 1)))
        known = grades < GRADES
        if known.sum() < FEWEST_FOR_TREND:
            return flat
        sample = np.array([log_odds[known], pair_strengths[known], NORMAL_SCORES[grades[known]]])
        means = sample.mean(axis=1)
        covariance = np.einsum("in,jn->ij", sample - means[:, None], sample - means[:, None]) / known.sum()
        slopes = np.linalg.solve(covariance[:2, :2] + 1e-6 * np.eye(2), covariance[:2, 2])
        if slopes[0] <= 0 or covariance[2, 2] < 1e-6:
            return flat
        scatter = max(covariance[2, 2] - slopes @ covariance[:2, 2], LEAST_SCATTER * covariance[2, 2])
        scale = np.r_[np.full(GRADES, math.sqrt(TREND_SHARE / scatter)), 0]
        intercept = means[2] - slopes @ means[:2]
        return Trend(scale * np.r_[NORMAL_SCORES - intercept, 0], scale * slopes[0], scale * slopes[1])

    def grading(
        self, graph: Graph, strengths: Floats, remoteness: Callable[[Ints, Ints], Floats], share: float = 1.0
    ) -> Grading:
        """The kernels' form, with this `share` of the trust. `remoteness` gives ``beta ln d`` for pairs of nodes."""
        strengths = columns(strengths)
        entries = np.arange(0, len(graph.indices), max(len(graph.indices) // SAMPLE, 1))
        nodes, role = np.divmod(np.searchsorted(graph.indptr, entries, "right") - 1, strengths.shape[1])
        others = graph.indices[entries]
        pair_strengths = strengths[nodes, role] + strengths[others, -1 - role]
        log_odds = pair_strengths - remoteness(nodes, others)
        trend = self.trend(self.grades[entries], log_odds, pair_strengths)
        return Grading(self.grades, self.cuts(log_odds), trend, share * self.trust)


def link_of_each_entry(network: Network) -> Ints:
    """For each entry of `role_graph`, the index of its link. The links are sorted, and so is each row."""
    sources, targets = network.links.T.astype(np.int64)
    roles = (len(role_graph(network).indptr) - 1) // network.n_nodes
    rows = np.r_[targets * roles + (roles - 1), sources * roles]  # within one row, the lower neighbours come first
    return sorting_order(rows) % network.n_links


def ranks_of(weights: Floats) -> Floats:
    """Each weight's rank, between 0 and 1. Ties share their mean rank, and an unknown weight has NaN."""
    known = ~np.isnan(weights)
    _, place, counts = np.unique(weights[known], return_inverse=True, return_counts=True)
    ranks = np.full(len(weights), np.nan)
    ranks[known] = ((np.cumsum(counts) - counts / 2) / max(counts.sum(), 1))[place]
    return ranks


def nearness_ranks(network: Network, weighted: bool | str) -> Floats | None:
    """For the option `weighted`, each link's rank by how near its weight says that its ends are."""
    if not weighted or network.weights is None:
        return None
    return ranks_of(-network.weights if weighted == "distance" else network.weights)
