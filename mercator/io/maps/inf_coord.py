"""The ``.inf_coord`` file. docs/output.md describes it."""

import json
import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from mercator._version import VERSION
from mercator.common.types import Floats
from mercator.embedding import Embedding, StageRecord, coordinates_of, has_law, role_columns, space_of
from mercator.io.source import Source
from mercator.io.table import as_number
from mercator.io.tokens import NAME_TYPES, Spelling, spell
from mercator.kernels.text import number_rows
from mercator.model.kinds import KINDS, UNDIRECTED, kind_named, kind_of
from mercator.model.law import Law
from mercator.model.spaces import MAX_DIMENSION, space_for
from mercator.names import canonical_order, picked

FORMAT_VERSIONS = 1, 2  # of an undirected circle, and of any other map
ROLE_TITLES = {"kappa_out": "Inf.Kappa.Out", "kappa_in": "Inf.Kappa.In", "side": "Side"}  # the last columns
RULE = "# " + "=~" * 48 + "=\n"
ROWS_AT_ONCE = 10_000
WRITER = "Mercator for Python"
ESCAPE_NOTE = "# Names are percent-encoded where they need it: %20 is a space, %23 a hash sign, %25 a percent sign.\n"
TABLES = {"dimension_scores": int, "thinning": str}  # the type of their keys; written only if they have any
FIELD = re.compile(r"#[\s-]*+([\w. ]+):\s*(.*)")


