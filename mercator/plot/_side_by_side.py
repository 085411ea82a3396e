"""The figure of several layers, side by side."""

import itertools
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from mercator.analysis.placing.layers.layer_maps import LayerMaps
from mercator.analysis.placing.layers.messages import LayerMessages
from mercator.analysis.structure.communities import communities
from mercator.common.options import whole
from mercator.embedding import Embedding
from mercator.errors import InputError
from mercator.plot._canvas import LITERAL, new_figure
from mercator.plot._colors import Coloring, as_groups
from mercator.plot._columns import Columns
from mercator.plot._disk import disk
from mercator.plot._key import key_for
from mercator.plot._layout import NOTE_COLOR, checked_width
from mercator.plot._palettes import painted, painted_groups
from mercator.plot._shared_view import posed_alike
from mercator.plot._text import POINTS_PER_INCH, shortened

MOST_COLUMNS = 3  # of panels, unless there are more layers than fit a square of that side
DISK_INCHES = 4.0  # the usual width of a panel
WORLD_INCHES = 6.0
WORLD_SHAPE = 0.58  # the height of a sphere's panel over its width
WIDEST_INCHES = 24  # unless a width is given
TITLE_INCHES = 0.3
TITLE_SIZE = 9  # in points
KEY_SIZE = 8
NOTE_SIZE = 6
KEY_PADDING = 4
USUAL_MOVERS = 5
LEAST_MOVE = 0.1  # in radians: a node that has moved less is not named as a mover
COLUMN_OPTIONS = ("size", "labels", "label_text", "regions", "communities", "community_names")  # may name a column
NOT_FOR_PANELS = ("ax", "network", "route", "uncertainty")


def layers(
    maps: LayerMaps,
    *,
    only: Iterable[Any] | None = None,
    color: Any = None,
    nodes: Any = None,
    palette: Any = None,
    movers: int = USUAL_MOVERS,
    legend: bool = True,
    width: float | None = None,
    figure: Any = None,
    **options: Any,
) -> Any:
    """Draw the layers side by side, with each node in one colour throughout. Returns the figure.

    Parameters
    ----------
    maps : what `mercator.embed_layers` returned.
    only : the layers to draw, in this order. By default all are drawn.
    color, nodes, palette : as for `disk`, about the nodes of the joint map. By default the colours are the joint map's
        communities, so that a node which has moved stands out among another colour.
    movers : how many of the nodes that moved most between neighbouring panels to name, unless `labels` is given.
    legend : whether to draw the key to `color` below the panels.
    width : of the figure, in inches.
    figure : an empty matplotlib figure to draw on, which is resized. By default a new one is made.
    **options : further options of `disk`, for every panel.
    """
    if not isinstance(maps, LayerMaps):
        raise InputError(f"this figure needs what `embed_layers` returned, not {type(maps).__name__}")
    if refused := [option for option in NOT_FOR_PANELS if option in options]:
        raise InputError(f"`{refused[0]}=` concerns one map; draw a single layer with `disk`")
    shown = list(maps) if only is None else [maps._name(layer) for layer in ([only] if isinstance(only, str) else only)]
    if not shown:
        raise InputError("`only=` names no layer to draw")
    named = _movers(maps, shown, whole("`movers=`", movers, 0))
    title, coloring = _coloring(maps.joint, color, nodes, palette)
    poses, caption = posed_alike(
        [maps[layer] for layer in shown], options.get("rotate", 0), options.get("mirror", False)
    )

    figure, panels = _grid(figure, len(shown), maps.joint.dimension, width)
    if legend and color is not None:
        _add_key(figure, title, coloring)
    if caption:
        figure.text(0.5, 0.995, caption, size=NOTE_SIZE, color=NOTE_COLOR, ha="center", va="top")
    messages = LayerMessages()
    for layer, ax, (embedding, pose) in zip(shown, panels, poses, strict=True):
        own_options = {"labels": [name for name in named if name in embedding] or 0, **options, **pose}
        if any(isinstance(options.get(option), str) for option in COLUMN_OPTIONS):
            own_options["nodes"] = nodes
        with messages.about(layer):
            disk(embedding, ax=ax, legend=False, **_paint(embedding, maps.joint, coloring), **own_options)
        state = "" if maps.holds[layer] else ", not held"
        ax.set_title(f"{shortened(str(layer))} (β = {embedding.beta:.2g}{state})", size=TITLE_SIZE, pad=0, **LITERAL)
    messages.give()
    return figure


