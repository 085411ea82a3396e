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
    form = parser.add_mutually_exclusive_group()
    options.add_table_output(form)
    switch(form, "--json", "print JSON")
    options.add_threads(parser)


def run(args: Namespace) -> None:
    from mercator.analysis.tables import rows_of
    from mercator.cli.files import check_table_output, open_map, write_table

    embedding = open_map(args)
    check_table_output(args, embedding)
    scores = mercator.score(embedding, **options.chosen(args, "truth", "hidden", "sample", "threads"))
    if args.output:
        write_table(args, embedding, rows_of(scores))
    else:
        print(_as_json(scores) if args.json else scores)


def _as_json(scores: "mercator.Scores") -> str:
    numbers = dict(scores) | {f"{name}_error": error for name, error in scores.errors.items()}
    finite = {name: number if math.isfinite(number) else None for name, number in numbers.items()}
    return json.dumps(finite | {"sampled": scores.sampled})
