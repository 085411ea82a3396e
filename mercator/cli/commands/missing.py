"""``mercator missing``."""

import re
import sys
from argparse import Namespace

import numpy as np

import mercator
from mercator.analysis.pairing import has_prefixes
from mercator.cli.arguments import reading_options
from mercator.cli.terminal import ProgressBar, printable, say
from mercator.common.startup import import_igraph_alone
from mercator.io.maps.export import FORMULA
from mercator.io.networks.edge_list import read_edge_list
from mercator.io.networks.links import prefixed
from mercator.io.networks.options import Options
from mercator.io.source import open_source


def run(args: Namespace) -> None:
    import_igraph_alone()
    network, pairs = mercator.read(args.network, **reading_options(args)), None
    if args.pairs:
        listed = read_edge_list(open_source(args.pairs), Options(columns=[1, 2]))
        pairs = [(listed.names[i], listed.names[j]) for i, j in listed.pairs.tolist()]
        if has_prefixes(network) and set(network.names).isdisjoint(listed.names):  # named as in the network's file
            pairs = [tuple(prefixed(pair, np.arange(2))) for pair in pairs]
    options = {name: getattr(args, name) for name in ("top", "each", "node", "share", "seed", "threads")}
    with ProgressBar() as progress:
        links = mercator.missing_links(network, pairs=pairs, progress=progress, **options)
    words = {name: _word(printable(name) if sys.stdout.isatty() else name) for name in network.names}
    sys.stdout.writelines(f"{words[first]} {words[second]} {chance:.6g}\n" for first, second, chance in links)
    say(str(links.check))


def _word(name: str) -> str:
    """A name as one field of an edge list, which a spreadsheet would not run."""
    name = "'" * bool(FORMULA.match(name) and not re.fullmatch(r"-[0-9]+", name)) + name
    return '"' + name.replace('"', '""') + '"' if re.search(r'^[#%]|[\s"]', name) else name
