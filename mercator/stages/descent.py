"""The likelihood stage on a sphere: noisy gradient descent on softened distances.

A pair's squared distance is softened by adding a share of its squared reach, so that near nodes can pass each other.
"""

import dataclasses
import math
from functools import partial
from typing import NamedTuple

import numpy as np

from mercator.common.effort import extra_effort, size_of
from mercator.common.types import Floats, Ints
from mercator.hookspecs import Context, Hold, hookimpl
from mercator.kernels.descent import drift, recall
from mercator.kernels.graph import renumbered
from mercator.model.law import Law, analytic_law, reach_factors
from mercator.model.roles import columns, pooled, pooled_starts
from mercator.model.sphere import Sphere
from mercator.network import Network, is_tree_like, role_degrees, role_graph
from mercator.numerics.chance import random_key
from mercator.numerics.graphs import Adjacency, ranks
from mercator.weighting.grades import Graded

STEPS = 100  # at an effort of 1
ROUGH_STEPS = 150  # the least, however large the network, if its start is rough
STEPS_BETWEEN_TREES = 8  # a stale tree makes the far-field sum slower, but not biased
STEPS_BETWEEN_CUTS = 4  # after so many, the cuts between the grades of the weights are found again
MOMENTUM = 0.85  # of the points' steps
SCATTER = 0.3  # of the start, in units of the nodes' spacing; it parts nodes with the same neighbours
SHARPEST = 2.4  # beta for each dimension: positions fitted under a sharper law predict hidden links worse
TREE_SHARPNESS = 1.5  # the least for a tree, whose inferred beta is at its floor only because it has no triangles
STIFFNESS = 0.05  # of the spring that holds ln a to its degree class
STRENGTHS_FROM = 0.1  # the share of the run after which the strengths move
STRENGTH_RATE = 0.3  # relative to Newton's step
STRENGTH_DAMPING = 0.3  # is added to the curvature, of which a node may have almost none
LONGEST_STRENGTH_STEP = 0.3

# A node far from all its links would crawl back by about one spacing in a step, so a *recall* offers it a jump.
STEPS_BETWEEN_RECALLS = 4
RECALLS_UNTIL = 0.8  # the share of the run; the rest parts the nodes that have landed together
RECALL_MARGIN = 1.0  # by which a jump must shorten the links
ROUGH_SHARE = 0.2  # the start is rough if more of the nodes jump at the second recall, when any heaps have spread

# Fewer links fix a node less sharply, so its softness is scaled by (degree / USUAL_DEGREE) ** SOFTNESS_POWER.
USUAL_DEGREE = 10
SOFTNESS_POWER = -0.2


class _Schedule(NamedTuple):
    """A setting that has these `values` at these `shares` of the run, and changes linearly between them."""

    shares: tuple[float, ...]
    values: tuple[float, ...]

    def __call__(self, share: float) -> float:
        return float(np.interp(share, self.shares, self.values))


RATE = _Schedule(shares=(0, 0.7, 1), values=(1.9, 1.9, 0.3))  # relative to Newton's step for each node alone
HEAT = _Schedule(shares=(0, 0.85), values=(0.3, 0))
LOOSENESS = _Schedule(shares=(0, 0.85), values=(3, 0))  # doublings of the far-field sum's error, which the heat hides
TRUST = _Schedule(shares=(0.3, 0.6), values=(0, 1))  # in the weights, which would freeze a map that is still warped
LOG_SOFTNESS = _Schedule(shares=(0, 1), values=(math.log(2), math.log(0.5)))  # as a share of a pair's reach


