"""`load`: a map from any file that holds one."""

import re

from mercator.common.types import FileLike
from mercator.embedding import Embedding
from mercator.errors import InputError
from mercator.io.maps import graph_maps, word2vec
from mercator.io.maps.coordinate_table import as_coordinate_table
from mercator.io.maps.read_inf_coord import read_inf_coord
from mercator.io.networks.sniffing.file_format import DOT_OPENING, GML_OPENING, OPENING_BYTES, PAJEK_OPENING
from mercator.io.source import open_source

EmbeddingLike = Embedding | FileLike

XML_OPENING = re.compile(rb"\s*<")
READERS = {
    GML_OPENING: graph_maps.read_gml_map,
    PAJEK_OPENING: graph_maps.read_pajek_map,
    DOT_OPENING: graph_maps.read_dot_map,
    word2vec.OPENING: word2vec.read_word2vec_map,
}
# A comment that only the header of a .inf_coord file has: the titles of the columns, beta, or the number of nodes.
INF_COORD_HEADER = re.compile(rb"(?m)^#(.*Inf\.Kappa|[ -]*(beta|nb\. vertices):)")
HEADER_BYTES = 4096


def load(path: FileLike, *, encoding: str | None = None) -> Embedding:
    """Open a map: a ``.inf_coord`` file, any file that `Embedding.save` wrote, or a table of names, r and theta.

    The ``.inf_coord`` may be ours, the original program's or D-Mercator's. The content tells the format, whatever
    the file's ending. The nodes come in the file's order. If the file does not hold `beta` and `mu`, they are None.
    A map from GraphML, GML or Pajek has its `network`.

    Raises
    ------
    InputError : with the file, the line and the cause.
    """
    source = open_source(path, encoding)
    if XML_OPENING.match(source.text):
        return graph_maps.read_graphml_map(source)
    for opening, read_map in READERS.items():
        if opening.match(source.text[:OPENING_BYTES]):
            return read_map(source)
    if INF_COORD_HEADER.search(source.text[:HEADER_BYTES]):
        return read_inf_coord(source)
    return as_coordinate_table(source) or read_inf_coord(source)


def as_embedding(embedding: EmbeddingLike | None) -> Embedding:
    """An Embedding as it is, or the one in a file."""
    if isinstance(embedding, Embedding):
        return embedding
    if embedding is None:
        raise InputError("an embedding, or the path of a .inf_coord file, is needed")
    return load(embedding)
