"""How a map lies on the page: a circle as a disk, and a sphere as a world map."""

import itertools
import math
import numbers
from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.embedding import Embedding
from mercator.errors import InputError
from mercator.model import hyperbolic
from mercator.model.circle import CIRCLE, TWO_PI
from mercator.model.sphere import Sphere

GLOBE = Sphere(2)

# A geodesic bends only near its point closest to the centre; these are distances along it from there.
BEND = np.array([-1e3, -6, -4, -3, -2.2, -1.6, -1.1, -0.7, -0.35, 0, 0.35, 0.7, 1.1, 1.6, 2.2, 3, 4, 6, 1e3])
ARC_POINTS = 20  # along a great circle; enough to look smooth, and few enough for thousands of links
REGION_POINTS = 40  # round a region of uncertainty
SECTOR_POINTS = 60  # along the rim of a sector
GRID_POINTS = 121  # along a meridian or a parallel
RIM_POINTS = 361  # round the disk: one for each degree
RIM_MARGIN = 1.03  # the disk's radius, over that of its outermost node
MERIDIANS = 12  # one every 30 degrees
PARALLELS = (-60, -30, 0, 30, 60)  # in degrees
STRIPS = 180  # a world's communities are filled in strips and cells of one degree
NEARLY_NORTH = (1e-3, 1e-3, 1)  # not the pole itself, so that a node there has an east too


class View(Protocol):
    """Places on the page, as arrays whose last axis holds x and y."""

    points: Floats
    directions: Floats  # of the nodes as they are shown: unit vectors in two or three dimensions
    outline: Floats
    grid: list[Floats]
    caption: str

    def curves(self, links: Ints) -> Floats:
        """Points along each link. NaN breaks a curve."""

    def regions(self, radii: Floats) -> Floats:
        """For each node, a curve that bounds the places within this angle of it."""

    def sectors(self, groups: Ints) -> list[tuple[int, Floats]]:
        """Each group's number with an outline, for every part of the page that it holds."""

    def browser_data(self) -> dict[str, Any]:
        """What the report's script needs to draw the same view."""


def view_of(embedding: Embedding, rotate: Any = 0, mirror: bool = False) -> "Disk | World":
    """The view that suits the map's dimension: mirrored from left to right if asked, and then turned by degrees."""
    if embedding.dimension == 1:
        (angle,) = _radians(rotate, 1, "a number of degrees for a disk")
        return Disk(embedding, angle, mirror)
    return World(embedding, _radians(rotate, 3, "one to three numbers of degrees: east, north and roll"), mirror)


def _radians(rotate: Any, count: int, expected: str) -> list[float]:
    """`count` angles, of which `rotate` gives the first in degrees."""
    angles = list(rotate) if np.iterable(rotate) else [rotate]
    are_numbers = all(isinstance(angle, numbers.Real) and not isinstance(angle, bool) for angle in angles)
    if not are_numbers or not 1 <= len(angles) <= count or not all(map(math.isfinite, angles)):
        raise InputError(f"`rotate=` must be {expected}, not {rotate!r}")
    return [math.radians(angle) for angle in angles] + [0.0] * (count - len(angles))


