"""How a map lies on the page: a circle as a disk, and a sphere as a world map."""

import itertools
import math
from typing import Any, Protocol

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.embedding import Embedding
from mercator.model import hyperbolic
from mercator.model.circle import CIRCLE, TWO_PI
from mercator.model.sphere import Sphere

# A geodesic bends only near its point closest to the centre; these are distances along it from there.
BEND = np.array([-1e3, -6, -4, -3, -2.2, -1.6, -1.1, -0.7, -0.35, 0, 0.35, 0.7, 1.1, 1.6, 2.2, 3, 4, 6, 1e3])
ARC_POINTS, MERIDIANS, STRIPS = 20, 12, 180


class View(Protocol):
    """Places on the page, as arrays whose last axis holds x and y."""

    points: Floats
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


def view_of(embedding: Embedding) -> View:
    return Disk(embedding) if embedding.dimension == 1 else World(embedding)


class Disk:
    """A node lies at its hyperbolic radius, and links are geodesics."""

    caption = ""

    def __init__(self, embedding: Embedding) -> None:
        self.r, self.theta, turn = embedding.r, embedding.theta, np.linspace(0, TWO_PI, 361)
        self.points, self.grid = self.r[:, None] * embedding.positions, list[Floats]()
        self.outline = (float(self.r.max()) * 1.03 or 1.0) * np.c_[np.cos(turn), np.sin(turn)]

    def curves(self, links: Ints) -> Floats:
        return geodesics(self.r, self.theta, links)

    def regions(self, radii: Floats) -> Floats:
        return self.r[:, None, None] * CIRCLE.vectors(
            self.theta[:, None] + np.outer(radii, np.linspace(-1, 1, 2 * ARC_POINTS))
        )

    def sectors(self, groups: Ints) -> list[tuple[int, Floats]]:
        order = np.argsort(self.theta % TWO_PI)
        theta, groups = self.theta[order] % TWO_PI, groups[order]
        starts = np.flatnonzero(groups != np.roll(groups, 1))
        edges = theta[starts] - (theta[starts] - theta[starts - 1]) % TWO_PI / 2
        arcs = (
            np.linspace(low, high, 60) for low, high in zip(edges, np.r_[edges[1:], edges[:1] + TWO_PI], strict=True)
        )
        return [
            (int(group), np.r_[[[0, 0]], self.outline.max() * CIRCLE.vectors(arc)])
            for group, arc in zip(groups[starts], arcs, strict=True)
        ]

    def browser_data(self) -> dict[str, Any]:
        return {"theta": self.theta.round(9).tolist(), "bend": BEND.tolist()}


