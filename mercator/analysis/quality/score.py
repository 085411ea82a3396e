"""`score`: how well a map fits its network, and how near it is to true coordinates."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from mercator.analysis.placing.align import shared_nodes
from mercator.analysis.quality import recovery
from mercator.analysis.quality.distance_scores import Estimate, geometric_scores
from mercator.analysis.replay import map_and_network, named_like, on_nodes_of
from mercator.analysis.tables import Columns, dataframe
from mercator.common.options import chosen_seed, thread_count, whole
from mercator.derived import changed, restricted
from mercator.embedding import Embedding, coordinates_of, has_law, points_of, space_of
from mercator.io.maps.loading import EmbeddingLike, as_embedding
from mercator.io.networks.reading import NetworkLike, read
from mercator.model.field import EXACT_UP_TO, Sums
from mercator.network import Network, possible_links, role_degrees, role_graph, with_links

# The default number of target nodes keeps targets times nodes within WORK, between these bounds.
WORK = 40_000_000
LEAST_TARGETS = 200
MOST_TARGETS = 3500
MEANINGS = {
    "log_likelihood": "ln L",
    "nll": "-ln L for each link; lower is better",
    "degree_gap": "largest difference between a degree and its expected value",
    "map": "mean average precision of each node's neighbours",
    "greedy": "share of greedy routes that arrive",
    "greedy_stretch": "their hops over the fewest possible",
    "greedy_score": "fewest hops over greedy hops, and 0 for a failed route",
    "mapping_accuracy": "rank correlation of hyperbolic distance with hops",
    "hidden_mrr": "mean reciprocal rank of the hidden links",
    "cscore": "share of pairs in their true circular order",
    "pearson": "correlation with the true angles",
    "angle_error": "median distance from the true angle, in radians",
    "relative_likelihood": "likelihood of a pair over that at the true coordinates, less 1",
}


class Scores(Mapping[str, float]):
    """Scores by name; docs/scores.md defines them.

    Attributes
    ----------
    errors : the standard error of each score that comes from a sample. The others are not in it.
    sampled : the number of target nodes in the sample, or None if all were used.
    """

    def __init__(self, estimates: Mapping[str, Estimate], sampled: int | None) -> None:
        self._values = {name: estimates[name][0] for name in MEANINGS if name in estimates}
        self.errors = {name: error for name, (_, error) in estimates.items() if error is not None}
        self.sampled = sampled

    def __getitem__(self, name: str) -> float:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        lines = [f"{name:<20}{shown(self, name):<20}{MEANINGS[name]}" for name in self]
        return "\n".join([*lines, *filter(None, [sampling_note(self)])])

    def _table(self) -> Columns:
        return {
            "score": list(self),
            "value": list(self.values()),
            "error": [self.errors.get(name, math.nan) for name in self],
            "meaning": [MEANINGS[name] for name in self],
        }

    def to_dataframe(self) -> Any:
        """A pandas DataFrame with the columns score, value, error and meaning. An exact score's error is NaN."""
        return dataframe(self._table())


def shown(scores: Scores, name: str) -> str:
    """One score for people, with its standard error."""
    value = f"{scores[name]:.4g}" if abs(scores[name]) < 1000 else f"{scores[name]:,.0f}"
    return value + (f" ± {scores.errors[name]:.1g}" if name in scores.errors else "")


def sampling_note(scores: Scores) -> str:
    """A sentence on which scores are estimates; empty if none is."""
    what = f"{scores.sampled:,} target nodes" if scores.sampled else "pairs"
    return f"± is the standard error of a score that comes from a sample of {what}." if scores.errors else ""


def score(
    embedding: EmbeddingLike,
    network: NetworkLike | None = None,
    *,
    truth: EmbeddingLike | None = None,
    hidden: NetworkLike | None = None,
    sample: int | None = None,
    seed: int | None = 0,
    threads: int | None = None,
) -> Scores:
    """Score a map. The likelihood scores are left out if it has no beta and mu.

    Parameters
    ----------
    embedding : an Embedding, or its file.
    network : its network. By default it is the one that the map holds or names.
    truth : true coordinates, as an Embedding or a file, for the scores of recovery.
    hidden : links that were kept from the embedding, for `hidden_mrr`.
    sample : how many target nodes to measure from. By default all, up to 3,500; fewer in a large network.
    """
    embedding, network = map_and_network(embedding, network)
    n, rng = len(embedding), np.random.default_rng(chosen_seed(seed))
    size = min(MOST_TARGETS, max(WORK // n, LEAST_TARGETS)) if sample is None else whole("sample", sample, 2)
    hidden_links = None
    if hidden is not None:
        links = on_nodes_of(embedding, named_like(embedding, read(hidden, kind=embedding.kind))).links
        hidden_links = with_links(network, links[~network.has_links(*links.T)])
    estimates = geometric_scores(embedding, network, hidden_links, rng.permutation(n)[:size], rng)
    if has_law(embedding):
        sums = _sums(embedding, network, threads)
        cost = float(sums.cost.sum())
        gap = float(np.abs(sums.degree - role_degrees(network)).max())
        per_link = cost / network.n_links if network.n_links else math.nan
        estimates |= {"log_likelihood": (-cost, None), "nll": (per_link, None), "degree_gap": (gap, None)}
    if truth is not None:
        estimates |= _recovery(embedding, network, as_embedding(truth), rng, threads)
    return Scores(estimates, size if size < n else None)


def _sums(embedding: Embedding, network: Network, threads: int | None) -> Sums:
    return coordinates_of(embedding).sums(role_graph(network), len(embedding) <= EXACT_UP_TO, thread_count(threads))


def _recovery(
    embedding: Embedding, network: Network, truth: Embedding, rng: np.random.Generator, threads: int | None
) -> dict[str, Estimate]:
    mine, theirs = shared_nodes(embedding, truth)
    points, true = points_of(embedding)[mine], points_of(truth)[theirs]
    estimates: dict[str, Estimate] = {"angle_error": (recovery.angle_error(space_of(truth), points, true), None)}
    if points.ndim == 1:  # only angles have an order
        estimates |= {
            "cscore": recovery.c_score(points, true, rng),
            "pearson": (recovery.best_pearson(points, true), None),
        }
    if has_law(embedding) and has_law(truth) and truth.kind == embedding.kind:
        common = network.subnetwork(mine)
        maps = restricted(embedding, mine), changed(restricted(truth, theirs), side=common.side)
        inferred, real = (_sums(part, common, threads).cost.sum() for part in maps)
        estimates["relative_likelihood"] = math.expm1((real - inferred) / max(possible_links(common), 1)), None
    return estimates
