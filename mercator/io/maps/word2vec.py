"""A map as Poincaré coordinates in the word2vec text format, which gensim's `PoincareKeyedVectors` reads and writes.

The first line holds the number of nodes and of coordinates. Each other line holds a name and its coordinates.
"""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from mercator.common.journal import warn
from mercator.embedding import Embedding
from mercator.errors import OutputError
from mercator.io.maps.coordinate_table import map_from_columns
from mercator.io.maps.exported_columns import Columns
from mercator.io.source import Source
from mercator.io.tokens import distinct_texts
from mercator.model.spaces import MAX_DIMENSION, space_for

OPENING = re.compile(rb"\d+ \d+ ?\r?\n[^ \n]+( [-+.\deE]+){2}")
BLANK = re.compile(r"\s|^$")
FLOAT32_RADIUS = 12  # farther out, float32 gives a point's distance from the rim an error above 1%
FLOAT64_RADIUS = 35  # farther out, even float64 may round a point onto the rim


def lines(embedding: Embedding, attributes: Columns) -> Iterator[str]:
    """The counts, and a line for each node. The format has no place for attributes."""
    words = _words(embedding)
    coordinates = embedding.poincare()
    if embedding.r.max() > FLOAT64_RADIUS:
        raise OutputError(
            f"the map has a radius of {embedding.r.max():.1f}, which Poincaré coordinates cannot tell from the rim; "
            "save it in another format, or embed in a higher dimension, where radii are smaller"
        )
    if embedding.r.max() > FLOAT32_RADIUS:
        warn(
            "the map's nodes lie too near the rim for 32-bit numbers, so load the file in 64 bits: "
            "in gensim, with datatype=numpy.float64"
        )
    yield f"{len(words)} {coordinates.shape[1]}\n"
    for word, row in zip(words, coordinates.tolist(), strict=True):
        yield f"{word} {' '.join(map(repr, row))}\n"


def _words(embedding: Embedding) -> list[str]:
    """The names, with underscores for white space, as is the format's custom."""
    texts = distinct_texts(embedding.names)
    words = [BLANK.sub("_", text) for text in texts]
    word, count = Counter(words).most_common(1)[0]
    if count > 1:
        raise OutputError(f"the word2vec format has no spaces in names, and without them two nodes are named {word!r}")
    renamed = [(text, word) for text, word in zip(texts, words, strict=True) if text != word]
    if renamed:
        warn(f"the word2vec format has no spaces in names, so {renamed[0][0]!r} is written as {renamed[0][1]!r}")
    return words


def read_word2vec_map(source: Source) -> Embedding:
    """The map whose Poincaré coordinates the file holds. It has no beta and mu."""
    counts, *rows = (line.split() for line in bytes(source.text).rstrip().splitlines())
    n_nodes, n_axes = map(int, counts)
    if len(rows) != n_nodes:
        raise source.error(f"the first line promises {n_nodes:,} nodes, but {len(rows):,} lines follow")
    if not 2 <= n_axes <= MAX_DIMENSION + 1:
        raise source.error(f"its points have {n_axes} coordinates, and a map has from 2 to {MAX_DIMENSION + 1}")
    coordinates = np.empty((n_nodes, n_axes))
    for node, row in enumerate(rows):
        numbers = _numbers(row[1:])
        if len(numbers) != n_axes or not np.linalg.norm(numbers) < 1:
            raise source.error(f"a name and a point of {n_axes} numbers inside the unit ball are needed", node + 2)
        coordinates[node] = numbers

    lengths = np.linalg.norm(coordinates, axis=1)
    coordinates[lengths == 0, 0] = 1  # at the centre, any direction will do
    space = space_for(n_axes - 1)
    columns = {"r": 2 * np.arctanh(lengths), **space.columns(space.from_vectors(coordinates))}
    return map_from_columns(source, [row[0].decode(errors="replace") for row in rows], columns, {})


def _numbers(fields: list[bytes]) -> list[float]:
    """The fields as numbers, or none if any is something else."""
    try:
        return [float(field) for field in fields]
    except ValueError:
        return []
