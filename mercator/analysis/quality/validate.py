"""The paper's validation: does the map generate networks like the one that it was made from?"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from mercator.analysis.pairing import paired
from mercator.analysis.quality.connection_probability import connection_probability
from mercator.analysis.quality.node_measures import COMMON, MEASURES, mean_clustering, measured, reciprocity
from mercator.common.options import chosen_seed, thread_count, whole
from mercator.common.types import Floats, StrPath
from mercator.embedding import coordinates_of
from mercator.io.maps import validation_files
from mercator.io.maps.loading import EmbeddingLike
from mercator.io.networks.reading import NetworkLike
from mercator.model.circle import TWO_PI
from mercator.model.draws import Draws
from mercator.model.kinds import BIPARTITE, DIRECTED, UNDIRECTED, kind_of
from mercator.model.reciprocity import CLOSE_RECIPROCITY

ANGLE_BINS = 25
WITH_ZETA = {
    UNDIRECTED: ("degree", "neighbour_degree_sum", "triangles"),
    DIRECTED: ("out_degree", "in_degree", "triangles"),
    BIPARTITE: ("degree_side_0", "degree_side_1", "four_cycles"),
}
GOOD_ZETA, FAIR_ZETA = 0.08, 0.15  # chance alone gives about 0.05
GOOD_GAP, FAIR_GAP = 0.05, 0.1
FAIR_RECIPROCITY = 0.06
UNLIKE = {
    "degree": "degrees",
    "neighbour_degree_sum": "neighbours' degrees",
    "triangles": "triangles",
    "out_degree": "out-degrees",
    "in_degree": "in-degrees",
    "degree_side_0": "degrees, on side 0,",
    "degree_side_1": "degrees, on side 1,",
    "four_cycles": "four-cycles",
}

Table = dict[str, Any]


class Verdict(NamedTuple):
    """What one check means."""

    value: float
    word: str
    """good, fair or poor."""
    meaning: str
    """A sentence, with the range that a good map has."""


@dataclass(eq=False, repr=False)
class Validation:
    """A network beside an ensemble drawn from its map. Each table is a dict of equally long columns.

    The *measures* are degree, neighbour_degree_sum, neighbour_degree, triangles and clustering. A directed map adds
    out_degree and in_degree. A bipartite one has four_cycles for triangles, and its clustering counts those.

    Attributes
    ----------
    samples : the size of the ensemble.
    zeta : for degree, neighbour_degree_sum and triangles, the share of nodes more than two standard
        deviations from the ensemble's mean. A directed map has it for out_degree, in_degree and triangles, and a
        bipartite one for degree_side_0, degree_side_1 and four_cycles.
    clustering_gap : the ensemble's mean local clustering, less the network's.
    connection : chi, pairs, and the observed and model link probability.
    density : theta, and the observed and model share of nodes.
    nodes : name, and each measure with its ``_mean`` and ``_std`` in the ensemble.
    observed : by degree, the share of nodes, the cumulative share, and each measure's mean.
    ensemble : the same columns averaged over the ensemble, each with its ``_std``.
    reciprocity : for a directed map, that of the network and that of the ensemble; otherwise None.
    """

    samples: int
    zeta: dict[str, float]
    clustering_gap: float
    connection: Table
    density: Table
    nodes: Table
    observed: Table
    ensemble: Table
    reciprocity: tuple[float, float] | None = None

    def __repr__(self) -> str:
        zeta = ", ".join(f"{measure} {share:.1%}" for measure, share in self.zeta.items())
        worst = max((verdict.word for verdict in self.verdicts.values()), key=["good", "fair", "poor"].index)
        returned = "reciprocity {:.3f}, and {:.3f} in them; ".format(*self.reciprocity) if self.reciprocity else ""
        return (
            f"<Validation on {self.samples} networks: zeta of {zeta}; "
            f"clustering gap {self.clustering_gap:+.3f}; {returned}{worst}>"
        )

    @property
    def verdicts(self) -> dict[str, Verdict]:
        """For each zeta and each gap, its ``value``, a ``word`` (good, fair or poor) and its ``meaning``."""

        def word(size: float, good: float, fair: float) -> str:
            return "good" if size <= good else "fair" if size <= fair else "poor"

        verdicts = {
            f"zeta_{measure}": Verdict(
                share,
                word(share, GOOD_ZETA, FAIR_ZETA),
                f"the map misses the {UNLIKE[measure]} of {share:.1%} of the nodes; a good map has 0 to {GOOD_ZETA}",
            )
            for measure, share in self.zeta.items()
        }
        gap = self.clustering_gap
        meaning = (
            f"its networks are {'more' if gap > 0 else 'less'} clustered than the real one; "
            f"a good map is within ±{GOOD_GAP}"
        )
        verdicts["clustering_gap"] = Verdict(gap, word(abs(gap), GOOD_GAP, FAIR_GAP), meaning)
        if self.reciprocity:
            real, drawn = self.reciprocity
            verdicts["reciprocity_gap"] = Verdict(
                drawn - real,
                word(abs(drawn - real), CLOSE_RECIPROCITY, FAIR_RECIPROCITY),
                f"its networks return {drawn:.1%} of their links, and the real one {real:.1%}; "
                f"a good map is within ±{CLOSE_RECIPROCITY}",
            )
        return verdicts

    def save(self, root: StrPath) -> None:
        """Write the original program's five validation files, whose names start with `root`."""
        validation_files.write(self, root)


