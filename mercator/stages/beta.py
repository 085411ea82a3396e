"""Beta from the mean local clustering (the paper's step 3)."""

import numpy as np

from mercator.hookspecs import Context, HiddenDegrees, hookimpl
from mercator.model import uniform
from mercator.model.clustering import Population, expected_clustering, matching_beta
from mercator.model.law import Law
from mercator.model.spaces import space_for
from mercator.network import Network, mean_clustering


@hookimpl
def mercator_beta(network: Network, hidden_degrees: HiddenDegrees, context: Context, dimension: int = 1) -> float:
    """The beta at which the model's expected clustering is the network's, or the nearer bound."""

    def expected(beta: float) -> float:
        kappa, mu = hidden_degrees(beta)
        group, member = uniform.classes(kappa)
        law = Law(space_for(dimension), network.n_nodes, beta, mu)
        counted = np.bincount(member[network.degrees > 1], minlength=len(group.sizes)).astype(np.float64)
        return expected_clustering(Population(law, group, counted))

    return matching_beta(mean_clustering(network, context.threads), expected, dimension, context.beta_range)
