"""Reading the coordinates that an external command wrote."""

import re

import numpy as np

from mercator.embedding import Embedding
from mercator.errors import InputError
from mercator.io.maps.loading import load
from mercator.io.source import open_source
from mercator.study._contenders import Contender


def read_coordinates(path: str, contender: Contender) -> Embedding:
    """A ``.inf_coord`` file, or a table with the contender's columns, which has no beta and mu."""
    if not contender.columns:
        return load(path)
    source = open_source(path)
    names = []
    numbers: dict[str, list[float]] = {title: [] for title in ("theta", "r", "kappa") if title in contender.columns}
    for line, text in enumerate(source.text.decode().split("\n"), start=1):
        row = text.strip()
        if line <= contender.skip_rows or not row or row.startswith("#"):
            continue
        cells = dict(zip(contender.columns, re.split(r"[\s,;]+", row), strict=False))
        try:
            names.append(cells["name"].strip('"'))
            for title, column in numbers.items():
                column.append(float(cells[title]))
        except (KeyError, ValueError):
            cause = f"expected {', '.join(contender.columns)}, not {text!r:.60}; see columns and skip_rows"
            raise source.error(cause, line) from None
    if not names:
        raise InputError(f"{path}: the file has no rows of coordinates")

    theta = np.radians(numbers["theta"]) if contender.degrees else np.array(numbers["theta"])
    kappa = np.array(numbers["kappa"]) if "kappa" in numbers else np.ones(len(names))
    return Embedding(names, kappa, theta, None, None, r=np.array(numbers["r"]))
