"""Block moves: over nested communities, and over arcs cut at weak points.

A *block* is a run of consecutive nodes that slides and flips as one. Its links to another block are summed in a
*bundle*. It is tried at up to a *window* of places on either side, and the circle is cut into *sectors*, which threads
arrange at once.
"""

import math
from collections.abc import Iterator

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.kernels.blocks import Arranger, weak_points
from mercator.model.circle import TWO_PI, angles
from mercator.model.law import reach_factors
from mercator.numerics.graphs import ranks, sorting_order
from mercator.numerics.nested_communities import nested_communities
from mercator.stages.multiscale.state import State
from mercator.weighting.grades import GRADES, Graded

HEAVY_LINK = 2.0  # in a weighted map, the logarithm of how much more the heaviest link counts than the lightest

LONGEST_ARC = 1 / 8  # as a share of the nodes
SHORTEST_ARC = 3  # nodes
ARC_RATIO = 1.7  # between the lengths of two levels of arcs
LONG_ARC = 3000  # nodes: longer arcs seldom move, so they get fewer levels
LONG_ARC_RATIO = 4.0
RATIO_NOISE = (0.9, 1.1)  # the range of a random factor on the ratio, so that each round has other lengths
CUT_NOISE = 0.5  # on the load of each place, so that each round has other cuts
SHORT_LINK = 1 / 8  # relative to an arc's length: the scale of the links that a cut avoids
FEWEST_BLOCKS = 3  # two have only one circular order

# The work of a pass is the window times the number of bundles. Where bundles are few, blocks therefore slide far.
WORK_PER_LINK = 15
LEAST_WORK = 400_000
MOST_WORK = 75_000_000
LEAST_BUNDLES = 8  # that each block is taken to have
LEAST_WINDOW = 7  # with the block's own place, the stops on both sides fill one vector

WINDOWS_PER_SECTOR = 4
LEAST_SECTOR = 64  # blocks
SHARED_WORK = 1_500_000  # a pass with this much work has at least two sectors, so that threads can share it

MAX_PASSES = 3  # at each level
LEAST_GAIN = 1e-4  # for each link, in one pass
SLACK = 0.05  # a block slides no farther than where its own links cost, on average, this much more


def arrange_communities(state: State) -> Iterator[float]:
    """Gather each community into one arc, keeping its inner order, and arrange those arcs, coarse to fine."""
    partitions = nested_communities(state.links, state.rng, state.threads, _emphasis(state.graded))
    order: Ints = np.argsort(state.x, kind="stable").astype(np.int32)
    arranger = _arranger(state)
    theta = angles(np.arange(state.n) + 0.5)
    sines, cosines = np.sin(theta), np.cos(theta)
    for done, member in enumerate(partitions, 1):
        label = member[order]
        centres = np.arctan2(np.bincount(label, sines), np.bincount(label, cosines))
        order, starts = _gathered(order, label, centres)
        order = _arrange(state, arranger, order, starts)
        yield done / len(partitions)
    state.space_evenly(order)


def _emphasis(graded: Graded | None) -> Floats | None:
    """How much each link counts in finding the communities, by its weight."""
    if not graded:
        return None
    shares = np.where(graded.grades < GRADES, graded.grades / GRADES, 0.5)
    return np.exp(HEAVY_LINK * graded.trust * (shares - 0.5))


def _gathered(order: Ints, label: Ints, centres: Floats) -> tuple[Ints, Ints]:
    """The order with each community in one run, cut open opposite its centre; and where each run starts."""
    by_centre = np.argsort(centres, kind="stable")
    # In turns of the circle, how far each node is past the point opposite its community's centre.
    turns = (np.arange(len(order)) + 0.5) / len(order) - centres[label] / TWO_PI + 0.5
    turns -= np.floor(turns)
    key = ranks(by_centre)[label] + turns / 2  # sorts by community, and within that by turns
    starts = np.r_[0, np.cumsum(np.bincount(label)[by_centre])].astype(np.int32)
    return order[sorting_order(key)], starts


def arrange_arcs(state: State) -> Iterator[float]:
    """Cut the circle where few short links cross, and arrange the arcs, from long ones to short."""
    state.renumber()
    order: Ints = np.arange(state.n, dtype=np.int32)
    arranger = _arranger(state)
    length = max(state.n * LONGEST_ARC, SHORTEST_ARC)
    while length >= SHORTEST_ARC:
        load = arranger.crossing_load(order, length * SHORT_LINK) + 1e-9
        cuts = weak_points(load * (1 + CUT_NOISE * state.rng.random(state.n)), int(length / 2))
        if len(cuts) >= FEWEST_BLOCKS:
            starts = np.r_[cuts - cuts[0], state.n].astype(np.int32)
            order = _arrange(state, arranger, np.roll(order, -cuts[0]), starts)
        ratio = LONG_ARC_RATIO if length > LONG_ARC else ARC_RATIO
        length /= ratio * state.rng.uniform(*RATIO_NOISE)
        yield min(math.log(state.n / length) / math.log(state.n / SHORTEST_ARC), 1)
    state.space_evenly(order)


def _arranger(state: State) -> Arranger:
    reach = reach_factors(state.anchors, state.beta)
    return Arranger(*state.links, reach.astype(np.float32), SLACK * state.leniency, state.threads)


def _arrange(state: State, arranger: Arranger, order: Ints, starts: Ints) -> Ints:
    """The order after the blocks that begin at `starts` have slid and flipped."""
    blocks = len(starts) - 1
    bundles = arranger.bundle(order, starts)
    window = _window(state.n_links, blocks, bundles)
    sectors = _sectors(blocks, bundles, window)
    for _ in range(MAX_PASSES):
        gain = arranger.slide(window, sectors, state.key())
        if gain < LEAST_GAIN * state.n_links:
            break
    return arranger.arranged()


def _window(links: int, blocks: int, bundles: int) -> int:
    """How many places on either side a pass can afford to try."""
    work = min(max(WORK_PER_LINK * links, LEAST_WORK), MOST_WORK)
    affordable = work // max(bundles, LEAST_BUNDLES * blocks)
    return min(max(affordable, LEAST_WINDOW), blocks - 1)


def _sectors(blocks: int, bundles: int, window: int) -> int:
    """Into how many sectors the circle is cut: an even number, or else one."""
    sector_size = max(WINDOWS_PER_SECTOR * window, LEAST_SECTOR)
    pairs_of_sectors = blocks // (2 * sector_size)
    fewest = 2 if window * bundles > SHARED_WORK else 1
    return max(2 * pairs_of_sectors, fewest)
