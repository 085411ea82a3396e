"""UCINET's DL language."""

import re
from collections.abc import Iterator

import numpy as np

from mercator.io.networks.links import Links, numbered
from mercator.io.networks.options import Options
from mercator.io.source import Source
from mercator.io.table import as_number, is_number

HEADING = re.compile(r"(?i)\b((?:row|col(?:umn)?|matrix|level)\s+)?(labels|data)\s*:")
WORD = re.compile(r'"([^"\n]*)"|([^\s,]+)')
SHORT = {
    "fm": "fullmatrix",
    "el1": "edgelist1",
    "el2": "edgelist2",
    "nl1": "nodelist1",
    "nl2": "nodelist2",
    "uh": "upperhalf",
    "lh": "lowerhalf",
}


def read_dl(source: Source, options: Options) -> Links:
    """Matrices, edge lists and node lists. Several relations are read as one network."""
    head, *parts = HEADING.split(source.text.decode())
    blocks = {
        (edge or "").lower()[:3] + kind.lower(): text
        for edge, kind, text in zip(parts[::3], parts[1::3], parts[2::3], strict=True)
    }
    if "data" not in blocks:
        raise source.error("a DL file needs a line that says data:")
    embedded = r"(?i)(?:(?:row|col(?:umn)?)\s+)?labels\s*=?\s*embedded"
    inline = bool(re.search(embedded, source.text.decode().rpartition(blocks["data"])[0]))
    settings = dict(re.findall(r"\b(nm|nr|nc|n|format|diagonal)\s*[= ]\s*(\w+)", head.lower()))
    layout = SHORT.get(settings.get("format", "fm"), settings.get("format", ""))
    if layout not in SHORT.values():
        raise source.error(f"the DL format {layout!r:.30} is not supported; these are: {', '.join(SHORT.values())}")
    sizes = [source.node_count(settings.get(key, settings.get("n", "")), 1) for key in ("nr", "nc")]
    given = [
        _words(re.sub(embedded, "", blocks.get(f"{edge}labels", blocks.get("labels", "")))) for edge in ("row", "col")
    ]
    two_mode = "nr" in settings and (sizes[0] != sizes[1] or given[0] != given[1] or layout.endswith("2"))
    rows = [words for line in blocks["data"].split("\n") if (words := _words(line)) and words != ["!"]]

    def name(word: str, edge: int) -> str:
        if inline:
            return word
        if not (word.isdecimal() and len(word) < 10 and 1 <= int(word) <= sizes[edge]):
            raise source.error(f"{word!r:.40} is not among the {sizes[edge]:,} nodes that the file declares")
        return given[edge][int(word) - 1] if len(given[edge]) == sizes[edge] else "LR"[edge] * two_mode + str(int(word))

    if layout.startswith("edgelist"):
        found = [
            (row[0], "".join(row[1:2]), as_number("".join(row[2:3]))) for row in rows if len(row) > 1 or not inline
        ]
    elif layout.startswith("nodelist"):
        found = [(row[0], word, 1.0) for row in rows for word in row[1:]]
    else:
        found = list(
            _entries(
                source,
                [word for row in rows for word in row],
                layout,
                sizes,
                inline,
                settings.get("diagonal", "").startswith("a"),
            )
        )
    nodes = (
        [row[0] for row in rows if "list" in layout]
        if inline
        else [name(str(i + 1), edge) for edge in range(1 + two_mode) for i in range(sizes[edge])]
    )
    links = numbered([(name(first, 0), name(second, 1)) for first, second, _ in found], nodes)
    links.weights = np.array([weight for _, _, weight in found])
    links.directed, links.mutual = links.is_asymmetric(), layout.endswith("half")
    if options.kind.sided and (two_mode or layout.endswith("2")):
        return links.by_columns()
    return links


def _words(text: str) -> list[str]:
    return [quoted or bare for quoted, bare in WORD.findall(text)]


def _entries(
    source: Source, words: list[str], layout: str, sizes: list[int], inline: bool, no_diagonal: bool
) -> Iterator[tuple[str, str, float]]:
    """The entries that are not zero, of each matrix in turn."""
    (height, width), at = sizes, 0
    while at < len(words) and height * width > 1:
        top, at = words[at : at + width * inline], at + width * inline
        for i in range(height):
            span = range(i if layout == "upperhalf" else 0, i + 1 if layout == "lowerhalf" else width)
            count = len(span) - (no_diagonal and i in span)
            cells, at = words[at : at + inline + count], at + inline + count
            if at > len(words) or not all(map(is_number, cells[inline:])) or span.stop > width:
                raise source.error(f"the matrix is truncated, or row {i + 1} is not {count} numbers")
            columns = (j for j in span if j != i or not no_diagonal)
            for j, value in zip(columns, map(as_number, cells[inline:]), strict=True):
                if value:
                    yield (cells[0], top[j], value) if inline else (str(i + 1), str(j + 1), value)