def lines(embedding: Embedding, threads: int = 1) -> Iterator[str]:
    """The file, in pieces of whole lines."""
    words, spelling = spell([*embedding.names, *embedding.omitted])
    yield from _header(embedding)
    order = canonical_order(words[: len(embedding)])
    columns = [column for column in _columns(embedding).values() if column.dtype.kind == "f"]
    for part in np.array_split(order, len(order) // ROWS_AT_ONCE + 1):
        ends = (
            ["\n"] * len(part) if embedding.side is None else picked([f" {0:>6}\n", f" {1:>6}\n"], embedding.side[part])
        )
        numbers = np.column_stack([column[part] for column in columns])
        yield number_rows(numbers, [words[i] for i in part.tolist()], ends, threads)
    yield from ("#\n", RULE, ESCAPE_NOTE * spelling.escaped)
    fields = {
        "format_version": FORMAT_VERSIONS[embedding.dimension > 1 or kind_of(embedding).two_roles],
        **kind_facts(embedding),
        **spelling._asdict(),
        "version": embedding.version,
        "method": embedding.method,
        "seed": embedding.seed,
        "bound": embedding.beta_bound,
        "plugins": {stage: record.plugin for stage, record in embedding.stages.items()},
        "warnings": embedding.warnings,
        **{key: value for key in TABLES if (value := getattr(embedding, key))},
    }
    yield from (f"#   - {key}: {json.dumps(value)}\n" for key, value in fields.items())
    yield from (f"#   - omitted: {word}\n" for word in words[len(embedding) :])
    yield RULE


def _columns(embedding: Embedding) -> dict[str, Floats]:
    """The original program's columns; for a sphere, D-Mercator's."""
    last = {ROLE_TITLES[key]: column for key, column in role_columns(embedding).items()}
    if embedding.dimension == 1:
        return {"Inf.Kappa": embedding.kappa, "Inf.Theta": embedding.theta, "Inf.Hyp.Rad.": embedding.r, **last}
    scaled = embedding.positions * space_of(embedding).radius(len(embedding))
    axes = {f"Inf.Pos.{axis}": column for axis, column in enumerate(scaled.T, 1)}
    return {"Inf.Kappa": embedding.kappa, "Inf.Hyp.Rad": embedding.r, **axes, **last}


def _header(embedding: Embedding) -> list[str]:
    beta, mu, n = embedding.beta, embedding.mu, len(embedding)
    rim = radius = None
    if has_law(embedding):
        law = coordinates_of(embedding).law
        rim = law.rim_kappa(embedding.kappa)
        radius = law.disk_radius(rim)
    path = embedding.network and embedding.network.path
    about = {
        "Written by": f"{WRITER} {VERSION}",
        "Method": embedding.method,
        "Seed": embedding.seed,
        "Edgelist file": path and path.name,
    }
    similar, hyperbolic = ("radius_S1", "radius_H2") if embedding.dimension == 1 else ("radius_S^D", "radius_H^D+1")
    values = {"nb. vertices": n, "beta": beta, "mu": mu, similar: space_of(embedding).radius(n), hyperbolic: radius}
    return [
        RULE,
        *(f"# {key + ':':<23}{' '.join(str('-' if text is None else text).split())}\n" for key, text in about.items()),
        "#\n",
        "# Parameters\n",
        *(
            f"#   - {key + ':':<19}{'unknown' if value is None else repr(value)}\n"
            for key, value in (values | {"kappa_min": rim}).items()
        ),
        RULE,
        f"#{'Vertex':>14}{''.join(f'{title:>16}' for title in _columns(embedding))} \n",
    ]


def raw_lines(embedding: Embedding) -> Iterator[str]:
    """The ``.inf_coord_raw`` file: the same rows without names or comments, and on a sphere without r."""
    order = canonical_order(spell([*embedding.names, *embedding.omitted])[0][: len(embedding)])
    columns = [column for title, column in _columns(embedding).items() if title != "Inf.Hyp.Rad"]
    return (" ".join(map(repr, row)) + "\n" for row in np.column_stack(columns)[order].tolist())


def read_inf_coord(source: Source) -> Embedding:
    """The map, with its nodes in the file's order."""
    fields: dict[str, tuple[int, str]] = {}
    rows, omitted = [], []
    for number, line in enumerate(source.text.decode().split("\n"), 1):
        line = line.strip(" \t")
        if line.startswith("#"):
            if found := FIELD.match(line):
                fields[found[1]] = number, found[2]
                omitted += [(number, [found[2]])] if found[1] == "omitted" else []
        elif line.strip():
            rows.append((number, line.split() if line.isascii() else re.split(r"[ \t]+", line)))
    footer = _footer(source, fields)
    spelling = Spelling(footer.get("name_type", "text"), footer.get("escaped", False))
    n, beta, mu = (_parameter(source, fields, key) for key in ("nb. vertices", "beta", "mu"))
    roles = _taken_roles(source, rows, footer)
    drawn = _parameter(source, fields, "nodes")
    if drawn and "dimension" in fields and any(cells[1:2] != cells[2:3] for _, cells in rows):
        roles = _planted_roles(rows)
    kappa, points, r = _coordinates(source, rows, derive_r=beta is not None and mu is not None)
    if drawn and beta and mu:  # the rows are a part of a planted map
        space = space_for(points.shape[1] - 1 if points.ndim == 2 else 1)
        mu, r = Law(space, int(drawn) or 1, beta, mu).resized(len(rows)).mu, r if points.ndim == 1 else np.empty(0)
    if n is not None and n != len(rows):
        raise source.error(f"the file is truncated or edited: its header counts {n:g} nodes, and it has {len(rows)}")
    return Embedding(
        _names(source, rows, spelling),
        kappa,
        points,
        beta,
        mu,
        r=r,
        **roles,
        omitted=_names(source, omitted, spelling),
        beta_bound=footer.get("bound"),
        stages={stage: StageRecord(plugin, math.nan) for stage, plugin in footer.get("plugins", {}).items()},
        **{key: footer[key] for key in ("warnings", "method", "seed", "version", "nu", *TABLES) if key in footer},
    )


def _footer(source: Source, fields: dict[str, tuple[int, str]]) -> dict[str, Any]:
    """What our own files add to the original's."""
    if "format_version" not in fields and WRITER.encode() not in source.text[:300]:
        return {}
    line, version = fields.get("format_version", (0, ""))
    if version and version not in map(str, FORMAT_VERSIONS):
        raise source.error(
            f"format version {version:.20} needs a newer Mercator; this reads up to {FORMAT_VERSIONS[-1]}", line
        )
    if not version or RULE.strip().encode() not in source.text.rpartition(b"format_version")[2]:
        raise source.error("the file is truncated: its footer is incomplete", source.line_at(len(source.text) - 1))
    kinds = {
        "name_type": str,
        "escaped": bool,
        "version": str,
        "method": str,
        "seed": int,
        "bound": str,
        "kind": str,
        "nu": float,
    }
    footer = {}
    for key, kind in (kinds | {"plugins": dict, "warnings": list} | dict.fromkeys(TABLES, dict)).items():
        line, text = fields.get(key, (0, "null"))
        try:
            value = json.loads(text)
            if key in TABLES and isinstance(value, dict):
                value = {TABLES[key](title): float(number) for title, number in value.items()}
        except (ValueError, TypeError, RecursionError):
            value = ...
        if isinstance(value, kind) and value in {"name_type": NAME_TYPES, "kind": list(KINDS)}.get(key, [value]):
            footer[key] = value
        elif value is not None:
            raise source.error(f"the footer's {key} is damaged", line)
    return footer


def _parameter(source: Source, fields: dict[str, tuple[int, str]], key: str) -> float | None:
    line, text = fields.get(key, (0, "unknown"))
    if text == "unknown":
        return None
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise source.error(f"{key} must be a positive number, not {text!r:.40}", line)


def _taken_roles(source: Source, rows: list[tuple[int, list[str]]], footer: dict[str, Any]) -> dict[str, Any]:
    """Take the last columns of a directed or a bipartite map off its rows, and give them as fields of an Embedding."""
    kind = kind_named(footer.get("kind", UNDIRECTED.name))
    if not kind.two_roles or not rows:
        return {}
    count = 1 + (kind.directed)
    table = np.array(
        [[as_number(cells.pop()) if len(cells) > 4 else math.nan for _ in range(count)] for _, cells in rows]
    )
    valid = np.all(table > 0, axis=-1) if kind.directed else np.isin(table, (0, 1)).all(axis=-1)
    if not valid.all():
        wanted = "two positive kappas" if kind.directed else "its side, 0 or 1"
        raise source.error(f"a row of a {kind} map ends in {wanted}", rows[int(valid.argmin())][0])
    return {"kappa_pairs": table[:, ::-1]} if kind.directed else {"side": table.ravel()}


def _planted_roles(rows: list[tuple[int, list[str]]]) -> dict[str, Any]:
    """The same for a planted map, whose rows start with kappa_out and kappa_in. Their sum takes their place."""
    pairs = np.array([[as_number("".join(cells[at : at + 1])) for at in (1, 2)] for _, cells in rows])
    for (_, cells), kappa in zip(rows, pairs.sum(axis=1).tolist(), strict=True):
        cells[1:3] = [repr(kappa)] * 2
    return {"kappa_pairs": pairs} if pairs.all() else {"side": pairs[:, 1] > 0}


def _coordinates(source: Source, rows: list[tuple[int, list[str]]], derive_r: bool) -> list[Any]:
    if not rows:
        raise source.error("the file has no rows of coordinates")
    width = len(rows[0][1])
    vectors = 4 < width <= MAX_DIMENSION + 4
    width = width if vectors or (derive_r and width == 3) else 4
    values = []
    for line, cells in rows:
        try:
            row = [float(cell) for cell in cells[1:]]
        except ValueError:
            row = []
        if len(row) != width - 1 or not math.isfinite(sum(row)) or row[0] <= 0 or (vectors and not any(row[2:])):
            wanted = "a name, a positive kappa, " + (f"r and {width - 3} coordinates" if vectors else "theta and r")
            raise source.error(f"a row of a .inf_coord file has {wanted}; this is {' '.join(cells)!r:.70}", line)
        values.append(row)
    table = np.array(values)
    return [table[:, 0], table[:, 2:], table[:, 1]] if vectors else [*table.T, np.empty(0)][:3]


def _names(source: Source, rows: list[tuple[int, list[str]]], spelling: Spelling) -> list[Any]:
    names: dict[Any, int] = {}
    for line, cells in rows:
        try:
            earlier = names.setdefault(spelling.name(cells[0]), line)
        except ValueError:
            raise source.error(f"{cells[0]!r:.40} is not a valid {spelling.name_type} name", line) from None
        if earlier != line:
            raise source.error(f"node {cells[0]!r:.40} is already on line {earlier}", line)
    return list(names)


def kind_facts(embedding: Embedding) -> dict[str, Any]:
    """What a file must say of a map that is not undirected."""
    nu = {"nu": float(embedding.nu)} if kind_of(embedding).directed else {}
    return {} if not kind_of(embedding).two_roles else {"kind": embedding.kind, **nu}
