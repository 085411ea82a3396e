"""Drawing networks from a map. With two roles, a generous draw of its envelope is thinned."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.model.coordinates import Coordinates
from mercator.model.law import probability
from mercator.model.reciprocity import drawn_links

PAIRS_AT_ONCE = 50_000


class Candidates(NamedTuple):
    """Pairs that were drawn with the probability `chance`, and the probability of their link in each direction."""

    pairs: Ints
    chance: Floats
    there: Floats
    back: Floats


class Draws:
    """Its pairs are places in `order`, and they depend on a key alone."""

    def __init__(self, at: Coordinates, threads: int) -> None:
        outer, self.thinned = at.envelope, at.kappa.ndim == 2
        self.order, self._draw = at.space.sampler(
            at.points, outer.strengths, outer.bands, at.law.beta, self.thinned, threads
        )
        self.at = at.of_nodes(self.order)

    def links(self, key: int) -> Ints:
        """Those of one network."""
        if not self.thinned:
            return self._draw(key)
        rng = np.random.default_rng(key)
        return np.concatenate(
            [
                drawn_links(pairs, there, back, self.at.nu, chance * rng.random(len(pairs)))
                for pairs, chance, there, back in self.candidates(key)
            ]
        )

    def candidates(self, key: int) -> Iterator[Candidates]:
        """The generous draw, in batches."""
        at, drawn = self.at, self._draw(key)
        (sending, receiving), outer = at.strengths.T, at.envelope.strengths
        for pairs in np.array_split(drawn, len(drawn) // PAIRS_AT_ONCE + 1):
            i, j = pairs.T.astype(np.intp)
            nearness = at.law.log_odds(at.space.angle(at.points[i], at.points[j]), 0)
            there, back = (probability(nearness + sending[a] + receiving[b]) for a, b in ((i, j), (j, i)))
            yield Candidates(pairs, np.exp(np.minimum(nearness + outer[i] + outer[j], 0)), there, back)
