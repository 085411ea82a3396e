"""What the writers that go through igraph share.

igraph writes a file's structure and quotes its text. Left alone, it would also round numbers to 15 digits, write
"None" or "NaN" in the gaps of a column, and turn a gap among truth values into 0. Each writer therefore hands
igraph its values as text, and mends the lines that come back.
"""

import html
import tempfile
from collections.abc import Callable, Iterator
from typing import Any

from mercator.common.journal import warn
from mercator.embedding import Embedding, network_on
from mercator.io.atomic import scratch_file

MARK = "\x01"  # starts a value that is to be mended. `writable_text` keeps it out of users' text


def bare_graph(embedding: Embedding) -> Any:
    """An igraph graph of the map's nodes and, if it has a network, its links."""
    network = embedding.network or network_on(embedding, [])
    return network.to_igraph()


def link_weights(embedding: Embedding) -> list[float] | None:
    """The weight of each link of `bare_graph`, if the links have any. An unknown weight is NaN."""
    if embedding.network is None or embedding.network.weights is None:
        return None
    return embedding.network.weights.tolist()


def written_lines(write: Callable[[str], None]) -> Iterator[str]:
    """The lines that one of igraph's writers, which need a real file, produces."""
    import igraph

    with scratch_file() as path:
        try:
            write(str(path))
        except igraph.InternalError as error:
            raise OSError(f"igraph could not write its draft in {tempfile.gettempdir()}: {error}") from None
        # igraph does not report a disk that fills up during its last write, but one more write does.
        with path.open("ab") as file:
            file.write(MARK.encode())
        with path.open(encoding="utf-8") as file:
            yield from (line for line in file if line != MARK)


def character_reference(character: str) -> str:
    """The character as ``&#233;``; or as itself, if readers would decode such a reference to another one."""
    reference = f"&#{ord(character)};"
    return reference if html.unescape(reference) == character else character


def warn_about_empty_name(names: list[str]) -> None:
    """In GML and Pajek a name is only a label, and an empty label means none."""
    if "" in names:
        warn("a node has an empty name, which the format takes for no name; read as a network, its nodes get numbers")
