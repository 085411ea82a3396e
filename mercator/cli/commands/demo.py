"""``mercator demo``."""

import math
from argparse import ArgumentParser, Namespace

import mercator
from mercator.cli import options
from mercator.cli.options import value
from mercator.cli.terminal import ProgressBar, printable
from mercator.common.journal import warn
from mercator.errors import MissingExtraError

SUMMARY = "embed a generated network, and write a picture and a report"
DEMO_NODES = 3000
SECTOR_DEGREES = 45  # the nodes are coloured by the sector of their true angle


def add_arguments(parser: ArgumentParser) -> None:
    value(parser, "-o --output", "FOLDER", "default: mercator-demo", default="mercator-demo")
    options.add_force(parser)


def run(args: Namespace) -> None:
    from mercator.cli.files import derived_output
    from mercator.embedding import summary
    from mercator.io.atomic import make_folder, write_text
    from mercator.io.networks.edge_writer import edge_lines
    from mercator.plot._canvas import save_figure
    from mercator.plot._layout import map_axes

    folder = make_folder(args.output)
    edges, picture, page = folder / "demo.edge", folder / "demo.png", folder / "demo.html"
    network, truth = mercator.generate(DEMO_NODES, seed=1)
    text = "".join(edge_lines(network.largest_component()))
    if not edges.is_file() or edges.read_bytes() != text.encode():
        derived_output(args, str(edges))
    for path in folder / "demo.inf_coord", picture, page:
        derived_output(args, str(path))
    write_text(edges, [text])

    print(f"Drew a network with known coordinates, at beta = {truth.beta:g}. Embedding it from its links alone:")
    with ProgressBar() as progress:
        embedding = mercator.embed(edges, seed=1, progress=progress)
    print(*summary(embedding), sep="\n")
    recovered = mercator.score(embedding, truth=truth, sample=200)["cscore"]
    print(f"{recovered:.1%} of all pairs of nodes are in their true circular order.")

    nodes = {"true angle": {name: _sector(angle) for name, angle in zip(truth.names, truth.theta, strict=True)}}
    try:
        axes = mercator.plot.disk(embedding, color="true angle", nodes=nodes, ax=map_axes(embedding))
        save_figure(axes.figure, picture)
        print(f"picture: {printable(picture)}")
    except MissingExtraError as error:
        warn(f"there is no picture: {error}")
    mercator.report(embedding, page, nodes=nodes, color="true angle", title="Mercator demo")
    print(f"report:  {printable(page)}")


def _sector(angle: float) -> str:
    start = int(math.degrees(angle) // SECTOR_DEGREES) * SECTOR_DEGREES
    return f"{start}° to {start + SECTOR_DEGREES}°"
