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
    source, names, rows = open_source(path), [], []
    titles = [title for title in ("theta", "r", "kappa") if title in contender.columns]
    for line, text in enumerate(source.text.decode().split("\n"), 1):
        if line > contender.skip_rows and text.strip() and not text.lstrip().startswith("#"):
            cells = dict(zip(contender.columns, re.split(r"[\s,;]+", text.strip()), strict=False))
            try:
                rows.append([float(cells[title]) for title in titles])
                names.append(cells["name"].strip('"'))
            except (KeyError, ValueError):
                cause = f"expected {', '.join(contender.columns)}, not {text!r:.60}; see columns and skip_rows"
                raise source.error(cause, line) from None
    if not rows:
        raise InputError(f"{path}: the file has no rows of coordinates")
    theta, r, *kappa = np.array(rows).T
    theta = np.radians(theta) if contender.degrees else theta
    return Embedding(names, kappa[0] if kappa else np.ones(len(r)), theta, None, None, r=r)