def validate(
    embedding: EmbeddingLike,
    network: NetworkLike | None = None,
    *,
    samples: int = 100,
    seed: int | None = 0,
    threads: int | None = None,
) -> Validation:
    """Compare a network with `samples` networks drawn from its map. Memory does not grow with `samples`.

    `network` is needed if the embedding was loaded from a file.
    """
    embedding, network = paired(embedding, network)
    samples, threads, n = whole("samples", samples, 2), thread_count(threads), len(embedding)
    rng, at = np.random.default_rng(chosen_seed(seed)), coordinates_of(embedding)
    draws, kind, titles = Draws(at, threads), kind_of(embedding), MEASURES[kind_of(embedding)]
    real, per_node, per_degree, overall = measured(network.links, n, kind, threads), _Moments(), _Moments(), np.zeros(2)
    for key in rng.integers(2**63, size=samples).tolist():
        drawn = measured(draws.links(key), n, kind, threads)
        per_node.add(drawn)
        per_degree.add(_by_degree(drawn))
        overall += np.divide([mean_clustering(drawn), reciprocity(drawn)], samples)
    nodes: Table = {"name": embedding.names} | ({} if embedding.side is None else {"side": embedding.side})
    means, deviations = (values[:, np.argsort(draws.order)] for values in per_node.result(samples))
    for measure, value, mean, deviation in zip(titles, real, means, deviations, strict=True):
        nodes |= {measure: value, f"{measure}_mean": mean, f"{measure}_std": deviation}
    return Validation(
        samples,
        {measure: _outside(*compared(nodes, measure)) for measure in WITH_ZETA[kind]},
        float(overall[0]) - mean_clustering(real),
        connection_probability(at, network, rng),
        _density(at.space.longitude(at.points)),
        nodes,
        _degree_table(_by_degree(real), titles),
        _ensemble_table(per_degree, titles, samples),
        (reciprocity(real), float(overall[1])) if kind.directed else None,
    )


def compared(nodes: Table, zeta: str) -> list[Floats]:
    """The values behind one zeta: those in the network, and their mean and deviation in the ensemble."""
    measure, _, side = zeta.partition("_side_")
    return [nodes[measure + ending][nodes["side"] == int(side) if side else ...] for ending in ("", "_mean", "_std")]


def _outside(real: Floats, mean: Floats, deviation: Floats) -> float:
    return float(np.mean(np.abs(real - mean) > 2 * deviation))


def _by_degree(measures: Floats) -> Floats:
    """Rows: whether a degree occurs, its share, its cumulative share, and the mean of each other measure."""
    degree = measures[0].astype(np.intp)
    count = np.bincount(degree)
    share, means = count / len(degree), [np.bincount(degree, row) / np.maximum(count, 1) for row in measures[1:COMMON]]
    return np.array([count > 0, share, np.cumsum(share[::-1])[::-1], *means])


def _degree_table(rows: Floats, measures: tuple[str, ...], ending: str = "", present: Any = None) -> Table:
    degrees = np.flatnonzero(rows[0] if present is None else present)
    titles = ("share", "cumulative", *measures[1:COMMON])
    return {"degree": degrees} | {title + ending: row[degrees] for title, row in zip(titles, rows[1:], strict=True)}


def _ensemble_table(moments: "_Moments", measures: tuple[str, ...], samples: int) -> Table:
    """Shares are averaged over all networks; a measure, over those in which its degree occurs."""
    occurs = moments.sums[0, 0]
    counts = np.tile(np.maximum(occurs, 1), (moments.sums.shape[1], 1))
    counts[:3] = samples
    means, deviations = moments.result(counts)
    return _degree_table(means, measures, present=occurs) | _degree_table(deviations, measures, "_std", occurs)


def _density(theta: Floats) -> Table:
    counts, edges = np.histogram(theta, ANGLE_BINS, (0, TWO_PI))
    even = np.full(ANGLE_BINS, 1 / ANGLE_BINS)
    return {"theta": (edges[:-1] + edges[1:]) / 2, "observed": counts / len(theta), "model": even}


class _Moments:
    """Running sums of values and of their squares. Later arrays may have more columns."""

    def __init__(self) -> None:
        self.sums = np.zeros((2, 0, 0))

    def add(self, values: Floats) -> None:
        if (grow := np.maximum(np.subtract(values.shape, self.sums.shape[1:]), 0)).any():
            self.sums = np.pad(self.sums, [(0, 0), (0, grow[0]), (0, grow[1])])
        self.sums[0, :, : values.shape[1]] += values
        self.sums[1, :, : values.shape[1]] += values**2

    def result(self, count: Any) -> tuple[Floats, Floats]:
        mean, square = self.sums / count
        return mean, np.sqrt(np.maximum(square - mean**2, 0))
