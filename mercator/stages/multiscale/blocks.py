"""Block moves: over nested communities, and over arcs cut at weak points."""

import math
from collections.abc import Iterator

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.kernels.blocks import Arranger, weak_points
from mercator.model.circle import TWO_PI, angles
from mercator.model.roles import columns
from mercator.numerics.graphs import ranks, sorting_order
from mercator.stages.multiscale.communities import nested_communities
from mercator.stages.multiscale.state import State

LONGEST_ARC, SHORTEST_ARC, ARC_RATIO = 1 / 8, 3, 1.7  # a share of the nodes; nodes; between levels
LONG_ARC, LONG_ARC_RATIO = 3000, 4.0  # longer arcs seldom move, so they get fewer levels
CUT_NOISE = 0.5
LEAST_WINDOW = 7  # with the block's own place, the stops on both sides fill one vector
WORK_PER_LINK, LEAST_WORK, MOST_WORK = (
    15,
    400_000,
    75_000_000,
)  # window times bundles: where bundles are few, blocks slide far
MAX_PASSES, SLACK = 3, 0.05
LEAST_GAIN = 1e-4  # for each link, in one pass
WINDOWS_PER_SECTOR = 4
SHARED_WORK = 1_500_000  # a pass with this much work has at least two sectors, so that threads can share it


def arrange_communities(state: State) -> Iterator[float]:
    """Gather each community into one arc, keeping its inner order, and arrange those arcs, coarse to fine."""
    partitions = nested_communities(state)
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


def _gathered(order: Ints, label: Ints, centres: Floats) -> tuple[Ints, Ints]:
    """The order with each community in one run, cut open opposite its centre; and where each run starts."""
    by_centre = np.argsort(centres, kind="stable")
    offsets = (np.arange(len(order)) + 0.5) / len(order) - centres[label] / TWO_PI + 0.5
    key = ranks(by_centre)[label] + (offsets - np.floor(offsets)) / 2
    starts = np.r_[0, np.cumsum(np.bincount(label)[by_centre])].astype(np.int32)
    return order[sorting_order(key)], starts


def arrange_arcs(state: State) -> Iterator[float]:
    """Cut the circle where few short links cross, and arrange the arcs, from long ones to short."""
    state.renumber()
    order: Ints = np.arange(state.n, dtype=np.int32)
    arranger = _arranger(state)
    length = max(state.n * LONGEST_ARC, SHORTEST_ARC)
    while length >= SHORTEST_ARC:
        load = arranger.crossing_load(order, length / 8) + 1e-9
        cuts = weak_points(load * (1 + CUT_NOISE * state.rng.random(state.n)), int(length / 2))
        if len(cuts) >= 3:
            starts = np.r_[cuts - cuts[0], state.n].astype(np.int32)
            order = _arrange(state, arranger, np.roll(order, -cuts[0]), starts)
        length /= (LONG_ARC_RATIO if length > LONG_ARC else ARC_RATIO) * state.rng.uniform(0.9, 1.1)
        yield min(math.log(state.n / length) / math.log(state.n / SHORTEST_ARC), 1)
    state.space_evenly(order)


def _arranger(state: State) -> Arranger:
    reach = np.exp(np.clip(columns(state.anchors).max(axis=1) / state.beta, -15, 15)).astype(np.float32)
    return Arranger(*state.links, reach, SLACK * max(state.effort, 1) ** 0.5, state.threads)


def _arrange(state: State, arranger: Arranger, order: Ints, starts: Ints) -> Ints:
    blocks, links = len(starts) - 1, len(state.indices) // 2
    bundles = arranger.bundle(order, starts)
    window = min(max(WORK_PER_LINK * links, LEAST_WORK), MOST_WORK) // max(bundles, 8 * blocks)
    window = min(max(window, LEAST_WINDOW), blocks - 1)
    sectors = max(blocks // (2 * WINDOWS_PER_SECTOR * max(window, 16)) * 2, 1 + (window * bundles > SHARED_WORK))
    for _ in range(MAX_PASSES):
        if arranger.slide(window, sectors, state.key()) < LEAST_GAIN * links:
            break
    return arranger.arranged()
