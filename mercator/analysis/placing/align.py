"""`align`: turning one map onto another, since the model fixes angles only up to a rotation and a reflection."""

import numpy as np

from mercator.common.types import Ints
from mercator.derived import changed
from mercator.embedding import Embedding, points_of, space_of
from mercator.errors import InputError
from mercator.io.maps.loading import EmbeddingLike, as_embedding
from mercator.names import NameIndex


def align(embedding: EmbeddingLike, reference: EmbeddingLike) -> Embedding:
    """A copy of `embedding`, rotated and perhaps reflected so that the nodes it shares with `reference` match best.

    Its `moved` holds the angle that remains for each node.
    """
    embedding, reference = as_embedding(embedding), as_embedding(reference)
    mine, theirs = shared_nodes(embedding, reference)
    turn = space_of(embedding).alignment(points_of(embedding)[mine], points_of(reference)[theirs])
    points, moved = turn(points_of(embedding)), np.full(len(embedding), np.nan)
    moved[mine] = space_of(embedding).angle(points[mine], points_of(reference)[theirs])
    return changed(embedding, points, moved=moved)


def shared_nodes(embedding: Embedding, other: Embedding) -> tuple[Ints, Ints]:
    """The indices, in each map, of the nodes that both have."""
    if embedding.dimension != other.dimension:
        raise InputError(
            f"maps of different dimensions, {embedding.dimension} and {other.dimension}, cannot be compared"
        )
    place = NameIndex(other.names).find(embedding.names)
    mine = np.flatnonzero(place >= 0)
    if len(mine) < 2:
        raise InputError(f"the two embeddings need two node names in common, and have {len(mine)}")
    return mine, place[mine]
