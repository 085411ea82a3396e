"""Matrix Market files, through SciPy."""

import io
import re

import numpy as np

from mercator.errors import InputError
from mercator.io import table
from mercator.io.networks.links import Links
from mercator.io.networks.matrix import TWO_SIDES, from_matrix
from mercator.io.networks.options import Options
from mercator.io.source import Source


def read_matrix_market(source: Source, options: Options) -> Links:
    from scipy.io import mmread

    source.check_line_lengths()
    banner = re.match(rb"(?i)\s*%+ ?matrixmarket([^\n]*)", source.text)
    size = next(table.rows(source, table.BLANKS), None)
    if not banner or not size:
        raise source.error("a Matrix Market file needs its %%MatrixMarket line and then its size; see `format=`", 1)
    line, counts = source.line_at(size.offset), size.fields
    height, width = (source.node_count("".join(counts[edge : edge + 1]), line) for edge in (0, 1))
    if height != width and not options.kind.sided:
        raise source.error(f"an adjacency matrix is square, and this is {' by '.join(counts[:2])}; {TWO_SIDES}", line)
    body = re.sub(rb"\n\s*(?=\n)", b"", source.text[size.offset :])
    declared = int(counts[2]) if re.fullmatch(r"[0-9]{1,30}", "".join(counts[2:3])) else height * width // 3
    if declared > body.count(b"\n"):
        raise source.error(f"the file is truncated: it has fewer entries than its size, {' '.join(counts)}, says", line)
    head = b"%%MatrixMarket " + b" ".join(banner[1].lower().split()) + b"\n" + b"%\n" * (line - 2)
    try:
        matrix = mmread(io.BytesIO(head + body))
    except (ValueError, OverflowError, RuntimeError, IndexError) as error:
        raise source.error(f"not valid Matrix Market: {error}") from None
    try:
        return from_matrix(matrix, options.kind, *(np.arange(1, n + 1).astype(str).tolist() for n in (height, width)))
    except InputError as error:
        raise source.error(str(error)) from None
