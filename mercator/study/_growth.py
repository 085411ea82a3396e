"""The benchmark's timings of each space and kind: by stage and by size, and in the inner kernels."""

import time
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

import mercator
from mercator.embedding import coordinates_of
from mercator.kernels import simd
from mercator.model.field import Accuracy, Field, Sums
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


def growth(sizes: Sequence[int]) -> Iterator[list[str]]:
    """For each task and size, the seconds, and the share of them in each part and in none."""
    for nodes in sizes:
        for title, model in MODELS.items():
            network = mercator.generate(nodes, seed=1, **model)[0].largest_component()
            yield [title, f"{nodes:,}", *_timed(mercator.embed, network, **model)]
            if not model:
                yield ["missing_links", f"{nodes:,}", *_timed(mercator.missing_links, network)]


def _timed(task: Any, network: mercator.Network, **options: Any) -> list[str]:
    spent, started = dict.fromkeys(PARTS, 0.0), time.perf_counter()
    last = "", started

    def progress(label: str, share: float) -> None:
        nonlocal last
        stage, now = label.rpartition(": ")[2], time.perf_counter()
        for part, stages in PARTS.items():
            spent[part] += (now - last[1]) * (last[0] in stages)
        last = stage if share < 1 else "", now

    task(network, seed=1, progress=progress, **options)
    total = time.perf_counter() - started
    return [f"{total:.1f}", *(f"{seconds / total:.0%}" for seconds in (*spent.values(), total - sum(spent.values())))]


def kernel_rates(nodes: int) -> Iterator[list[str]]:
    """Millions of pair terms a second on one thread, over all pairs and in the far-field sum: the best round."""
    before = simd.selected()
    for title, model in MODELS.items():
        network, truth = mercator.generate(nodes, seed=1, **model)
        order = coordinates_of(truth).space.order(coordinates_of(truth).points)
        graph, at = role_graph(network.subnetwork(order)), coordinates_of(truth).of_nodes(order)
        rounds: dict[Accuracy, int] = {"exact": 2, "coarse": 30}
        for name in [before] if model else simd.available():
            simd.select(name)  # a field keeps the instruction set that it was made with
            fields = {accuracy: at.field(graph, accuracy, 1) for accuracy in rounds}
            simd.select(before)
            rates = (max(_terms_a_second(field) for _ in range(rounds[key])) for key, field in fields.items())
            yield [title, name, *(f"{rate / 1e6:,.0f}" for rate in rates)]


def _terms_a_second(field: Field) -> float:
    started = time.perf_counter()
    return float(np.sum(Sums(*field.sums()).terms) / (time.perf_counter() - started))