def _movers(maps: LayerMaps, shown: list[Any], count: int) -> list[Any]:
    """The nodes that moved most between neighbouring held layers."""
    held = [layer for layer in shown if maps.holds[layer]]
    tables = [maps.moves(*pair) for pair in itertools.pairwise(held)]
    moves = [move for table in tables for move in zip(table.names[:count], table.angles, strict=False)]
    moves.sort(key=lambda move: -move[1])
    return list(dict.fromkeys(name for name, angle in moves if angle >= LEAST_MOVE))[:count]


def _coloring(joint: Embedding, color: Any, nodes: Any, palette: Any) -> tuple[str, Coloring]:
    """A title, and the colours of the joint map's nodes."""
    if color is None:
        return "", painted_groups(list(as_groups(communities(joint).tolist())), palette)
    title, values = Columns(joint, nodes).values("color", color)
    return title, painted(values, palette)


def _paint(embedding: Embedding, joint: Embedding, coloring: Coloring) -> dict[str, Any]:
    """The options of `disk` that give a layer's nodes their colours in the joint map."""
    codes = np.array(coloring.codes)[joint._index.require(embedding.names)]
    return {"color": codes.tolist(), "palette": dict(enumerate(coloring.colors))}


def _grid(figure: Any, count: int, dimension: int, width: float | None) -> tuple[Any, list[Any]]:
    """A figure, and this many panels that fill it in rows. Each has room for a title above it."""
    most_columns = MOST_COLUMNS if dimension == 1 else MOST_COLUMNS - 1
    n_rows = math.ceil(count / max(most_columns, math.ceil(math.sqrt(count))))
    n_columns = math.ceil(count / n_rows)
    usual_width = min(n_columns * (DISK_INCHES if dimension == 1 else WORLD_INCHES), WIDEST_INCHES)
    width = checked_width(usual_width if width is None else width)
    panel_height = width / n_columns * (1 if dimension == 1 else WORLD_SHAPE)
    height = n_rows * (panel_height + TITLE_INCHES)
    figure = figure or new_figure(width, height, managed=True)
    figure.set_layout_engine("none")
    figure.set_size_inches(width, height)
    panels = []
    for number in range(count):
        row, column = divmod(number, n_columns)
        panels.append(
            figure.add_axes((column / n_columns, 1 - (row + 1) / n_rows, 1 / n_columns, panel_height / height))
        )
    return figure, panels


def _add_key(figure: Any, title: str, coloring: Coloring) -> None:
    """Lengthen the figure by a strip below the panels, with the key in its middle."""
    panels = list(figure.axes)
    strip = figure.add_axes((0, 0, 1, 1))
    strip.set_axis_off()
    key = key_for(strip, title, coloring, KEY_SIZE)
    if key is None:
        return
    width, old_height = figure.get_size_inches() * POINTS_PER_INCH
    key_width, key_height = key.shape(width - 2 * KEY_PADDING)
    strip_height = key_height + 2 * KEY_PADDING
    figure.set_figheight((old_height + strip_height) / POINTS_PER_INCH)
    share = strip_height / (old_height + strip_height)
    for panel in panels:
        left, bottom, panel_width, panel_height = panel.get_position().bounds
        panel.set_position((left, share + bottom * (1 - share), panel_width, panel_height * (1 - share)))
    strip.set_position((0, 0, 1, share))
    key.place(
        np.array(
            [(1 - key_width / width) / 2, KEY_PADDING / strip_height, key_width / width, key_height / strip_height]
        )
    )
