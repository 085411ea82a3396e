"""Hidden degrees and mu for a given beta (the paper's steps 1 and 2)."""

import numpy as np

from mercator.common.types import Floats
from mercator.hookspecs import Context, hookimpl
from mercator.model import uniform
from mercator.model.law import analytic_law
from mercator.model.spaces import space_for
from mercator.network import Network, role_degrees

TOLERANCE = 0.01  # the paper's epsilon, in links


@hookimpl
def mercator_hidden_degrees(
    network: Network, beta: float, context: Context, dimension: int = 1, kind: str = "undirected"
) -> tuple[Floats, float]:
    """One kappa for each degree class, at which its expected degree at uniform angles is its degree."""
    n, degrees = network.n_nodes, role_degrees(network)
    group, member = uniform.classes(degrees)
    wanted, sizes, degrees_at = group.kappa, group.sizes, uniform.Degrees(group)
    space = space_for(dimension)
    law = (
        uniform.numeric_law(space, n, beta, group)
        if context.numeric_mu
        else analytic_law(space, n, beta, degrees.mean())
    )
    strengths, longest_step = law.strength(wanted), law.power
    for _ in range(uniform.MAX_PASSES):
        expected, slopes = degrees_at(law, strengths)
        if np.abs(expected - wanted).max() <= TOLERANCE:
            break
        # Newton's step for each class alone. Its partners move too, so half of the common part is enough.
        steps = np.clip(np.log(wanted / expected) * expected / slopes, -longest_step, longest_step)
        strengths += 0.9 * (steps - np.average(steps, weights=sizes * slopes) / 2)
    return np.r_[law.kappa_of(strengths), 0][member], law.mu
