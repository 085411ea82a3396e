"""Pajek. igraph's reader stops without a word at a blank line or a second relation."""

import html
import re

import numpy as np

from mercator.io.networks.links import Links, labelled
from mercator.io.networks.options import Options
from mercator.io.source import Source
from mercator.io.table import as_number, is_number

WORD = re.compile(r'"((?:[^"\\]|\\.)*)"(?!\S)|"([^"]*)"|(\S+)')
PAIRS, LISTS = ("edges", "arcs", "edge", "arc"), ("edgeslist", "arcslist")
ABOUT_NODES = ("partition", "vector", "permutation", "cluster", "hierarchy")  # each has a *Vertices line of its own


def read_pajek(source: Source, options: Options) -> Links:
    """All relations of the file's network."""
    source.check_line_lengths()
    labels: dict[int, str] = {}
    rows: list[tuple[int, int, float]] = []
    mutual: list[bool] = []
    section, n, first_mode, directed, cells = "", -1, 0, False, 0
    for line, text in enumerate(source.text.decode().split("\n"), 1):
        words = (
            [quoted.replace('\\"', '"') or raw or bare for quoted, raw, bare in WORD.findall(text)]
            if '"' in text
            else text.split()
        )
        if not words or text.lstrip()[0] in "%#" or text.lstrip().startswith("/*"):
            continue
        if text.lstrip()[0] == "*":
            name, cells = words[0][1:].lower().partition(":")[0], 0
            if name == "vertices" and section not in ABOUT_NODES:
                if n >= 0:
                    raise source.error("the file has several networks; save each in a file of its own", line)
                n = source.node_count("".join(words[1:2]), line)
                first_mode = (
                    int(words[2]) if re.fullmatch(r"[0-9]{1,9}", "".join(words[2:3])) and int(words[2]) < n else 0
                )
            elif name not in ("network", "vertices", "matrix", *PAIRS, *LISTS, *ABOUT_NODES):
                raise source.error(f"{words[0]!r:.40} is not a section of a Pajek file", line)
            section = section if name == "vertices" and section in ABOUT_NODES else name
            continue

        def node(word: str, line: int = line, n: int = n) -> int:
            if not (word.isdecimal() and len(word) < 10 and 1 <= int(word) <= n):
                raise source.error(f"{word!r:.40} is not among the {max(n, 0):,} nodes that *Vertices declares", line)
            return int(word) - 1

        if section == "vertices":
            labels[node(words[0])] = html.unescape(words[1]) if "&#" in "".join(words[1:2]) else "".join(words[1:2])
        elif section in PAIRS:
            rows.append((node(words[0]), node("".join(words[1:2])), as_number("".join(words[2:3]))))
        elif section in LISTS:
            rows += [(node(words[0]), node(word), 1.0) for word in words[1:]]
        elif section == "matrix":
            width = n - first_mode
            if n <= 0 or cells + len(words) > (first_mode or n) * width or not all(map(is_number, words)):
                raise source.error(f"a row of the matrix has {width} numbers, and it has {first_mode or n} rows", line)
            values = enumerate(map(as_number, words), cells)
            rows += [(at // width, first_mode + at % width, value) for at, value in values if value]
            cells += len(words)
        elif section not in ABOUT_NODES:
            raise source.error("a Pajek file needs *Vertices before its data", line)
        directed |= section.startswith("arc")
        mutual += [section.startswith("edge")] * (len(rows) - len(mutual))
    if not rows:
        raise source.error("the file has no links")
    cells_read = np.array(rows)
    links = Links(list(range(1, n + 1)), cells_read[:, :2].astype(np.int32), directed, cells_read[:, 2])
    links.mutual, links.side = np.array(mutual), (np.arange(n) >= first_mode).astype(np.uint8) if first_mode else None
    links.directed |= links.is_asymmetric()
    links.attributes = {"label": [labels.get(i) for i in range(n)]} if any(labels.values()) else {}
    return labelled(links)
