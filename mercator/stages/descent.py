"""The likelihood stage on a sphere: noisy gradient descent on softened distances."""

import dataclasses
import math

import numpy as np

from mercator.common.effort import extra_effort, size_of
from mercator.common.types import Floats
from mercator.hookspecs import Context, hookimpl
from mercator.kernels.graph import renumbered
from mercator.kernels.moves import drift
from mercator.model.law import Law, analytic_law
from mercator.model.roles import pooled
from mercator.model.sphere import Sphere
from mercator.network import Network, role_degrees, role_graph
from mercator.numerics.graphs import Adjacency, ranks

STEPS = 100  # at an effort of 1
STEPS_BETWEEN_TREES = 8
MOMENTUM = 0.85
SCATTER = 0.3  # of the start, in units of the nodes' spacing; it parts nodes with the same neighbours
SHARPEST = 2.4  # beta for each dimension: positions fitted under a sharper law predict hidden links worse
STIFFNESS = 0.05  # of the spring that holds ln a to its degree class
STRENGTH_RATE, STRENGTH_DAMPING, LONGEST_STRENGTH_STEP = 0.3, 0.3, 0.3

# Schedules, as shares of the run and the values there.
RATE = (0, 0.7, 1), (1.9, 1.9, 0.3)  # relative to Newton's step for each node alone
HEAT = (0, 0.85), (0.3, 0)
LOG_SOFTNESS = (0, 1), (math.log(2), math.log(0.5))  # as a share of a pair's reach
STRENGTHS_FROM = 0.1
USUAL_DEGREE, SOFTNESS_POWER = 10, -0.2  # fewer links fix a node less sharply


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
) -> Floats | None:
    """Move all nodes at once, while the noise falls to zero and the distances harden. Strengths follow the moves."""
    if dimension == 1:
        return None
    space = Sphere(dimension)
    law, order = _tempered(Law(space, network.n_nodes, beta, mu)), space.order(positions)
    graph = Adjacency(*renumbered(*role_graph(network), order, context.threads))
    degrees, anchors = role_degrees(network)[order], law.strength(kappa[order])
    points = space.normalised(positions[order] + rng.normal(size=positions.shape) * (SCATTER / law.radius))
    strengths, velocity, softer = anchors, np.zeros_like(points), (pooled(degrees) / USUAL_DEGREE) ** SOFTNESS_POWER
    cloud = space.field(graph, points, strengths, law.beta, "coarse", context.threads)
    steps = math.ceil(STEPS * context.effort * extra_effort(size_of(network.n_nodes, network.n_links)))
    for step in range(1, steps + 1):
        share, cloud.key = step / steps, int(rng.integers(2**63))
        if step % STEPS_BETWEEN_TREES == 0:
            cloud.arrange(points, strengths)
        softness = softer * math.exp(np.interp(share, *LOG_SOFTNESS))
        widening = 1 + softness**2  # the strengths rise with the softness, so that the odds stay 1 at the reach
        cloud.place(points, (strengths.T + law.beta / 4 * np.log(widening)).T, softness / np.sqrt(widening))
        gradient, (stiffness, expected, curvature, _) = cloud.forces()

        rate, heat = np.interp(share, *RATE) / pooled(stiffness), float(np.interp(share, *HEAT))
        points = drift(points, velocity, gradient, rate, MOMENTUM, heat, int(rng.integers(2**63)), context.threads)
        if context.adjust_kappa and share > STRENGTHS_FROM:
            excess = (expected - degrees + STIFFNESS * (strengths - anchors)) / (curvature + STRENGTH_DAMPING)
            strengths = strengths - np.clip(STRENGTH_RATE * excess, -LONGEST_STRENGTH_STEP, LONGEST_STRENGTH_STEP)
        context.progress(share)
    return points[ranks(order)]


def _tempered(law: Law) -> Law:
    """The law at a beta no sharper than the limit, with the same expected degrees."""
    if law.sharpness <= SHARPEST:
        return law
    sharp, mild = (analytic_law(law.space, law.n, beta, 1) for beta in (law.beta, SHARPEST * law.space.dimension))
    return dataclasses.replace(mild, mu=law.mu * mild.mu / sharp.mu)
