"""A network as an edge list that `read` takes back."""

import re
from collections.abc import Iterator

from mercator.io.tokens import distinct_texts
from mercator.network import LINKS_AT_ONCE, Network

NEEDS_QUOTES = re.compile(r'[\s,;|"#%]')  # a delimiter, a quote or a comment sign


def edge_lines(network: Network, with_weights: bool = False) -> Iterator[str]:
    """Names separated by a space; or, if any name needs quotes, quoted names separated by a comma."""
    names = distinct_texts(network.names)
    delimiter = " "
    if any(map(NEEDS_QUOTES.search, names)):
        names = ['"' + name.replace('"', '""') + '"' for name in names]
        delimiter = ","
    for first in range(0, network.n_links, LINKS_AT_ONCE):
        links = network.links[first : first + LINKS_AT_ONCE].tolist()
        ends = ["\n"] * len(links)
        if with_weights and network.weights is not None:
            ends = [f"{delimiter}{weight!r}\n" for weight in network.weights[first : first + LINKS_AT_ONCE].tolist()]
        yield "".join([f"{names[i]}{delimiter}{names[j]}{end}" for (i, j), end in zip(links, ends, strict=True)])
