"""Hidden degrees and mu for a given beta (the paper's steps 1 and 2)."""

import numpy as np

from mercator.common.types import Floats
from mercator.hookspecs import Context, hookimpl
from mercator.model import uniform
from mercator.model.law import Law, analytic_law
from mercator.model.spaces import space_for
from mercator.network import Network, role_degrees

TOLERANCE = 0.01  # the paper's epsilon, in links
DAMPING = 0.9  # the share of Newton's step that is taken


@hookimpl
def mercator_hidden_degrees(
    network: Network, beta: float, context: Context, dimension: int = 1, kind: str = "undirected"
) -> tuple[Floats, float]:
    """One kappa for each degree class, at which its expected degree at uniform angles is its degree."""
    space = space_for(dimension)
    degrees = role_degrees(network)
    group, member = uniform.classes(degrees)
    if context.numeric_mu:
        law = uniform.numeric_law(space, network.n_nodes, beta, group)
    else:
        law = analytic_law(space, network.n_nodes, beta, degrees.mean())
    class_kappa = np.r_[_fitted_kappa(law, group), 0]  # a role without a link is in class -1, and gets this zero
    return class_kappa[member], law.mu


def _fitted_kappa(law: Law, group: uniform.Classes) -> Floats:
    """The kappa of each class, by Newton's method. The classes come with their degrees in place of kappa."""
    wanted = group.kappa
    expected_degrees = uniform.Degrees(group)
    strengths = law.strength(wanted)
    longest_step = law.power  # a factor of e in kappa
    for _ in range(uniform.MAX_PASSES):
        expected, slopes = expected_degrees(law, strengths)
        if np.abs(expected - wanted).max() <= TOLERANCE:
            break
        # Newton's step for each class alone. Its partners move too, so half of the common part is enough.
        steps = np.clip(np.log(wanted / expected) * expected / slopes, -longest_step, longest_step)
        common = np.average(steps, weights=group.sizes * slopes)
        strengths += DAMPING * (steps - common / 2)
    return law.kappa_of(strengths)
