"""The hold of a map on the places that its nodes have in another.

A node whose place is a chord c from its *home* costs

    links * beta / 2 * ln(1 + (c / slack)**2)

Far from home, that grows as the cost of so many stretched links does. A node therefore stays where its own links say
little, and still leaves when most of them lead elsewhere.
"""

import dataclasses
from typing import NamedTuple

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.model.law import Law

SLACK = 0.3  # relative to the radius of a ball that holds as many nodes as the node has links
MOST_BLUR = 4.0  # the limit of the factor D / beta, for a beta that is given and very low


class Pull(NamedTuple):
    """What a hold adds for each node: to -ln L, to its gradient in the node's unit vector, and to its stiffness."""

    cost: Floats
    gradient: Floats
    stiffness: Floats


@dataclasses.dataclass(frozen=True)
class Hold:
    """Ties each node to a home. At a chord c from there, it costs ``links * beta / 2 * ln(1 + (c / slack)**2)``."""

    homes: Floats
    """A unit vector for each node."""
    slack: Floats
    """For each node, the chord within which it is nearly free."""
    links: float
    """The hold is as strong as this many links."""

    def of_nodes(self, nodes: Ints) -> "Hold":
        """The hold on the nodes with these indices."""
        return Hold(self.homes[nodes], self.slack[nodes], self.links)

    def pull(self, positions: Floats, beta: float) -> Pull:
        """The cost of these unit vectors, and its derivatives."""
        offsets = positions - self.homes
        softened = np.einsum("ni,ni->n", offsets, offsets) + self.slack**2
        stiffness = self.links * beta / softened
        cost = self.links * beta / 2 * np.log(softened / self.slack**2)
        return Pull(cost, stiffness[:, None] * offsets, stiffness)


def hold_at(law: Law, points: Floats, degrees: Ints, links: float) -> Hold:
    """A hold on nodes of these degrees. A hub's links reach far and say less about its place, so it has more slack.

    Below beta = D, all links reach far and pull little. The hold then has more slack, but pulls as it does at beta = D.
    """
    space = law.space
    blur = min(max(1 / law.sharpness, 1), MOST_BLUR)
    neighbourhood = (degrees / space.ball_volume) ** (1 / space.dimension) / law.radius
    return Hold(space.vectors(points), blur * SLACK * neighbourhood, blur * links)
