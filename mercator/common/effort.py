"""How much work a likelihood stage gives to a network."""

import math

FULL_SIZE, LINKS_PER_NODE, LEAST_EXTRA, MOST_EXTRA = 250_000, 4, 0.55, 4.0


def size_of(n_nodes: int, n_links: int) -> int:
    """A measure of the work in one sweep."""
    return n_links + LINKS_PER_NODE * n_nodes


def extra_effort(size: int) -> float:
    """A network below the full size can afford more sweeps, and gains from them. A larger one hardly does."""
    return min(max(math.sqrt(FULL_SIZE / size), LEAST_EXTRA), MOST_EXTRA)