class World:
    """Hammer's equal-area projection, with links as great circles. A higher sphere is first projected onto a globe."""

    def __init__(self, embedding: Embedding) -> None:
        self.vectors, dimension = _on_globe(embedding.positions), embedding.dimension
        self.caption = f"A projection of dimension {dimension} onto a globe: nodes that look near may be far apart" * (
            dimension > 2
        )
        self.points, self.positions = _flattened(self.vectors), embedding.positions
        across, up = np.linspace(-math.pi, math.pi, 121), np.linspace(-math.pi / 2, math.pi / 2, 121)
        meridians = [
            _hammer(np.full(len(up), longitude), up) for longitude in np.linspace(-math.pi, math.pi, MERIDIANS + 1)
        ]
        parallels = [_hammer(across, np.full(len(across), latitude)) for latitude in np.radians([-60, -30, 0, 30, 60])]
        self.outline, self.grid = np.r_[meridians[0], meridians[-1][::-1]], meridians[1:-1] + parallels

    def curves(self, links: Ints) -> Floats:
        first, second = self.vectors[links.T][:, :, None]
        angle = np.clip(Sphere(2).angle(first, second), 1e-9, math.pi - 1e-6)[..., None]
        along = np.linspace(0, 1, ARC_POINTS)[:, None]
        return _broken(np.sin((1 - along) * angle) * first + np.sin(along * angle) * second)

    def regions(self, radii: Floats) -> Floats:
        east = Sphere(2).normalised(np.cross(self.vectors, [1e-3, 1e-3, 1]))
        ring = CIRCLE.vectors(np.linspace(0, TWO_PI, 2 * ARC_POINTS)) @ np.stack(
            [east, np.cross(self.vectors, east)], axis=1
        )
        return _broken(np.cos(radii)[:, None, None] * self.vectors[:, None] + np.sin(radii)[:, None, None] * ring)

    def sectors(self, groups: Ints) -> list[tuple[int, Floats]]:
        """Strips of the world, each with the group of its nearest node."""
        from scipy.spatial import KDTree

        up, across = np.linspace(-math.pi / 2, math.pi / 2, STRIPS + 1), np.linspace(-math.pi, math.pi, 2 * STRIPS + 1)
        tree, ring, parts = KDTree(self.vectors), CIRCLE.vectors((across[1:] + across[:-1]) / 2), []
        for low, high in itertools.pairwise(up):
            owner = groups[
                tree.query(np.c_[math.cos((low + high) / 2) * ring, np.full(len(ring), math.sin((low + high) / 2))])[1]
            ]
            for first, last in itertools.pairwise([0, *np.flatnonzero(np.diff(owner)) + 1, len(owner)]):
                side = across[first : last + 1]
                parts.append((int(owner[first]), _hammer(np.r_[side, side[::-1]], np.repeat([low, high], len(side)))))
        return parts

    def browser_data(self) -> dict[str, Any]:
        return {"vectors": self.vectors.round(6).tolist(), "positions": self.positions.round(6).tolist()}


def _on_globe(positions: Floats) -> Floats:
    """The directions along the three principal axes, turned so that the crowded side faces the reader."""
    axes = np.linalg.eigh(np.einsum("ni,nj->ij", positions, positions))[1][:, :-4:-1]
    vectors = Sphere(2).normalised(positions @ axes + 1e-12)
    x, y, _ = vectors.mean(axis=0)
    cos, sin = math.cos(math.atan2(y, x)), math.sin(math.atan2(y, x))
    return vectors @ np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])


def _broken(vectors: Floats) -> Floats:
    """Curves on the page, broken where they cross its edge or a pole."""
    curves = _flattened(vectors)
    curves[:, 1:][np.abs(np.diff(np.arctan2(vectors[..., 1], vectors[..., 0]))) > math.pi / 2] = np.nan
    return curves


def _flattened(vectors: Floats) -> Floats:
    x, y, z = np.moveaxis(vectors, -1, 0)
    return _hammer(np.arctan2(y, x), np.arctan2(z, np.hypot(x, y)))


def _hammer(longitude: Floats, latitude: Floats) -> Floats:
    scale = 1 / np.sqrt(1 + np.cos(latitude) * np.cos(longitude / 2))
    return np.stack([2 * np.cos(latitude) * np.sin(longitude / 2) * scale, np.sin(latitude) * scale], axis=-1)


def geodesics(r: Floats, theta: Floats, links: Ints) -> Floats:
    """Points along each link, in the plane whose polar coordinates are r and theta."""
    (r1, r2), (theta1, theta2) = r[links.T][..., None], theta[links.T][..., None]
    turn = (theta2 - theta1 + math.pi) % TWO_PI - math.pi
    length = np.maximum(hyperbolic.distance(r1, r2, turn), 1e-9)
    along = np.clip((length + r1 - r2) / 2 + BEND, 0, length)
    first, second = np.sinh(length - along) * np.sinh(r1), np.sinh(along) * np.sinh(r2)
    spatial = (first + second * np.exp(1j * turn)) / np.sinh(length)  # on the hyperboloid, seen from the first end
    radius, angle = np.arcsinh(np.abs(spatial)), theta1 + np.angle(spatial)
    return np.stack([radius * np.cos(angle), radius * np.sin(angle)], axis=-1)
