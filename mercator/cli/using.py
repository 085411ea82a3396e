"""The commands that start from a saved map."""

import dataclasses
import json
import math
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

import mercator
from mercator.analysis.pairing import paired
from mercator.cli.arguments import reading_options
from mercator.cli.terminal import printable, say
from mercator.embedding import Embedding
from mercator.io.atomic import check_writable
from mercator.io.export import csv_lines
from mercator.io.validation_files import SUFFIXES
from mercator.plot._canvas import new_figure, picture_format, save_figure
from mercator.plot._checks import PANEL_SIZE
from mercator.plot._disk import disk_axes


def _open(args: Namespace) -> Embedding:
    """The map, with its network if one is named."""
    embedding = mercator.load(args.map)
    if args.network is None:
        return embedding
    network = paired(embedding, mercator.read(args.network, **reading_options(args)))[1]
    return dataclasses.replace(embedding, network=network)


def _output(args: Namespace, path: Any, suffix: str = "") -> Any:
    """`path`, or else the map's with `suffix`, once it is known to be writable and none of the inputs."""
    path = path or str(Path(args.map).parent / Path(args.map).stem) + suffix
    check_writable(path, [getattr(args, name, None) for name in ("map", "network", "nodes", "truth", "align")])
    return path


def score(args: Namespace) -> None:
    scores = mercator.score(_open(args), truth=args.truth, hidden=args.hidden, sample=args.sample, threads=args.threads)
    values = {**scores, **{f"{name}_error": error for name, error in scores.errors.items()}}
    finite = {name: value if math.isfinite(value) else None for name, value in values.items()}
    print(json.dumps(finite | {"sampled": scores.sampled}) if args.json else scores)


def validate(args: Namespace) -> None:
    figure = new_figure(*PANEL_SIZE) if args.plot else None
    if figure:
        picture_format(figure, _output(args, args.plot))
    for suffix in SUFFIXES if args.output else ():
        _output(args, args.output + suffix)
    result = mercator.validate(_open(args), samples=args.samples, seed=args.seed, threads=args.threads)
    for measure, share in result.zeta.items():
        print(f"{'zeta_' + measure:<27}{share:.4f}")
    print(f"{'clustering_gap':<26}{result.clustering_gap:+.4f}")
    if args.output:
        result.save(args.output)
    if figure:
        mercator.plot.validation(result, axes=figure.subplots(2, 4))
        save_figure(figure, args.plot)


def predict(args: Namespace) -> None:
    links = mercator.predict(_open(args), top=args.top, node=args.node)
    name = printable if sys.stdout.isatty() else str
    rows = [(name(first), name(second), chance) for first, second, chance in links]
    sys.stdout.writelines(csv_lines([("source", "target", "probability"), *rows]))


def route(args: Namespace) -> int:
    found = mercator.route(_open(args), args.source, args.target)
    print(*map(printable, found.path), sep="\n")
    if not found.arrived:
        say(f"the route does not reach {args.target}: no step leads on from {found.path[-1]}")
    return int(not found.arrived)


def plot(args: Namespace) -> None:
    figure, path = new_figure(5, 5) if args.truth else new_figure(8, 8, layout=None), _output(args, args.output, ".png")
    picture_format(figure, path)
    if args.truth:
        mercator.plot.angles(args.map, args.truth, ax=figure.subplots())
    else:
        mercator.plot.disk(_open(args), color=args.color, nodes=args.nodes, labels=args.labels, ax=disk_axes(figure))
    save_figure(figure, path)
    print(f"wrote {printable(path)}")


def report(args: Namespace) -> None:
    path = _output(args, args.output, ".html")
    mercator.report(_open(args), path, nodes=args.nodes, color=args.color, title=args.title, threads=args.threads)
    print(f"wrote {printable(path)}")


def export(args: Namespace) -> None:
    path, embedding = _output(args, args.output), _open(args)
    (mercator.align(embedding, args.align) if args.align else embedding).save(path)
    print(f"wrote {printable(path)}")
