"""Which links a figure shows, and how strongly."""

from typing import Any

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.embedding import Embedding, points_of, space_of
from mercator.model import hyperbolic
from mercator.plot._marks import LAYERS, draw_curves

OTHERS_SHARE = 0.25  # of the links shown, that is kept for those that are not branches
GREY = np.array([0.45, 0.49, 0.55])
COLOR_STRENGTH = 0.8  # the share of its node's colour in a link, which is otherwise grey
WIDTHS = (0.3, 0.9)  # in points: in a crowd of links, and where there are few
WIDTH_SCALE = 9  # over the square root of the number of links, this is their width
THINNEST = 0.2  # in points; a finer line does not print

CROWDING_CELLS = 72  # across the map, in the grid on which crowding is measured
CROWDING_SAMPLES = 24  # along each link
CROWD_OPACITY = 0.27  # of a link among others that would just cover the paper
CROWDING_EXPONENT = 0.7  # below 1, so that a thick bundle is still darker than a thin one
OPACITIES = (0.02, 0.55)
BRANCH_EMPHASIS = 1.8  # on the opacity of the link by which a node hangs from a larger one

MOST_ARROWS = 1500  # more arrowheads would hide the nodes
ARROW_PLACE = 0.8  # along its link: near the target, yet clear of the target's dot
ARROW_INCHES = 1 / 14  # in a panel of the usual size
ARROW_LENGTH = 7  # in widths of its shaft; the arrow is all head
ARROW_SHAPE = {"units": "inches", "headwidth": 5, "headlength": ARROW_LENGTH, "headaxislength": 6}


def chosen_links(embedding: Embedding, links: Ints, most: int) -> tuple[Ints, Ints]:
    """At most `most` links, and the places among them of the branches.

    A node's branch is its link to the nearest neighbour that is closer to the centre. Together the branches show the
    hierarchy, which a uniform sample of a large network would not. They come first, from the centre outwards, and the
    rest is a fixed sample of the other links among the nodes that they reach.
    """
    inner, outer = ends_by_radius(embedding, links)
    points = points_of(embedding)
    angles = space_of(embedding).angle(points[inner], points[outer])
    lengths = hyperbolic.distance(embedding.r[inner], embedding.r[outer], angles)
    shortest = np.full(len(embedding), np.inf)
    np.minimum.at(shortest, outer, lengths)
    is_branch = lengths == shortest[outer]

    branches = np.flatnonzero(is_branch)
    branches = branches[np.argsort(embedding.r[outer[branches]], kind="stable")]
    others = np.flatnonzero(~is_branch)
    n_others = min(len(others), max(most - len(branches), int(OTHERS_SHARE * most)))
    if len(branches) > most - n_others:
        cut_off_radius = embedding.r[outer[branches[most - n_others]]]
        others = others[embedding.r[outer[others]] <= cut_off_radius]
        n_others = min(n_others, len(others))
        branches = branches[: most - n_others]
    others = np.random.default_rng(0).choice(others, n_others, replace=False)
    shown = np.concatenate([others, branches])
    return links[shown], np.arange(len(others), len(shown))


def ends_by_radius(embedding: Embedding, links: Ints) -> tuple[Ints, Ints]:
    """The end of each link that is nearer the centre, and the other."""
    first, second = links.T
    first_is_inner = embedding.r[first] <= embedding.r[second]
    return np.where(first_is_inner, first, second), np.where(first_is_inner, second, first)


def draw_links(
    ax: Any, curves: Floats, colors: Floats, branches: Ints, *, scale: float, zoom: float, directed: bool
) -> None:
    """Each link in a muted colour, and the fainter the more others run beside it.

    `scale` is the points in one unit of the map, and `zoom` the map's size over the usual one.
    """
    if not len(curves):
        return
    width = max(np.clip(WIDTH_SCALE / np.sqrt(len(curves)), *WIDTHS) * np.sqrt(zoom), THINNEST)
    opacities = CROWD_OPACITY / _crowding(curves * scale, width) ** CROWDING_EXPONENT
    opacities[branches] *= BRANCH_EMPHASIS
    opacities = opacities.clip(*OPACITIES).round(2)  # a PDF keeps a record for each distinct opacity
    inks = np.column_stack([COLOR_STRENGTH * colors[:, :3] + (1 - COLOR_STRENGTH) * GREY, opacities])
    draw_curves(ax, curves, colors=inks, linewidths=width, zorder=LAYERS["links"])
    if directed and len(curves) <= MOST_ARROWS:
        _draw_arrows(ax, curves, inks, ARROW_INCHES * np.sqrt(zoom))


def _crowding(curves: Floats, width: float) -> Floats:
    """For each curve, how many times all the curves would cover the paper along it. Lengths are in points."""
    shares = (np.arange(CROWDING_SAMPLES) + 0.5) / CROWDING_SAMPLES
    samples = np.stack([_points_along(curves, share)[0] for share in shares], axis=1)
    samples = np.nan_to_num(samples)
    samples -= samples.min(axis=(0, 1))
    cell_side = max(samples.max() / CROWDING_CELLS, width)
    columns, rows = np.moveaxis(samples // cell_side, -1, 0).astype(np.intp)
    cells = rows * (CROWDING_CELLS + 1) + columns

    ink_of_sample = _steps(curves)[1].sum(axis=1) * width / CROWDING_SAMPLES
    ink_in_cell = np.bincount(cells.ravel(), np.repeat(ink_of_sample, CROWDING_SAMPLES))
    return ink_in_cell[cells].mean(axis=1) / cell_side**2


def _draw_arrows(ax: Any, curves: Floats, inks: Floats, inches: float) -> None:
    places, headings = _points_along(curves, ARROW_PLACE)
    size = {"scale": 1 / inches, "width": inches / ARROW_LENGTH}
    style = {"color": inks, "zorder": LAYERS["links"]}
    ax.quiver(*places.T, *headings.T, angles="xy", pivot="mid", **ARROW_SHAPE, **size, **style)


def _steps(curves: Floats) -> tuple[Floats, Floats]:
    """The steps along each curve, and their lengths, which are never quite zero."""
    steps = np.nan_to_num(np.diff(curves, axis=1))
    return steps, np.hypot(steps[..., 0], steps[..., 1]) + 1e-12


def _points_along(curves: Floats, share: float) -> tuple[Floats, Floats]:
    """The point at this share of each curve's length, and the curve's direction there as a unit vector."""
    steps, lengths = _steps(curves)
    overshoots = np.cumsum(lengths, axis=1) - share * lengths.sum(axis=1, keepdims=True)
    curve = np.arange(len(curves))
    step = np.argmax(overshoots >= 0, axis=1)  # the first that passes the point
    headings = steps[curve, step] / lengths[curve, step, None]
    return curves[curve, step + 1] - headings * overshoots[curve, step, None], headings