class Disk:
    """A node lies at its hyperbolic radius, and links are geodesics."""

    caption = ""

    def __init__(self, embedding: Embedding, angle: float = 0, mirror: bool = False) -> None:
        self.r = embedding.r
        self.theta = (math.pi - embedding.theta if mirror else embedding.theta) + angle
        self.directions = CIRCLE.vectors(self.theta)
        self.radius = float(self.r.max()) * RIM_MARGIN or 1.0
        self.points = self.r[:, None] * self.directions
        self.outline = self.radius * CIRCLE.vectors(np.linspace(0, TWO_PI, RIM_POINTS))
        self.grid: list[Floats] = []

    def curves(self, links: Ints) -> Floats:
        return geodesics(self.r, self.theta, links)

    def regions(self, radii: Floats) -> Floats:
        angles = self.theta[:, None] + np.outer(radii, np.linspace(-1, 1, REGION_POINTS))
        return self.r[:, None, None] * CIRCLE.vectors(angles)

    def sectors(self, groups: Ints) -> list[tuple[int, Floats]]:
        """A sector for each run of one group round the circle. Its edges lie halfway between two nodes."""
        order = np.argsort(self.theta % TWO_PI)
        theta = self.theta[order] % TWO_PI
        groups = groups[order]
        firsts = np.flatnonzero(groups != np.roll(groups, 1))
        gaps = (theta[firsts] - theta[firsts - 1]) % TWO_PI
        starts = theta[firsts] - gaps / 2
        ends = np.concatenate([starts[1:], starts[:1] + TWO_PI])

        sectors = []
        for group, start, end in zip(groups[firsts].tolist(), starts, ends, strict=True):
            rim = self.radius * CIRCLE.vectors(np.linspace(start, end, SECTOR_POINTS))
            sectors.append((group, np.vstack([np.zeros(2), rim])))
        return sectors

    def browser_data(self) -> dict[str, Any]:
        return {"theta": self.theta.round(9).tolist(), "bend": BEND.tolist()}


class World:
    """Hammer's equal-area projection, with links as great circles. A higher sphere is first projected onto a globe."""

    caption = ""

    def __init__(self, embedding: Embedding, angles: Sequence[float] = (0, 0, 0), mirror: bool = False) -> None:
        self.positions = embedding.positions
        east, north, roll = angles
        upright = _on_globe(self.positions) * (1, -1 if mirror else 1, 1)
        self.directions = upright @ _turn(0, 1, east) @ _turn(0, 2, north) @ _turn(1, 2, roll)
        self.points = flattened(self.directions)
        if embedding.dimension > 2:
            self.caption = (
                f"A projection of dimension {embedding.dimension} onto a globe: nodes that look near may be far apart"
            )

        left, *meridians, right = map(_meridian, np.linspace(-math.pi, math.pi, MERIDIANS + 1))
        self.outline = np.concatenate([left, right[::-1]])
        self.grid = [*meridians, *map(_parallel, np.radians(PARALLELS))]

    def curves(self, links: Ints) -> Floats:
        first = self.directions[links[:, 0], None]
        second = self.directions[links[:, 1], None]
        # Equal or opposite ends have no single great circle between them.
        angle = np.clip(GLOBE.angle(first, second), 1e-9, math.pi - 1e-6)[..., None]
        along = np.linspace(0, 1, ARC_POINTS)[:, None]
        return _broken(np.sin((1 - along) * angle) * first + np.sin(along * angle) * second)

    def regions(self, radii: Floats) -> Floats:
        sideways = GLOBE.normalised(np.cross(self.directions, NEARLY_NORTH))
        tangent_axes = np.stack([sideways, np.cross(self.directions, sideways)], axis=1)
        directions = CIRCLE.vectors(np.linspace(0, TWO_PI, REGION_POINTS)) @ tangent_axes
        radii = radii[:, None, None]
        return _broken(np.cos(radii) * self.directions[:, None] + np.sin(radii) * directions)

    def sectors(self, groups: Ints) -> list[tuple[int, Floats]]:
        """Each cell of a fine grid goes to the group of its nearest node. A run of cells in one strip is one part."""
        from scipy.spatial import KDTree

        tree = KDTree(self.directions)
        latitudes = np.linspace(-math.pi / 2, math.pi / 2, STRIPS + 1)
        longitudes = np.linspace(-math.pi, math.pi, 2 * STRIPS + 1)
        equator = CIRCLE.vectors((longitudes[1:] + longitudes[:-1]) / 2)

        parts = []
        for south, north in itertools.pairwise(latitudes):
            middle = (south + north) / 2
            cell_centres = np.column_stack([math.cos(middle) * equator, np.full(len(equator), math.sin(middle))])
            _, nearest = tree.query(cell_centres)
            cell_groups = groups[nearest]
            changes = np.flatnonzero(np.diff(cell_groups)) + 1
            for start, end in itertools.pairwise([0, *changes, len(cell_groups)]):
                eastward = longitudes[start : end + 1]
                outline = _hammer(np.concatenate([eastward, eastward[::-1]]), np.repeat([south, north], len(eastward)))
                parts.append((int(cell_groups[start]), outline))
        return parts

    def browser_data(self) -> dict[str, Any]:
        return {"vectors": self.directions.round(6).tolist(), "positions": self.positions.round(6).tolist()}


