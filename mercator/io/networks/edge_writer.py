"""A network as an edge list that `read` takes back."""

import re
from collections.abc import Iterator

from mercator.io.tokens import distinct_texts
from mercator.network import LINKS_AT_ONCE, Network


def edge_lines(network: Network) -> Iterator[str]:
    """Names separated by a space; or, if any name needs quotes, quoted names separated by a comma."""
    names, delimiter = distinct_texts(network.names), " "
    if any(map(re.compile(r'[\s,;|"#%]').search, names)):
        names, delimiter = ['"' + name.replace('"', '""') + '"' for name in names], ","
    for first in range(0, network.n_links, LINKS_AT_ONCE):
        links = network.links[first : first + LINKS_AT_ONCE].tolist()
        yield "".join([f"{names[i]}{delimiter}{names[j]}\n" for i, j in links])