@hookimpl
def mercator_likelihood(
    network: Network,
    beta: float,
    mu: float,
    kappa: Floats,
    positions: Floats,
    rng: np.random.Generator,
    context: Context,
    dimension: int,
    kind: str = "undirected",
    weights: Floats | None = None,
    hold: Hold | None = None,
) -> Floats | None:
    """Move all nodes at once, while the noise falls to zero and the distances harden. Strengths follow the moves."""
    if dimension == 1:
        return None
    space = Sphere(dimension)
    law = _tempered(Law(space, network.n_nodes, beta, mu), TREE_SHARPNESS if is_tree_like(network) else 0)
    order = space.order(positions)  # near nodes are then close in memory
    graph = Adjacency(*renumbered(*role_graph(network), order, context.threads))
    graded = Graded.of(network, weights, context.trust)
    graded = graded and graded.renumbered(role_graph(network).indptr, order)
    hold = hold and hold.of_nodes(order)
    degrees = role_degrees(network)[order]
    relative_softness = (pooled(degrees) / USUAL_DEGREE) ** SOFTNESS_POWER
    anchors = law.strength(kappa[order])

    strengths = anchors
    points = space.normalised(positions[order] + rng.normal(size=positions.shape) * (SCATTER / law.radius))
    velocity = np.zeros_like(points)
    cloud = space.field(graph, points, strengths, law.beta, "coarse", context.threads)
    steps = math.ceil(STEPS * context.effort * extra_effort(size_of(network.n_nodes, network.n_links)))
    step = 0
    while step < steps:
        step += 1
        if step % STEPS_BETWEEN_RECALLS == 0 and step < RECALLS_UNTIL * steps and not hold:
            points, jumped = _recalled(graph, points, strengths, law, rng, context.threads)
            if step == 2 * STEPS_BETWEEN_RECALLS and jumped > ROUGH_SHARE:
                # The schedules stretch with the run. So early in it, they hardly step back.
                steps = max(steps, math.ceil(ROUGH_STEPS * context.effort))
        share = step / steps
        cloud.key = random_key(rng)
        if step % STEPS_BETWEEN_TREES == 0:
            cloud.arrange(points, strengths)
        softness = relative_softness * math.exp(LOG_SOFTNESS(share))
        softened = _softened(strengths, softness, law.beta)
        cloud.place(points, *softened)
        cloud.looseness = LOOSENESS(share)
        if graded and TRUST(share) > 0 and (steps - step) % STEPS_BETWEEN_CUTS == 0:
            remoteness = partial(_remoteness, law, points, *softened)
            cloud.grading = graded.grading(graph, softened[0], remoteness, TRUST(share))
        gradient, (stiffness, expected, curvature, _) = cloud.forces()
        stiffness = pooled(stiffness)
        if hold:
            pull = hold.pull(points, law.beta)
            gradient, stiffness = gradient + pull.gradient, stiffness + pull.stiffness

        rate = RATE(share) / stiffness
        points = drift(points, velocity, gradient, rate, MOMENTUM, HEAT(share), random_key(rng), context.threads)
        if context.adjust_kappa and share > STRENGTHS_FROM:
            strengths = _stepped_strengths(strengths, anchors, expected, degrees, curvature)
        context.progress(share)
    return points[ranks(order)]


def _recalled(
    graph: Adjacency, points: Floats, strengths: Floats, law: Law, rng: np.random.Generator, threads: int
) -> tuple[Floats, float]:
    """The points after the nodes far from their links have jumped back, and the share of the nodes that did."""
    reach = reach_factors(strengths, law.beta) / math.sqrt(law.radius)
    starts = pooled_starts(graph.indptr, law.n)
    points, n_jumped = recall(starts, graph.indices, points, reach, RECALL_MARGIN, random_key(rng), threads)
    return points, n_jumped / law.n


def _softened(strengths: Floats, softness: Floats, beta: float) -> tuple[Floats, Floats]:
    """The strengths and softness for the kernel. The strengths rise, so that a pair's odds stay 1 at its reach."""
    widening = 1 + softness**2
    rise = beta / 4 * np.log(widening)
    return (strengths.T + rise).T, softness / np.sqrt(widening)


def _remoteness(law: Law, points: Floats, strengths: Floats, softness: Floats, i: Ints, j: Ints) -> Floats:
    """``beta ln d`` for these pairs, whose distances are softened as the kernel does it."""

    def softened_reach(nodes: Ints) -> Floats:
        return softness[nodes] * np.exp(2 * columns(strengths)[nodes].max(axis=1) / law.beta)

    distances = law.radius * law.space.angle(points[i], points[j])
    return law.beta / 2 * np.log(distances**2 + softened_reach(i) * softened_reach(j) + 1e-300)


def _stepped_strengths(
    strengths: Floats, anchors: Floats, expected: Floats, degrees: Ints, curvature: Floats
) -> Floats:
    """The strengths after a damped Newton's step, which brings the `expected` degrees nearer the real ones."""
    gradient = expected - degrees + STIFFNESS * (strengths - anchors)
    step = STRENGTH_RATE * (gradient / (curvature + STRENGTH_DAMPING))
    return strengths - np.clip(step, -LONGEST_STRENGTH_STEP, LONGEST_STRENGTH_STEP)


def _tempered(law: Law, least_sharpness: float) -> Law:
    """The law at the nearest beta within the limits of sharpness, with the same expected degrees."""
    sharpness = min(max(law.sharpness, least_sharpness), SHARPEST)
    if sharpness == law.sharpness:
        return law
    given = analytic_law(law.space, law.n, law.beta, mean_degree=1)
    tempered = analytic_law(law.space, law.n, sharpness * law.space.dimension, mean_degree=1)
    return dataclasses.replace(tempered, mu=law.mu * tempered.mu / given.mu)
