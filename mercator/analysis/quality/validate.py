"""The paper's validation: does the map generate networks like the one that it was made from?"""

import numpy as np

from mercator.analysis.quality.connection_probability import connection_probability
from mercator.analysis.quality.ensemble import Ensemble, degree_table
from mercator.analysis.quality.node_measures import Measures, measured
from mercator.analysis.quality.validation import Comparison, Table, Validation, Verdict, compared
from mercator.analysis.replay import map_and_network
from mercator.analysis.routing_maps import warn_if_for_routing
from mercator.common.options import chosen_seed, thread_count, whole
from mercator.common.types import Floats, Ints
from mercator.embedding import Embedding, coordinates_of
from mercator.io.maps.loading import EmbeddingLike
from mercator.io.networks.reading import NetworkLike
from mercator.model.circle import TWO_PI
from mercator.model.draws import Draws
from mercator.model.kinds import BIPARTITE, DIRECTED, UNDIRECTED, kind_of

__all__ = ["Validation", "Verdict", "validate"]  # saved results look for the two classes here

ANGLE_BINS = 25  # of the histogram that shows whether the nodes are spread evenly
WITH_ZETA = {
    UNDIRECTED: ("degree", "neighbour_degree_sum", "triangles"),
    DIRECTED: ("out_degree", "in_degree", "triangles"),
    BIPARTITE: ("degree_side_0", "degree_side_1", "four_cycles"),
}


def validate(
    embedding: EmbeddingLike,
    network: NetworkLike | None = None,
    *,
    samples: int = 100,
    seed: int | None = 0,
    threads: int | None = None,
) -> Validation:
    """Compare a network with an ensemble of networks drawn from its map.

    Parameters
    ----------
    embedding : an Embedding, or its file. It must have beta and mu.
    network : its network. By default it is the one that the map holds or names.
    samples : how many networks to draw. Memory does not grow with it.
    seed : for the draws. None draws a new one.
    threads : the most threads to use; by default, all.
    """
    embedding, network = map_and_network(embedding, network)
    samples = whole("samples", samples, 2)
    threads = thread_count(threads)
    rng = np.random.default_rng(chosen_seed(seed))
    coordinates = coordinates_of(embedding)
    kind = kind_of(embedding)
    n = len(embedding)
    warn_if_for_routing(embedding, "to judge the model, validate a map made without that stage")

    real = measured(network.links, n, kind, threads)
    draws = Draws(coordinates, threads)
    ensemble = Ensemble(samples)
    for key in rng.integers(2**63, size=samples).tolist():
        ensemble.add(measured(draws.links(key), n, kind, threads))

    nodes = _node_table(embedding, real, ensemble, draws.order)
    return Validation(
        samples=samples,
        zeta={measure: _zeta(compared(nodes, measure)) for measure in WITH_ZETA[kind]},
        clustering_gap=ensemble.clustering - real.clustering,
        connection=connection_probability(coordinates, network, rng),
        density=_density(coordinates.space.longitude(coordinates.points)),
        nodes=nodes,
        observed=degree_table(real),
        ensemble=ensemble.degree_table(),
        reciprocity=(real.reciprocity, ensemble.reciprocity) if kind.directed else None,
    )


def _node_table(embedding: Embedding, real: Measures, ensemble: Ensemble, drawn_order: Ints) -> Table:
    """Each node's measures beside those in the ensemble, whose networks have their nodes in `drawn_order`."""
    table: Table = {"name": embedding.names}
    if embedding.side is not None:
        table["side"] = embedding.side
    place_in_draws = np.argsort(drawn_order)
    for measure, values in real.by_node.items():
        mean, deviation = ensemble.at_nodes(measure)
        table[measure] = values
        table[f"{measure}_mean"] = mean[place_in_draws]
        table[f"{measure}_std"] = deviation[place_in_draws]
    return table


def _zeta(values: Comparison) -> float:
    """The share of nodes that lie more than two standard deviations from the ensemble's mean."""
    return float(np.mean(np.abs(values.real - values.mean) > 2 * values.deviation))


def _density(theta: Floats) -> Table:
    """The share of nodes in each bin of angle, beside the model's even spread."""
    counts, edges = np.histogram(theta, ANGLE_BINS, (0, TWO_PI))
    return {
        "theta": (edges[:-1] + edges[1:]) / 2,
        "observed": counts / len(theta),
        "model": np.full(ANGLE_BINS, 1 / ANGLE_BINS),
    }
