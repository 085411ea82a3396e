"""``mercator score``."""

import json
import math
from argparse import ArgumentParser, Namespace

import mercator
from mercator.cli import options
from mercator.cli.options import switch, value

SUMMARY = "measure how well a map fits its network"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_map_and_network(parser)
    value(parser, "--truth", "MAP", "true coordinates, for the scores of recovery")
    value(parser, "--hidden", "FILE", "links kept from the embedding, for hidden_mrr")
    value(parser, "--sample", "N", "target nodes to measure from (default: all, up to 3,500)", int)
    switch(parser, "--json", "print JSON")
    options.add_threads(parser)


def run(args: Namespace) -> None:
    from mercator.cli.files import open_map

    scores = mercator.score(open_map(args), **options.chosen(args, "truth", "hidden", "sample", "threads"))
    print(_as_json(scores) if args.json else scores)


def _as_json(scores: "mercator.Scores") -> str:
    numbers = dict(scores) | {f"{name}_error": error for name, error in scores.errors.items()}
    finite = {name: number if math.isfinite(number) else None for name, number in numbers.items()}
    return json.dumps(finite | {"sampled": scores.sampled})
