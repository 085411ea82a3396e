"""Hidden degrees adjusted to the final places (the paper's step 13)."""

import numpy as np
from numpy.typing import NDArray

from mercator.common.types import Floats, Ints
from mercator.hookspecs import Context, hookimpl
from mercator.kernels.graph import renumbered
from mercator.model.coordinates import Coordinates
from mercator.model.field import Field, Sums
from mercator.model.law import Law
from mercator.model.roles import columns
from mercator.model.spaces import space_for
from mercator.network import Network, role_degrees, role_graph
from mercator.numerics.graphs import Adjacency, ranks
from mercator.numerics.lbfgs import Lbfgs

TOLERANCE = 0.1  # in links
MAX_PASSES = 80  # of sums over all nodes
MARGIN = 0.7  # a node is *unsettled* while it misses its degree by more than this share of the tolerance
FEW = 0.15  # once less than this share of the nodes is unsettled, those are fitted alone
CHEAP = 500  # so few nodes all stay in that fit, since those that have settled may be upset by the others
SETTLING_PASSES = 10  # of sums over those alone, before all are checked again
FIRST_STEP = 0.8  # relative to Newton's step for each node alone, whose partners move too
LONGEST_STEP = 1.5  # of a strength; or half of beta / D, where that is more
PROGRESS_DECAY = 0.7  # the number of passes is not known, so each leaves this share of the progress bar to go
LEAST_CURVATURE = 0.02  # a node whose every pair is decided has almost none
ADDED_DEGREE = 1.0  # is added to a degree before its logarithm is taken
KAPPA_RANGE = 25.0  # in ln kappa; a node linked to all others would otherwise grow without end


@hookimpl
def mercator_kappa(
    network: Network,
    beta: float,
    mu: float,
    kappa: Floats,
    theta: Floats | None,
    context: Context,
    dimension: int = 1,
    positions: Floats | None = None,
    kind: str = "undirected",
    suggested_kappa: Floats | None = None,
) -> Floats:
    """The kappa at which each node's expected degree is its degree. These maximise the likelihood."""
    law = Law(space_for(dimension), network.n_nodes, beta, mu)
    points = np.asarray(positions if theta is None else theta)
    order = law.space.order(points).astype(np.int32)  # neighbours are then close in memory
    graph = Adjacency(*renumbered(*role_graph(network), order, context.threads))
    coordinates = Coordinates(law, kappa if suggested_kappa is None else suggested_kappa, points).of_nodes(order)
    degrees = role_degrees(network)[order]
    fit = _Fit(coordinates.field(graph, "fine", context.threads), coordinates, degrees, context.threads)
    search = Lbfgs(context.threads)

    best = strengths = coordinates.strengths
    least_gap = np.inf
    fits_few = False
    for done in range(MAX_PASSES):
        sums = Sums(*fit.field.sums())
        gaps = np.abs(sums.degree - degrees)
        if gaps.max() < least_gap:
            best, least_gap = strengths, gaps.max()
        if least_gap <= TOLERANCE:
            break
        unsettled = _unsettled(gaps)
        # Two roles have one sum of degrees, so a fit of a few may only pass their excess to many others. All then move.
        has_spread = fits_few and gaps.ndim > 1 and unsettled.sum() > CHEAP
        fits_few = bool(unsettled.mean() < FEW and not has_spread)
        if fits_few:
            strengths = fit.settled(strengths, sums, unsettled)
        else:
            excess, flexibility = _misfit(_balanced(sums.degree, degrees), sums.curvature, degrees)
            strengths = fit.moved(strengths, search.step(strengths, excess, flexibility))
        context.progress(1 - PROGRESS_DECAY**done)
    return law.kappa_of(best)[ranks(order)]


class _Fit:
    """Changes the strengths in a field, within their limits."""

    def __init__(self, field: Field, start: Coordinates, degrees: Ints, threads: int) -> None:
        self.field = field
        self.places = field.positions
        self.degrees = degrees
        self.threads = threads
        self.longest_step = max(start.law.sharpness / 2, LONGEST_STEP)
        strengths = start.strengths
        limit = KAPPA_RANGE * start.law.power
        self.bounds = strengths - limit, strengths + limit

    def moved(self, strengths: Floats, step: Floats) -> Floats:
        """Take as much of the step as the limits allow, and tell the field."""
        result = np.clip(strengths + np.clip(step, -self.longest_step, self.longest_step), *self.bounds)
        self.field.place(self.places, result)
        return result

    def settled(self, strengths: Floats, sums: Sums, free: NDArray[np.bool_]) -> Floats:
        """Fit a few nodes while the others hold still, so that only their sums are needed."""
        search = Lbfgs(self.threads)
        free = free.copy()
        nodes = np.flatnonzero(free)
        for done in range(SETTLING_PASSES):
            if done > 0:
                sums = Sums(*self.field.sums(free))
            unsettled = _unsettled(np.abs(sums.degree[nodes] - self.degrees[nodes]))
            if not unsettled.any():
                break
            if unsettled.mean() < FEW and len(nodes) > CHEAP:  # what is left is mostly the largest hubs
                search = Lbfgs(self.threads)
                free[nodes[~unsettled]] = False
                nodes = nodes[unsettled]
            excess, flexibility = _misfit(sums.degree[nodes], sums.curvature[nodes], self.degrees[nodes])
            step = np.zeros(strengths.shape)
            step[nodes] = search.step(strengths[nodes], excess, flexibility)
            strengths = self.moved(strengths, step)
        return strengths


def _unsettled(gaps: Floats) -> NDArray[np.bool_]:
    """Whether each node misses its degree, in any of its roles, by more than the margin."""
    misses = columns(gaps > MARGIN * TOLERANCE)
    return misses[:, 0] | misses[:, -1]


def _misfit(expected: Floats, curvature: Floats, degrees: Ints) -> tuple[Floats, Floats]:
    """The excess of each expected degree, and a guess at the change of strength that adds one to that excess.

    An expected degree grows about exponentially with the strength, so the excess is ``degree * ln(expected / degree)``.
    Near the solution that is the plain difference.
    """
    wanted = degrees + ADDED_DEGREE
    ratio = (expected + ADDED_DEGREE) / wanted
    return wanted * np.log(ratio), FIRST_STEP * ratio / (curvature + LEAST_CURVATURE)


def _balanced(expected: Floats, degrees: Ints) -> Floats:
    """The expected degrees, without the part of their excess that no step can remove.

    The two roles have one sum of expected degrees, whatever the strengths. Any difference between those sums is the
    far-field sum's error, and it is taken evenly off the nodes that have links.
    """
    if expected.ndim == 1:
        return expected
    shares = np.where(degrees > 0, 1 / np.count_nonzero(degrees, axis=0), 0.0)
    sent, received = expected.sum(axis=0)
    return np.maximum(expected - shares * np.array([sent - received, received - sent]) / 2, 0)
