"""Coalescent embedding: repulsion-attraction weights, Laplacian eigenmaps and equal spacing.

Muscoloni, Thomas, Ciucci, Bianconi and Cannistraci, Nat. Commun. 8, 1615 (2017). Only the angles are
theirs; the radii follow from kappa, as for any other plugin.
"""

import math

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.linalg import eigsh

import mercator

WEIGHT_FLOOR = 1e-10  # a weight that underflowed would cut the graph
DENSE_SIZE = 2000


def link_lengths(network: mercator.Network, rule: str) -> np.ndarray:
    """A link is longer for each other link at its ends, and shorter for each common neighbour."""
    adjacency, (i, j) = network.adjacency(), network.links.T
    common = np.asarray(adjacency[i].multiply(adjacency[j]).sum(axis=1)).ravel()
    first, second = network.degrees[i], network.degrees[j]
    if rule == "RA1":
        return (first + second + first * second) / (1 + common)
    return (first - common) * (second - common) / (1 + common)  # (1 + e)(1 + e'), for external degrees e


class Ordering:
    """Laplacian eigenmaps on repulsion-attraction weights (rule RA1 or RA2)."""

    def __init__(self, rule: str = "RA2") -> None:
        if rule not in ("RA1", "RA2"):
            raise ValueError(f"rule must be RA1 or RA2, not {rule!r}")
        self.rule = rule

    @mercator.hookimpl
    def mercator_ordering(self, network: mercator.Network, rng: np.random.Generator) -> np.ndarray:
        n, (i, j) = network.n_nodes, network.links.T
        if n <= 3:
            return np.arange(n)
        lengths = link_lengths(network, self.rule)
        weights = np.exp(-((lengths / lengths.mean()) ** 2)) + WEIGHT_FLOOR
        root = np.sqrt(np.bincount(i, weights, n) + np.bincount(j, weights, n))
        half = coo_array((weights / root[i] / root[j], (i, j)), (n, n))
        walk = (half + half.T).tocsc()  # its top eigenvectors are the normalised Laplacian's lowest
        if n <= DENSE_SIZE:
            vectors = np.linalg.eigh(walk.toarray())[1]
        else:
            values, vectors = eigsh(walk, 3, sigma=1 + 1e-8, v0=rng.random(n))
            vectors = vectors[:, np.argsort(values)]
        return np.argsort(np.arctan2(vectors[:, -3], vectors[:, -2]), kind="stable")


class EqualGaps:
    """The same gap between all consecutive nodes."""

    @mercator.hookimpl
    def mercator_gaps(self, order: np.ndarray) -> np.ndarray:
        return np.argsort(order) * (2 * math.pi / len(order))


class Coalescent(Ordering, EqualGaps):
    """Coalescent embedding; with --method fast, nothing refines it."""
