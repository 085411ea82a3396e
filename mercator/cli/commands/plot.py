"""``mercator plot``."""

from argparse import ArgumentParser, Namespace
from typing import Any

import mercator
from mercator.cli import options
from mercator.cli.options import switch, value
from mercator.cli.terminal import printable
from mercator.common.journal import warn_unused

SUMMARY = "draw the map"
DRAWING_OPTIONS = ("color", "nodes", "palette", "size", "labels", "label", "links", "route", "communities")


def add_arguments(parser: ArgumentParser) -> None:
    options.add_map_and_network(parser)
    value(parser, "-o --output", "PICTURE", "a .png, .pdf or .svg file (default: beside MAP)")
    options.add_coloring(parser)
    value(parser, "--labels", "N", "how many hubs to name (default: 15)", int)
    value(parser, "--label", "NAME", "name this node, in place of the hubs", action="append")
    value(parser, "--palette", "NAME", "a matplotlib colormap, or colours with commas between them", _palette)
    value(parser, "--size", "X", "a factor on the nodes' areas, or the column that they follow", _size)
    value(parser, "--links", "STYLE", "curved (default), straight or none")
    value(parser, "--route", "NAME", "draw the greedy route between two nodes", nargs=2)
    switch(parser, "--communities", "draw the communities as sectors", default=None)
    value(parser, "--truth", "MAP", "draw inferred against these true angles, in place of the disk")
    options.add_force(parser)


def _palette(text: str) -> str | list[str]:
    return text.split(",") if "," in text else text


def _size(text: str) -> float | str:
    try:
        return float(text) if text[-1:] in "0123456789." else text
    except ValueError:
        return text


def run(args: Namespace) -> None:
    from mercator.analysis.replay import with_network_if_any
    from mercator.cli.files import output_beside_map
    from mercator.plot._canvas import new_figure, picture_format, save_figure
    from mercator.plot._disk import map_axes

    drawing = options.chosen(args, *DRAWING_OPTIONS)
    reading = options.reading_options(args)
    embedding = mercator.load(args.map) if args.truth else with_network_if_any(args.map, args.network, **reading)
    path = output_beside_map(args, embedding, ".png")
    ax = new_figure(5, 5).subplots() if args.truth else map_axes(embedding)
    picture_format(ax.figure, path)
    if args.truth:
        warn_unused([*drawing, *reading], "--truth draws the angles, and not the map")
        mercator.plot.angles(embedding, args.truth, ax=ax)
    else:
        mercator.plot.disk(embedding, ax=ax, **_disk_options(embedding, drawing))
    save_figure(ax.figure, path)
    print(f"wrote {printable(path)}")


def _disk_options(embedding: "mercator.Embedding", drawing: dict[str, Any]) -> dict[str, Any]:
    if "label" in drawing:
        warn_unused(drawing.keys() & {"labels"}, "--label names nodes in place of the hubs")
        drawing["labels"] = drawing.pop("label")
    if "route" in drawing:
        drawing["route"] = mercator.route(embedding, *drawing["route"])
    return drawing
