"""The result of `validate`, and what its numbers mean."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from mercator.analysis.tables import Columns, dataframe
from mercator.common.options import one_of
from mercator.common.types import Floats, StrPath
from mercator.io.maps import validation_files
from mercator.model.reciprocity import CLOSE_RECIPROCITY

GOOD_ZETA = 0.08  # chance alone puts about 0.05 of the nodes beyond two standard deviations
FAIR_ZETA = 0.15  # three times that
GOOD_GAP = 0.05  # in the mean clustering, which runs from 0 to 1
FAIR_GAP = 0.1  # twice a good one
FAIR_RECIPROCITY = 0.06  # twice the gap at which a fit counts as close
TABLES = ("verdicts", "connection", "density", "nodes", "observed", "ensemble")
WORDS = ("good", "fair", "poor")
IN_A_SENTENCE = {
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
"""Equally long columns, by title."""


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
        zetas = ", ".join(f"{measure} {share:.1%}" for measure, share in self.zeta.items())
        parts = [f"zeta of {zetas}", f"clustering gap {self.clustering_gap:+.3f}"]
        if self.reciprocity:
            real, drawn = self.reciprocity
            parts.append(f"reciprocity {real:.3f}, and {drawn:.3f} in them")
        worst = max((verdict.word for verdict in self.verdicts.values()), key=WORDS.index)
        return f"<Validation on {self.samples} networks: {'; '.join(parts)}; {worst}>"

    @property
    def verdicts(self) -> dict[str, Verdict]:
        """For each zeta and each gap, its ``value``, a ``word`` (good, fair or poor) and its ``meaning``."""
        verdicts = {f"zeta_{measure}": _on_zeta(measure, share) for measure, share in self.zeta.items()}
        verdicts["clustering_gap"] = _on_clustering(self.clustering_gap)
        if self.reciprocity:
            verdicts["reciprocity_gap"] = _on_reciprocity(*self.reciprocity)
        return verdicts

    def _table(self) -> Columns:
        verdicts = self.verdicts
        values, words, meanings = zip(*verdicts.values(), strict=True)
        return {"check": list(verdicts), "value": values, "verdict": words, "meaning": meanings}

    def to_dataframe(self, table: str = "verdicts") -> Any:
        """A pandas DataFrame with the columns check, value, verdict and meaning; or the attribute named by `table`."""
        if one_of("table", table, TABLES) == "verdicts":
            return dataframe(self._table())
        return dataframe(getattr(self, table))

    def save(self, root: StrPath) -> None:
        """Write the original program's five validation files, whose names start with `root`."""
        validation_files.write(self, root)


class Comparison(NamedTuple):
    """One measure at each node: its value in the network, and its mean and standard deviation in the ensemble."""

    real: Floats
    mean: Floats
    deviation: Floats


def compared(nodes: Table, zeta: str) -> Comparison:
    """The values behind the zeta of this name, from the table `Validation.nodes`.

    A name such as ``degree_side_0`` takes only the nodes on that side.
    """
    measure, _, side = zeta.partition("_side_")
    rows = nodes["side"] == int(side) if side else slice(None)
    return Comparison(nodes[measure][rows], nodes[f"{measure}_mean"][rows], nodes[f"{measure}_std"][rows])


def _word(size: float, good: float, fair: float) -> str:
    if size <= good:
        return "good"
    if size <= fair:
        return "fair"
    return "poor"


def _on_zeta(measure: str, share: float) -> Verdict:
    meaning = (
        f"the map misses the {IN_A_SENTENCE[measure]} of {share:.1%} of the nodes; a good map has 0 to {GOOD_ZETA}"
    )
    return Verdict(share, _word(share, GOOD_ZETA, FAIR_ZETA), meaning)


def _on_clustering(gap: float) -> Verdict:
    more_or_less = "more" if gap > 0 else "less"
    meaning = f"its networks are {more_or_less} clustered than the real one; a good map is within ±{GOOD_GAP}"
    return Verdict(gap, _word(abs(gap), GOOD_GAP, FAIR_GAP), meaning)


def _on_reciprocity(real: float, drawn: float) -> Verdict:
    gap = drawn - real
    meaning = (
        f"its networks return {drawn:.1%} of their links, and the real one {real:.1%}; "
        f"a good map is within ±{CLOSE_RECIPROCITY}"
    )
    return Verdict(gap, _word(abs(gap), CLOSE_RECIPROCITY, FAIR_RECIPROCITY), meaning)
