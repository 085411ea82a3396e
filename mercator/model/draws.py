"""Drawing networks from a map.

The kernels draw undirected networks. For a map with two roles they first draw too many pairs, from the map's
`envelope`, and each of those candidates is then kept with the share of its chance that the map itself gives it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.model.coordinates import Coordinates
from mercator.model.law import probability
from mercator.model.reciprocity import drawn_links

PAIRS_AT_ONCE = 50_000  # bounds the memory of the intermediate arrays


class Candidates(NamedTuple):
    """Pairs that were drawn with the probability `chance`, and the probability of their link in each direction."""

    pairs: Ints
    chance: Floats
    there: Floats
    back: Floats


class Draws:
    """Networks drawn from one map. Each depends on its key alone, and names its nodes by their places in `order`."""

    def __init__(self, at: Coordinates, threads: int) -> None:
        envelope = at.envelope
        self.thinned = at.kind.two_roles
        self.order, self._draw = at.space.sampler(
            at.points, envelope.strengths, envelope.bands, at.law.beta, self.thinned, threads
        )
        self.coordinates = at.of_nodes(self.order)

    def links(self, key: int) -> Ints:
        """The links of one network."""
        if not self.thinned:
            return self._draw(key)
        rng = np.random.default_rng(key)
        nu = self.coordinates.nu
        return np.concatenate(
            [
                drawn_links(pairs, there, back, nu, luck=chance * rng.random(len(pairs)))
                for pairs, chance, there, back in self.candidates(key)
            ]
        )

    def candidates(self, key: int) -> Iterator[Candidates]:
        """The pairs that the envelope gives for this key, in batches."""
        law = self.coordinates.law
        points = self.coordinates.points
        drawn = self._draw(key)
        sending, receiving = self.coordinates.strengths.T
        envelope = self.coordinates.envelope.strengths
        for pairs in np.array_split(drawn, len(drawn) // PAIRS_AT_ONCE + 1):
            i, j = pairs.T.astype(np.intp)
            nearness = law.log_odds(law.space.angle(points[i], points[j]), 0)  # the log-odds without the strengths
            yield Candidates(
                pairs,
                chance=np.exp(np.minimum(nearness + envelope[i] + envelope[j], 0)),
                there=probability(nearness + sending[i] + receiving[j]),
                back=probability(nearness + sending[j] + receiving[i]),
            )
