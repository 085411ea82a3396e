"""Beta from the mean local clustering, allowing for the noise in the degrees."""

from mercator.hookspecs import Context, HiddenDegrees, hookimpl
from mercator.model.clustering import expected_clustering, matching_beta
from mercator.model.denoising import Denoised
from mercator.model.law import Law
from mercator.model.spaces import space_for
from mercator.network import Network, mean_clustering


@hookimpl
def mercator_beta(network: Network, hidden_degrees: HiddenDegrees, context: Context, dimension: int = 1) -> float:
    """The beta at which nodes with the likeliest spread of expected degrees have the network's clustering."""
    nodes = Denoised(network.degrees)

    def expected(beta: float) -> float:
        kappa, mu = hidden_degrees(beta)
        law = Law(space_for(dimension), network.n_nodes, beta, mu)
        return expected_clustering(nodes.population(law, kappa), nodes.draws)

    return matching_beta(mean_clustering(network, context.threads), expected, dimension, context.beta_range)
