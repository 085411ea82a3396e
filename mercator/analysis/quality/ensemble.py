"""Statistics over the networks that are drawn from a map, kept in memory that does not grow with their number."""

from collections import defaultdict

import numpy as np

from mercator.analysis.quality.node_measures import OF_DIRECTION, Measures
from mercator.analysis.quality.validation import Table
from mercator.common.types import Floats

DISTRIBUTIONS = ("share", "cumulative")  # a network has a value of these at every degree, even one that it lacks


class Ensemble:
    """Running statistics of `size` networks, which are added one at a time.

    Attributes
    ----------
    clustering, reciprocity : the means over the networks, once all have been added.
    """

    def __init__(self, size: int) -> None:
        self.size = size
        self.clustering = 0.0
        self.reciprocity = 0.0
        self._by_node: dict[str, _Moments] = defaultdict(_Moments)
        self._by_degree: dict[str, _Moments] = defaultdict(_Moments)
        self._occurrences = _Moments()

    def add(self, measures: Measures) -> None:
        """Count one more network."""
        self.clustering += measures.clustering / self.size
        self.reciprocity += measures.reciprocity / self.size
        for name, values in measures.by_node.items():
            self._by_node[name].add(values)
        columns = _by_degree(measures)
        for name, values in columns.items():
            self._by_degree[name].add(values)
        self._occurrences.add(np.where(columns["share"] > 0, 1.0, 0.0))

    def at_nodes(self, measure: str) -> tuple[Floats, Floats]:
        """The mean and the standard deviation of one measure at each node."""
        return self._by_node[measure].mean_and_deviation(self.size)

    def degree_table(self) -> Table:
        """The mean of each column of `degree_table`, and its deviation in a column that ends in ``_std``.

        The distributions are averaged over all networks. A measure is averaged over those in which its degree occurs.
        """
        networks_with_degree = self._occurrences.sums
        degrees = np.flatnonzero(networks_with_degree)
        means = {}
        deviations = {}
        for name, moments in self._by_degree.items():
            count = self.size if name in DISTRIBUTIONS else np.maximum(networks_with_degree, 1)
            mean, deviation = moments.mean_and_deviation(count)
            means[name] = mean[degrees]
            deviations[f"{name}_std"] = deviation[degrees]
        return {"degree": degrees, **means, **deviations}


def degree_table(measures: Measures) -> Table:
    """For each degree that occurs: the share of nodes with it, that with it or more, and each measure's mean."""
    columns = _by_degree(measures)
    degrees = np.flatnonzero(columns["share"])
    return {"degree": degrees} | {name: values[degrees] for name, values in columns.items()}


def _by_degree(measures: Measures) -> dict[str, Floats]:
    """The columns of `degree_table`, with an entry for every degree from 0 to the highest."""
    degree = measures.by_node["degree"].astype(np.intp)
    counts = np.bincount(degree)
    share = counts / len(degree)
    columns = {"share": share, "cumulative": np.cumsum(share[::-1])[::-1]}
    for name, values in measures.by_node.items():
        if name != "degree" and name not in OF_DIRECTION:
            columns[name] = np.bincount(degree, weights=values) / np.maximum(counts, 1)
    return columns


class _Moments:
    """Running sums of arrays and of their squares. An array that is shorter than others counts as zero at its end."""

    def __init__(self) -> None:
        self.sums = np.zeros(0)
        self.squares = np.zeros(0)

    def add(self, values: Floats) -> None:
        if len(values) > len(self.sums):
            padding = np.zeros(len(values) - len(self.sums))
            self.sums = np.concatenate([self.sums, padding])
            self.squares = np.concatenate([self.squares, padding])
        self.sums[: len(values)] += values
        self.squares[: len(values)] += values**2

    def mean_and_deviation(self, count: int | Floats) -> tuple[Floats, Floats]:
        mean = self.sums / count
        variance = self.squares / count - mean**2
        return mean, np.sqrt(np.maximum(variance, 0))
