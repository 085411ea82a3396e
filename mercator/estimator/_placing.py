"""Placing new rows from their links to the nodes of a map.

`extend` places new nodes together, and draws at random. A transformer must give a row the same place in any batch, so
here each row is placed alone and nothing is drawn.
"""

from typing import Any

import numpy as np

from mercator.common.types import Floats
from mercator.derived import changed, record_added_nodes
from mercator.embedding import Embedding, coordinates_of
from mercator.model.coordinates import Coordinates
from mercator.model.law import probability

STARTS = 32  # the most neighbours of a row whose places are tried as its start
SHIFTS = 10  # steps from there


def with_rows(embedding: Embedding, links: Any, kappa: Floats) -> Embedding:
    """The map of the nodes 0 to N - 1, followed by a node for each row of `links`.

    `links` is a CSR matrix with a column for each old node, and its values say how much each link counts.
    The rows' `kappa` are kept within the range of the old ones.
    A row with no link goes to the map's widest gap, on the rim.
    """
    old = coordinates_of(embedding)
    degrees = np.diff(links.indptr)
    kappa = np.clip(kappa, old.kappa.min(), old.kappa.max())
    linked = degrees > 0
    points = np.empty((len(degrees), *old.points.shape[1:]))
    if linked.any():
        points[linked] = _Rows(old, links[linked], kappa[linked]).places()
    if not linked.all():
        points[~linked] = old.space.vacancies(old.points, 1)

    all_kappa = np.concatenate([old.kappa, kappa])
    larger = changed(
        embedding,
        np.concatenate([old.points, points]),
        names=range(len(all_kappa)),
        kappa=all_kappa,
        r=old.law.radii(all_kappa),  # the rim stays, since no new kappa is beyond the old ones
        mu=old.law.resized(len(all_kappa)).mu,
        network=None,
        weight_law=None,
    )
    record_added_nodes(larger, embedding)
    return larger


class _Rows:
    """New rows that each have a link. The arrays have an entry for each link, row by row."""

    def __init__(self, old: Coordinates, links: Any, kappa: Floats) -> None:
        self.law = old.law
        self.degrees = np.diff(links.indptr)
        self.first_link = links.indptr[:-1]
        self.row = np.repeat(np.arange(len(kappa)), self.degrees)
        self.weight = links.data
        self.neighbour_points = old.points[links.indices]
        self.pair_strength = old.law.strength(kappa)[self.row] + old.strengths[links.indices]

    def places(self) -> Floats:
        """From its best start, each row moves to the mean of its neighbours, weighted by their link probabilities.

        The plain mean would put a row with neighbours in two clusters between them, where it has none.
        """
        space = self.law.space
        neighbour_vectors = space.vectors(self.neighbour_points)
        points = self._best_start()
        for _ in range(SHIFTS):
            pull = self.weight * probability(self._log_odds(points))
            points = space.from_vectors(self._sum_by_row(pull[:, None] * neighbour_vectors))
        return points

    def _best_start(self) -> Floats:
        """For each row, the place of that neighbour at which its links are likeliest."""
        best = self.neighbour_points[self.first_link]
        least_cost = np.full(len(best), np.inf)
        spread = np.maximum(self.degrees / STARTS, 1)  # a hub tries neighbours from all along its row
        for turn in range(min(STARTS, self.degrees.max())):
            offset = (turn * spread).astype(np.intp) % self.degrees
            start = self.neighbour_points[self.first_link + offset]
            cost = self._sum_by_row(self.weight * np.logaddexp(0, -self._log_odds(start)))
            better = cost < least_cost
            best[better] = start[better]
            least_cost[better] = cost[better]
        return best

    def _log_odds(self, points: Floats) -> Floats:
        """Those of each link, with the rows at these points."""
        return self.law.log_odds(self.law.space.angle(points[self.row], self.neighbour_points), self.pair_strength)

    def _sum_by_row(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.first_link)
