"""How nu couples the two directions of a pair, which keep their own probabilities.

At 0 they are independent. At 1 they occur together as often as they can, and at -1 as seldom.
"""

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.model.law import LEAST_PROBABILITY

CLOSE_RECIPROCITY = 0.03  # a model whose reciprocity is this near the network's reproduces it


def returned_share(neighbours: float, links: float) -> float:
    """The share of directed links whose reverse is a link too, from the sum of all nodes' numbers of neighbours."""
    return float(2 - neighbours / links) if links else 1.0


def both_ways(there: Floats, back: Floats, nu: float) -> Floats:
    """The probability that a pair has both links, from those of each."""
    extreme = np.minimum(there, back) if nu >= 0 else np.maximum(there + back - 1, 0)
    return (1 - abs(nu)) * there * back + abs(nu) * extreme


def given_reverse(there: Floats, back: Floats, linked_back: np.ndarray, nu: float) -> Floats:
    """The probability of a link, once it is known whether its reverse exists."""
    both = both_ways(there, back, nu)
    joint = np.where(linked_back, both, there - both)
    condition = np.maximum(np.where(linked_back, back, 1 - back), LEAST_PROBABILITY)
    return np.clip(joint / condition, 0, 1)


def drawn_links(pairs: Ints, there: Floats, back: Floats, nu: float, luck: Floats) -> Ints:
    """The links of these pairs. One uniform number, `luck`, settles both directions of a pair.

    From zero upwards, its range is divided into: both links, only the link there, only the link back, and no link.
    """
    both = both_ways(there, back, nu)
    only_back = (there <= luck) & (luck < there + back - both)
    goes_back = (luck < both) | only_back
    return np.concatenate([pairs[luck < there], pairs[goes_back, ::-1]])