def _on_globe(positions: Floats) -> Floats:
    """The directions along the three principal axes, turned so that the crowded side faces the reader."""
    _, axes = np.linalg.eigh(np.einsum("ni,nj->ij", positions, positions))
    principal_axes = axes[:, ::-1][:, :3]
    vectors = GLOBE.normalised(positions @ principal_axes + 1e-12)  # a node may be at right angles to all three
    x, y, _ = vectors.mean(axis=0)
    return vectors @ _turn(0, 1, -math.atan2(y, x))


def _turn(first: int, second: int, angle: float) -> Floats:
    """The matrix that turns row vectors from one axis towards another."""
    matrix = np.eye(3)
    matrix[[first, second], [first, second]] = math.cos(angle)
    matrix[first, second] = math.sin(angle)
    matrix[second, first] = -math.sin(angle)
    return matrix


def _meridian(longitude: float) -> Floats:
    return _hammer(np.full(GRID_POINTS, longitude), np.linspace(-math.pi / 2, math.pi / 2, GRID_POINTS))


def _parallel(latitude: float) -> Floats:
    return _hammer(np.linspace(-math.pi, math.pi, GRID_POINTS), np.full(GRID_POINTS, latitude))


def _broken(vectors: Floats) -> Floats:
    """Curves on the page, broken where they cross its edge or a pole, which makes their longitude jump."""
    curves = flattened(vectors)
    longitudes = np.arctan2(vectors[..., 1], vectors[..., 0])
    jumps = np.abs(np.diff(longitudes)) > math.pi / 2
    curves[:, 1:][jumps] = np.nan
    return curves


def flattened(vectors: Floats) -> Floats:
    """The places on the page of directions in three dimensions."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return _hammer(longitude=np.arctan2(y, x), latitude=np.arctan2(z, np.hypot(x, y)))


def _hammer(longitude: Floats, latitude: Floats) -> Floats:
    scale = 1 / np.sqrt(1 + np.cos(latitude) * np.cos(longitude / 2))
    x = 2 * np.cos(latitude) * np.sin(longitude / 2) * scale
    y = np.sin(latitude) * scale
    return np.stack([x, y], axis=-1)


def geodesics(r: Floats, theta: Floats, links: Ints) -> Floats:
    """Points along each link, in the plane whose polar coordinates are r and theta.

    On the hyperboloid, the point at distance s along a geodesic of length d is the sum of its two ends, weighted by
    sinh(d - s) / sinh(d) and sinh(s) / sinh(d). Its spatial part is kept as a complex number, turned so that the first
    end is on the real axis.
    """
    r1, r2 = r[links.T][..., None]
    theta1, theta2 = theta[links.T][..., None]
    turn = (theta2 - theta1 + math.pi) % TWO_PI - math.pi
    length = np.maximum(hyperbolic.distance(r1, r2, turn), 1e-9)
    closest_to_centre = (length + r1 - r2) / 2
    along = np.clip(closest_to_centre + BEND, 0, length)

    from_first = np.sinh(length - along) * np.sinh(r1)
    from_second = np.sinh(along) * np.sinh(r2) * np.exp(1j * turn)
    spatial = (from_first + from_second) / np.sinh(length)
    radius = np.arcsinh(np.abs(spatial))
    angle = theta1 + np.angle(spatial)
    return np.stack([radius * np.cos(angle), radius * np.sin(angle)], axis=-1)
