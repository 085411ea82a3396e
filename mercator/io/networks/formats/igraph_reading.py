"""Handing a file's text to one of igraph's readers."""

import re
import warnings
from collections.abc import Callable
from typing import Any

from mercator.io.atomic import scratch_file
from mercator.io.source import Source

# What igraph puts around the cause of an error: a place in its own source code, and the class of the error.
ERROR_FRAME = re.compile(r"^Error at \S+:\d+: | -- .*$")
LINE_NUMBER = re.compile(r"[Ll]ine (\d+)")


def read_with(reader: Callable[[str], Any], text: bytes, source: Source, format_name: str) -> Any:
    """The graph in `text`, which is the source's after any clean-up. igraph's readers need a real file."""
    import igraph

    with scratch_file() as path, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about nested attributes, which are not used
        path.write_bytes(text)
        try:
            return reader(str(path))
        except (igraph.InternalError, NotImplementedError, ValueError, OverflowError) as error:
            cause = " ".join(ERROR_FRAME.sub("", str(error).strip()).split())
            line = LINE_NUMBER.search(cause)
            raise source.error(f"not valid {format_name}: {cause}", int(line[1]) if line else None) from None
