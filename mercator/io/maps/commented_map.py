"""A ``.inf_coord`` file inside the comments of a Pajek or DOT file, from which `load` takes the map back."""

import dataclasses
import re
from collections.abc import Iterator

from mercator.embedding import Embedding
from mercator.io.maps import inf_coord
from mercator.io.maps.read_inf_coord import read_inf_coord
from mercator.io.source import Source

HEADING = "The map, in Mercator's .inf_coord format:"
# The heading as a comment, and then every line that starts with the same comment sign.
BLOCK = re.compile(rb"\n(?P<sign>%|//) " + re.escape(HEADING.encode()) + rb"\n(?P<comments>(?:(?P=sign).*\n)*+)")


def lines(embedding: Embedding, sign: str) -> Iterator[str]:
    """The map as comments that start with `sign`."""
    yield f"{sign} {HEADING}\n"
    for line in "".join(inf_coord.lines(embedding)).removesuffix("\n").split("\n"):
        yield f"{sign} {line}\n"


def read_commented_map(source: Source) -> Embedding | None:
    """The map in the file's comments, if it has one."""
    block = BLOCK.search(source.text)
    if not block:
        return None
    rows = [line.removeprefix(block["sign"]).removeprefix(b" ") for line in block["comments"].split(b"\n")]
    return read_inf_coord(dataclasses.replace(source, name=f"{source.name}, its map", text=b"\n".join(rows)))
