"""`load`: a map from any file that holds one."""

import re

from mercator.common.types import FileLike
from mercator.embedding import Embedding
from mercator.errors import InputError
from mercator.io.maps.coordinate_table import as_coordinate_table, read_graphml_map
from mercator.io.maps.read_inf_coord import read_inf_coord
from mercator.io.source import open_source

EmbeddingLike = Embedding | FileLike


def load(path: FileLike, *, encoding: str | None = None) -> Embedding:
    """Open a map: a ``.inf_coord`` file, our CSV or GraphML export, or a table of names, r and theta.

    The ``.inf_coord`` may be ours, the original program's or D-Mercator's. The nodes come in the file's order.
    If the file does not hold `beta` and `mu`, they are None.

    Raises
    ------
    InputError : with the file, the line and the cause.
    """
    source = open_source(path, encoding)
    if re.match(rb"\s*<", source.text):
        return read_graphml_map(source)
    has_header = re.search(rb"(?m)^#(.*Inf\.Kappa|[ -]*(beta|nb\. vertices):)", source.text[:4096])
    return (None if has_header else as_coordinate_table(source)) or read_inf_coord(source)


def as_embedding(given: EmbeddingLike | None) -> Embedding:
    """An Embedding as it is, or the one in a file."""
    if isinstance(given, Embedding):
        return given
    if given is None:
        raise InputError("an embedding, or the path of a .inf_coord file, is needed")
    return load(given)
