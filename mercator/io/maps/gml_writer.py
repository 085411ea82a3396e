"""A map as GML, through igraph."""

import math
import re
from collections.abc import Iterator
from typing import Any

from mercator.embedding import Embedding
from mercator.io.maps.exported_columns import (
    INPUT_PREFIX,
    Columns,
    ColumnType,
    column_type,
    coordinate_columns,
    drawing_columns,
    file_facts,
    retitled,
    warn_about_unwritable_text,
    writable_names,
    writable_text,
)
from mercator.io.maps.igraph_writing import (
    MARK,
    bare_graph,
    character_reference,
    link_weights,
    warn_about_empty_name,
    written_lines,
)
from mercator.io.maps.inf_coord import WRITER
from mercator.io.networks.links import is_missing

LARGEST_EXACT_INTEGER = 2**53  # readers hold GML's numbers as float64
GML_TITLES = ("id", "graphics", "labelgraphics")  # these have a meaning of their own in a node
NOT_IN_TITLE = re.compile(r"[^A-Za-z0-9_]")
NOT_PRINTABLE_ASCII = re.compile(r"[^ -~]")
AMPERSAND = "\x02"  # stands for the & of a character reference, which igraph would escape
# A line that igraph writes for an attribute: the indent, our stand-in for the title, and the quoted value.
ATTRIBUTE_LINE = re.compile(r'( +)(key\d+) "(.*)"\n')


def lines(embedding: Embedding, attributes: Columns) -> Iterator[str]:
    """The nodes with their coordinates and attributes, the links with their weights, and the map's facts."""
    names = writable_names(embedding, "GML")
    warn_about_empty_name(names)
    warn_about_unwritable_text(attributes)
    columns = {"label": names, "name": names} | coordinate_columns(embedding)
    columns |= retitled(attributes, reserved=[*columns, *GML_TITLES], spell=_allowed_title)

    titles: dict[str, str] = {}

    def stand_in(title: str) -> str:
        """igraph would drop the title's underscores, and so make some titles the same."""
        key = f"key{len(titles)}"
        titles[key] = title
        return key

    graph = bare_graph(embedding)
    for title, value in file_facts(embedding).items():
        graph[stand_in(title)] = _cells([value])[0]
    for title, column in columns.items():
        graph.vs[stand_in(title)] = _cells(column)
    graph.vs[stand_in("graphics")] = _graphics(embedding)
    if weights := link_weights(embedding):
        graph.es[stand_in("weight")] = _cells(weights)
    for line in written_lines(lambda path: graph.write_gml(path, creator=WRITER)):
        yield _mended(line, titles)


def _allowed_title(title: str) -> str:
    """A title starts with a letter, and has only ASCII letters, digits and underscores."""
    allowed = NOT_IN_TITLE.sub("_", title)
    return allowed if allowed[:1].isalpha() else INPUT_PREFIX + allowed


def _cells(column: list[Any]) -> list[str]:
    """The column as text for igraph. A marked cell is to lose its quotes, and the mark alone is a gap."""
    values = [value for value in column if not is_missing(value)]
    held = column_type(values)
    if held is ColumnType.REALS:
        spell = _real_cell
    elif held is ColumnType.INTEGERS and all(abs(value) <= LARGEST_EXACT_INTEGER for value in values):
        spell = _integer_cell
    else:
        spell = _text_cell
    return [MARK if is_missing(value) else spell(value) for value in column]


def _integer_cell(value: Any) -> str:
    return f"{MARK}{int(value)}"


def _real_cell(value: Any) -> str:
    return MARK if math.isnan(value) else MARK + _real(float(value))


def _real(value: float) -> str:
    """GML's reals have a decimal point, even before an exponent."""
    if math.isinf(value):
        return "+INF" if value > 0 else "-INF"
    text = repr(value)
    return text if "." in text else text.replace("e", ".0e")


def _text_cell(value: Any) -> str:
    """GML is ASCII, and networkx refuses a file that is not."""
    text = writable_text(str(value))
    return NOT_PRINTABLE_ASCII.sub(lambda match: character_reference(match[0]).replace("&", AMPERSAND), text)


def _graphics(embedding: Embedding) -> list[str]:
    """The block by which Gephi, Cytoscape and yEd place and size each node. igraph writes no nested blocks."""
    columns = drawing_columns(embedding)
    sizes = columns.pop("size")
    columns |= {"w": sizes, "h": sizes}
    cells = []
    for row in zip(*columns.values(), strict=True):
        entries = " ".join(f"{title} {_real(value)}" for title, value in zip(columns, row, strict=True))
        cells.append(f"{MARK}[ {entries} ]")
    return cells


def _mended(line: str, titles: dict[str, str]) -> str:
    match = ATTRIBUTE_LINE.fullmatch(line)
    if not match:
        return line
    indent, key, cell = match.groups()
    if cell == MARK:
        return ""
    if cell.startswith(MARK):
        return f"{indent}{titles[key]} {cell.removeprefix(MARK)}\n"
    return f'{indent}{titles[key]} "{cell.replace(AMPERSAND, "&")}"\n'
