"""``mercator score``."""

import json
import math
from argparse import Namespace

import mercator
from mercator.cli.files import opened


def run(args: Namespace) -> None:
    scores = mercator.score(
        opened(args), truth=args.truth, hidden=args.hidden, sample=args.sample, threads=args.threads
    )
    values = {**scores, **{f"{name}_error": error for name, error in scores.errors.items()}}
    finite = {name: value if math.isfinite(value) else None for name, value in values.items()}
    print(json.dumps(finite | {"sampled": scores.sampled}) if args.json else scores)
