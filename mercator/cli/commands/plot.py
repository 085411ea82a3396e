"""``mercator plot``."""

from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from typing import Any

import mercator
from mercator.cli import options
from mercator.cli.options import switch, value
from mercator.cli.terminal import printable
from mercator.common.journal import warn_unused

SUMMARY = "draw the map"
DRAWING_OPTIONS = (
    *("color", "nodes", "palette", "size", "labels", "label", "label_text", "regions", "links", "max_links", "route"),
    *("communities", "community_names", "legend", "font_size", "rotate", "mirror"),
)
PRINT_DPI = 300
DPI_LIMITS = (30, 2400)
MOST_PIXELS = 20_000  # across a picture; more would need gigabytes
ANGLES_INCHES = 5  # the side of the figure that --truth draws


def add_arguments(parser: ArgumentParser) -> None:
    options.add_map_and_network(parser)
    value(parser, "-o --output", "PICTURE", "a .png, .pdf or .svg file (default: beside MAP)")
    options.add_coloring(parser)
    value(parser, "--regions", "COLUMN", "write this column's values on the map, where their nodes lie")
    value(parser, "--labels", "N", "how many hubs to name (default: 15), or a column as for --label-text", _labels)
    value(parser, "--label-text", "COLUMN", "label the nodes with this column, in place of their names")
    value(parser, "--label", "NAME", "name this node, in place of the hubs", action="append")
    value(parser, "--palette", "NAME", "a matplotlib colormap, or colours with commas between them", _palette)
    value(parser, "--size", "X", "a factor on the nodes' areas, or the column that they follow", _size)
    value(parser, "--links", "STYLE", "curved, straight, none or auto (default: straight in a disk, else curved)")
    value(parser, "--max-links", "N", "the most links to draw (default: 20000)", int)
    value(parser, "--route", "NAME", "draw the greedy route between two nodes", nargs=2)
    switch(parser, "--communities", "draw the communities as sectors", default=None)
    value(parser, "--community-names", "COLUMN", "name each community after its commonest values in this column")
    switch(parser, "--legend", "whether to draw the legend or colour bar", action=BooleanOptionalAction)
    value(parser, "--font-size", "POINTS", "default: 6 to 9, by the width", float)
    value(parser, "--width", "INCHES", "of the picture (default: 8 for a disk, 12 for a sphere)", float)
    value(parser, "--dpi", "N", f"dots per inch of whatever is stored as pixels (default: {PRINT_DPI})", int)
    value(parser, "--rotate", "DEGREES", "turn a disk anticlockwise, or a globe by EAST,NORTH,ROLL", _degrees)
    switch(parser, "--mirror", "swap left and right", default=None)
    value(parser, "--truth", "MAP", "draw inferred against these true angles, in place of the disk")
    options.add_force(parser)


def _palette(text: str) -> str | list[str]:
    return text.split(",") if "," in text else text


def _labels(text: str) -> int | str:
    try:
        return int(text)
    except ValueError:
        return text


def _degrees(text: str) -> list[float]:
    try:
        return [float(angle) for angle in text.split(",")]
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a number, or numbers with commas between them") from None


def _size(text: str) -> float | str:
    try:
        return float(text) if text[-1:] in "0123456789." else text
    except ValueError:
        return text


def run(args: Namespace) -> None:
    from mercator.analysis.replay import with_network_if_any
    from mercator.cli.files import output_beside_map
    from mercator.common.options import whole
    from mercator.plot._canvas import new_figure, picture_format, save_figure
    from mercator.plot._layout import checked_width, map_axes

    drawing = options.chosen(args, *DRAWING_OPTIONS)
    reading = options.reading_options(args)
    embedding = mercator.load(args.map) if args.truth else with_network_if_any(args.map, args.network, **reading)
    path = output_beside_map(args, embedding, ".png")
    dpi = PRINT_DPI if args.dpi is None else whole("`dpi=`", args.dpi, *DPI_LIMITS)
    if args.truth:
        side = ANGLES_INCHES if args.width is None else checked_width(args.width)
        ax = new_figure(side, side).subplots()
    else:
        ax = map_axes(embedding, args.width)
    if dpi * ax.figure.get_figwidth() > MOST_PIXELS:
        raise mercator.InputError(f"the picture would be over {MOST_PIXELS:,} pixels wide; lower `dpi=` or `width=`")
    picture_format(ax.figure, path)
    if args.truth:
        warn_unused([*drawing, *reading], "--truth draws the angles, and not the map")
        mercator.plot.angles(embedding, args.truth, ax=ax)
    else:
        mercator.plot.disk(embedding, ax=ax, **_disk_options(embedding, drawing))
    save_figure(ax.figure, path, dpi, crop=False)
    print(f"wrote {printable(path)}")


def _disk_options(embedding: "mercator.Embedding", drawing: dict[str, Any]) -> dict[str, Any]:
    if "label" in drawing:
        warn_unused(drawing.keys() & {"labels"}, "--label names nodes in place of the hubs")
        drawing["labels"] = drawing.pop("label")
    if "route" in drawing:
        drawing["route"] = mercator.route(embedding, *drawing["route"])
    return drawing
