"""The benchmark's timings of each space and kind: by stage and by size, and in the inner kernels."""

import time
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

import mercator
from mercator.embedding import coordinates_of
from mercator.kernels import simd
from mercator.model.coordinates import Coordinates
from mercator.model.field import Accuracy, Field, Graph, Sums
from mercator.network import role_graph

MODELS: dict[str, dict[str, Any]] = {
    "circle": {},
    "D = 2": {"dimension": 2},
    "directed": {"kind": "directed"},
    "bipartite": {"kind": "bipartite"},
}
PARTS = {
    "beta": ("beta", "hidden_degrees"),
    "first map": ("ordering", "gaps", "placement"),
    "likelihood": ("likelihood",),
    "kappa": ("kappa",),
}
PART_OF_STAGE = {stage: part for part, stages in PARTS.items() for stage in stages}
ROUNDS: dict[Accuracy, int] = {"exact": 2, "coarse": 30}  # a far-field sum is brief, so its time is noisier


def growth(sizes: Sequence[int]) -> Iterator[list[str]]:
    """For each task and size, the seconds, and the share of them in each part and in none."""
    for nodes in sizes:
        for title, model in MODELS.items():
            network = mercator.generate(nodes, seed=1, **model)[0].largest_component()
            yield [title, f"{nodes:,}", *_timed(mercator.embed, network, **model)]
            if title == "circle":
                yield ["missing_links", f"{nodes:,}", *_timed(mercator.missing_links, network)]


class _Stopwatch:
    """A progress callback that adds up the seconds spent in each of `PARTS`."""

    def __init__(self) -> None:
        self.seconds = dict.fromkeys(PARTS, 0.0)
        self._running_part: str | None = None
        self._last_call = time.perf_counter()

    def __call__(self, label: str, share: float) -> None:
        now = time.perf_counter()
        if self._running_part is not None:
            self.seconds[self._running_part] += now - self._last_call
        stage = label.rpartition(": ")[2]
        self._running_part = PART_OF_STAGE.get(stage) if share < 1 else None
        self._last_call = now


def _timed(task: Any, network: mercator.Network, **options: Any) -> list[str]:
    """The task's seconds, and the share of them in each part and in none, as cells of a table."""
    stopwatch = _Stopwatch()
    started = time.perf_counter()
    task(network, seed=1, progress=stopwatch, **options)
    total = time.perf_counter() - started
    in_parts = list(stopwatch.seconds.values())
    in_none = total - sum(in_parts)
    return [f"{total:.1f}", *(f"{seconds / total:.0%}" for seconds in [*in_parts, in_none])]


def kernel_rates(nodes: int) -> Iterator[list[str]]:
    """Millions of pair terms a second on one thread, over all pairs and in the far-field sum.

    The circle is timed with each instruction set, and the other models with the selected one.
    """
    for title, model in MODELS.items():
        network, truth = mercator.generate(nodes, seed=1, **model)
        coordinates = coordinates_of(truth)
        by_place = coordinates.space.order(coordinates.points)
        coordinates = coordinates.of_nodes(by_place)
        graph = role_graph(network.subnetwork(by_place))
        instruction_sets = simd.available() if title == "circle" else [simd.selected()]
        for instruction_set in instruction_sets:
            rates = [_best_rate(coordinates, graph, accuracy, instruction_set) for accuracy in ROUNDS]
            yield [title, instruction_set, *(f"{rate / 1e6:,.0f}" for rate in rates)]


def _best_rate(coordinates: Coordinates, graph: Graph, accuracy: Accuracy, instruction_set: str) -> float:
    """The pair terms a second in the fastest round."""
    selected = simd.selected()
    simd.select(instruction_set)  # a field keeps the instruction set that it was made with
    field = coordinates.field(graph, accuracy, 1)
    simd.select(selected)
    return max(_terms_a_second(field) for _ in range(ROUNDS[accuracy]))


def _terms_a_second(field: Field) -> float:
    started = time.perf_counter()
    n_terms = np.sum(Sums(*field.sums()).terms)
    return float(n_terms / (time.perf_counter() - started))
