"""Writing the ``.inf_coord`` file. docs/output.md describes it."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from mercator._version import VERSION
from mercator.common.types import Floats, Ints
from mercator.embedding import Embedding, coordinates_of, has_law, role_columns, space_of
from mercator.io.maps.footer import as_saved_in, plain
from mercator.io.tokens import Spelling, spell
from mercator.kernels.text import number_rows
from mercator.model.kinds import kind_of
from mercator.names import canonical_order, picked

ROLE_TITLES = {"kappa_out": "Inf.Kappa.Out", "kappa_in": "Inf.Kappa.In", "side": "Side"}  # the last columns
RULE = "# " + "=~" * 48 + "=\n"
ROWS_AT_ONCE = 10_000
WRITER = "Mercator for Python"
ESCAPE_NOTE = "# Names are percent-encoded where they need it: %20 is a space, %23 a hash sign, %25 a percent sign.\n"


def lines(embedding: Embedding, threads: int = 1, folder: Path | None = None) -> Iterator[str]:
    """The file, in pieces of whole lines. `folder` is where it goes, from which it names its network."""
    words, spelling = spell([*embedding.names, *embedding.omitted])
    yield from _header(embedding)
    order = canonical_order(words[: len(embedding)])
    columns = [column for column in _columns(embedding).values() if column.dtype.kind == "f"]
    for part in np.array_split(order, len(order) // ROWS_AT_ONCE + 1):
        if embedding.side is None:
            row_ends = ["\n"] * len(part)
        else:
            row_ends = picked([f" {side:>6}\n" for side in (0, 1)], embedding.side[part])
        numbers = np.column_stack([column[part] for column in columns])
        yield number_rows(numbers, [words[i] for i in part.tolist()], row_ends, threads)
    yield from ("#\n", RULE)
    if spelling.escaped:
        yield ESCAPE_NOTE
    yield from (
        f"#   - {key}: {json.dumps(value)}\n" for key, value in _footer_of(embedding, spelling, folder, order).items()
    )
    yield from (f"#   - omitted: {word}\n" for word in words[len(embedding) :])
    yield RULE


def _footer_of(embedding: Embedding, spelling: Spelling, folder: Path | None, order: Ints) -> dict[str, Any]:
    """`order` is that of the rows."""
    law = embedding.weight_law
    is_undirected_circle = embedding.dimension == 1 and not kind_of(embedding).two_roles
    where_they_apply = {
        "dimension_scores": embedding.dimension_scores,
        "thinning": embedding.thinning,
        "provenance": embedding.provenance and plain(as_saved_in(embedding.provenance, folder)),
        "weight_curve": law and plain(law.curve),
        "weight_terms": law and law.terms[order].ravel().tolist(),
    }
    return {
        "format_version": 1 if is_undirected_circle else 2,
        **kind_facts(embedding),
        **spelling._asdict(),
        "version": embedding.version,
        "method": embedding.method,
        "seed": embedding.seed,
        "bound": embedding.beta_bound,
        "plugins": {stage: record.plugin for stage, record in embedding.stages.items()},
        "warnings": embedding.warnings,
        **{key: value for key, value in where_they_apply.items() if value},
    }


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
    path = embedding.network.path if embedding.network else None
    if embedding.provenance:
        path = embedding.provenance.input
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


def kind_facts(embedding: Embedding) -> dict[str, Any]:
    """What a file must say of a map that is not undirected."""
    if kind_of(embedding).directed:
        return {"kind": embedding.kind, "nu": float(embedding.nu)}
    return {"kind": embedding.kind} if kind_of(embedding).sided else {}
