"""``mercator demo``."""

from argparse import Namespace

import numpy as np

import mercator
from mercator.cli.terminal import ProgressBar, printable
from mercator.common.journal import warn
from mercator.embedding import summary
from mercator.errors import MissingExtraError
from mercator.io.atomic import make_folder, write_text
from mercator.io.networks.edge_writer import edge_lines

DEMO_NODES = 3000


def run(args: Namespace) -> None:
    from mercator.plot._canvas import save_figure
    from mercator.plot._disk import map_axes

    folder = make_folder(args.output)
    network, truth = mercator.generate(DEMO_NODES, seed=1)
    write_text(folder / "demo.edge", edge_lines(network.largest_component()))
    print(f"Drew a network with known coordinates, at beta = {truth.beta:g}. Embedding it from its links alone:")
    with ProgressBar() as progress:
        embedding = mercator.embed(folder / "demo.edge", seed=1, progress=progress)
    print(*summary(embedding), sep="\n")
    recovered = mercator.score(embedding, truth=truth, sample=200)["cscore"]
    print(f"{recovered:.1%} of all pairs of nodes are in their true circular order.")
    eighths = (truth.theta / (np.pi / 4)).astype(int).tolist()
    nodes = {"true angle": {name: f"{45 * part}° to {45 * part + 45}°" for name, part in enumerate(eighths)}}
    try:
        axes = mercator.plot.disk(embedding, color="true angle", nodes=nodes, ax=map_axes(embedding))
        save_figure(axes.figure, folder / "demo.png")
        print(f"picture: {printable(folder / 'demo.png')}")
    except MissingExtraError as error:
        warn(f"there is no picture: {error}")
    page = mercator.report(embedding, folder / "demo.html", nodes=nodes, color="true angle", title="Mercator demo")
    print(f"report:  {printable(page)}")
