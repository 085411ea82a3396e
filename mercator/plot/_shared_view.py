"""One point of view for several maps on a sphere. By itself, `disk` turns each globe to its own principal axes."""

import math
from typing import Any, NamedTuple

import numpy as np

from mercator.common.types import Floats
from mercator.derived import changed
from mercator.embedding import Embedding, space_of
from mercator.plot._views import view_of


class Posed(NamedTuple):
    """A map, and the options of `disk` that show it from the shared point of view."""

    embedding: Embedding
    options: dict[str, Any]


def posed_alike(maps: list[Embedding], rotate: Any, mirror: bool) -> tuple[list[Posed], str]:
    """The maps as the view of all their nodes together shows them, and the caption of that view."""
    if maps[0].dimension == 1:
        return [Posed(embedding, {"rotate": rotate, "mirror": mirror}) for embedding in maps], ""
    positions = np.concatenate([embedding.positions for embedding in maps])
    ones = np.ones(len(positions))
    view = view_of(Embedding(range(len(positions)), ones, positions, r=ones), rotate, mirror)
    directions = np.split(view.directions, np.cumsum([len(embedding) for embedding in maps])[:-1])
    globes = [changed(embedding, points) for embedding, points in zip(maps, directions, strict=True)]
    return [Posed(globe, _undoing_own_turn(globe)) for globe in globes], view.caption


def _undoing_own_turn(globe: Embedding) -> dict[str, Any]:
    """The options under which a map of dimension 2 is drawn with its positions as they are."""
    turn = space_of(globe).alignment(view_of(globe).directions, globe.positions)(np.eye(3))
    mirror = bool(np.linalg.det(turn) < 0)
    if mirror:
        turn[1] *= -1
    return {"rotate": _east_north_roll(turn), "mirror": mirror}


def _east_north_roll(turn: Floats) -> list[float]:
    """The three angles, in degrees, whose rotations in this order make up a matrix for row vectors."""
    east = math.atan2(-turn[1, 0], turn[0, 0])
    north = math.atan2(-turn[2, 0], math.hypot(turn[0, 0], turn[1, 0]))
    roll = math.atan2(-turn[2, 1], turn[2, 2])
    return [math.degrees(angle) for angle in (east, north, roll)]
