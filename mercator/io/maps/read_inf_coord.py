"""Reading a ``.inf_coord`` file: ours, the original program's, D-Mercator's, or a planted map in that layout."""

import contextlib
import json
import math
import re
from typing import Any, NamedTuple

import numpy as np

from mercator.common.options import one_of, valid_effort
from mercator.common.types import Floats
from mercator.embedding import Embedding, StageRecord
from mercator.io.maps.footer import as_found_in, typed
from mercator.io.maps.inf_coord import RULE, WRITER
from mercator.io.source import Source
from mercator.io.table import as_number
from mercator.io.tokens import NAME_TYPES, Spelling
from mercator.model.kinds import UNDIRECTED, Kind, kind_named
from mercator.model.law import Law
from mercator.model.spaces import MAX_DIMENSION, space_for
from mercator.provenance import RULES, Provenance
from mercator.weighting.weight_law import N_FEATURES, Curve, WeightLaw

FORMAT_VERSIONS = ("1", "2")
KEY_AND_VALUE = re.compile(r"#[\s-]*+([\w. ]+):\s*(.*)")
FOOTER_TYPES = {
    "name_type": str,
    "escaped": bool,
    "version": str,
    "method": str,
    "seed": int,
    "bound": str,
    "kind": str,
    "nu": float,
    "plugins": dict[str, str],
    "warnings": list[str],
    "dimension_scores": dict[int, float],
    "thinning": dict[str, float],
    "provenance": Provenance,
    "weight_curve": Curve,
    "weight_terms": list[float],
}
SAME_NAME_IN_EMBEDDING = ("warnings", "method", "seed", "version", "nu", "dimension_scores", "thinning")
CIRCLE_WIDTH = 4  # the cells of a row: name, kappa, theta and r


class _Row(NamedTuple):
    line: int
    cells: list[str]


class _Field(NamedTuple):
    """The value in a comment of the form ``# key: value``."""

    line: int
    text: str


def read_inf_coord(source: Source) -> Embedding:
    """The map, with its nodes in the file's order."""
    fields, rows, omitted = _split(source)
    footer = _footer(source, fields)
    spelling = Spelling(footer.get("name_type", "text"), footer.get("escaped", False))
    n, beta, mu = (_parameter(source, fields, key) for key in ("nb. vertices", "beta", "mu"))
    roles = _take_roles(source, rows, kind_named(footer.get("kind", UNDIRECTED.name)))
    n_planted = _parameter(source, fields, "nodes")  # the rows of a planted map may be only a part of these
    if n_planted and "dimension" in fields and any(cells[1:2] != cells[2:3] for _, cells in rows):
        roles = _take_planted_roles(rows)
    kappa, points, r = _coordinates(source, rows, may_lack_r=beta is not None and mu is not None)
    if n_planted and beta and mu:
        dimension = 1 if points.ndim == 1 else points.shape[1] - 1
        mu = Law(space_for(dimension), int(n_planted) or 1, beta, mu).resized(len(rows)).mu
        if dimension > 1:
            r = np.empty(0)  # its column holds something else
    if n is not None and n != len(rows):
        raise source.error(f"the file is truncated or edited: its header counts {n:g} nodes, and it has {len(rows)}")
    folder = source.path and source.path.parent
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
        provenance=as_found_in(footer["provenance"], folder) if "provenance" in footer else None,
        weight_law=_weight_law(source, footer, len(rows), 2 if "kappa_pairs" in roles else 1),
        **{key: footer[key] for key in SAME_NAME_IN_EMBEDDING if key in footer},
    )


def _weight_law(source: Source, footer: dict[str, Any], n: int, n_roles: int) -> WeightLaw | None:
    curve, terms = footer.get("weight_curve"), footer.get("weight_terms", [])
    if curve is None and not terms:
        return None
    lengths = curve and (len(curve.coefficients), len(curve.odds_range), len(curve.value_range), len(terms))
    if lengths != (N_FEATURES, 2, 2, n * n_roles):
        raise source.error("the footer's weight_curve or weight_terms is damaged, or does not fit the rows")
    return WeightLaw(footer["weight_curve"], np.reshape(terms, (n, n_roles)))


def _split(source: Source) -> tuple[dict[str, _Field], list[_Row], list[_Row]]:
    """The fields of the header and the footer, the rows of coordinates, and the omitted names."""
    fields, rows, omitted = {}, [], []
    for number, line in enumerate(source.text.decode().split("\n"), 1):
        line = line.strip(" \t")
        if line.startswith("#"):
            if match := KEY_AND_VALUE.match(line):
                key, text = match.groups()
                fields[key] = _Field(number, text)
                if key == "omitted":
                    omitted.append(_Row(number, [text]))
        elif line.strip():
            # A name may hold white space that is not ASCII.
            rows.append(_Row(number, line.split() if line.isascii() else re.split(r"[ \t]+", line)))
    return fields, rows, omitted


def _footer(source: Source, fields: dict[str, _Field]) -> dict[str, Any]:
    """What our own files add to the original's."""
    if "format_version" not in fields and WRITER.encode() not in source.text[:300]:
        return {}
    line, version = fields.get("format_version", (0, ""))
    if version and version not in FORMAT_VERSIONS:
        raise source.error(
            f"format version {version:.20} needs a newer Mercator; this reads up to {FORMAT_VERSIONS[-1]}", line
        )
    if not version or RULE.strip().encode() not in source.text.rpartition(b"format_version")[2]:
        raise source.error("the file is truncated: its footer is incomplete", source.line_at(len(source.text) - 1))
    keys = FOOTER_TYPES.keys() & fields.keys()
    footer = {key: footer_value(source, key, fields[key].text, fields[key].line) for key in sorted(keys)}
    return {key: value for key, value in footer.items() if value is not None}


def footer_value(source: Source, key: str, text: str, line: int | None = None) -> Any:
    """The value of one of our keys, from its JSON."""
    try:
        value = json.loads(text)
        return None if value is None else _checked(key, typed(value, FOOTER_TYPES[key]))
    except (ValueError, TypeError, OverflowError, RecursionError):
        raise source.error(f"the footer's {key} is damaged", line) from None


def _checked(key: str, value: Any) -> Any:
    """A value of the right type, which must also be one that we could have written."""
    if key == "name_type":
        one_of(key, value, NAME_TYPES)
    elif key == "kind":
        kind_named(value)
    elif key == "provenance":
        for cut in value.thinning:
            one_of("rule", cut.rule, RULES)
        if value.recipe:
            valid_effort(value.recipe.effort)
            if isinstance(value.recipe.weighted, str):
                one_of("weighted", value.recipe.weighted, ("distance",))
    return value


def _parameter(source: Source, fields: dict[str, _Field], key: str) -> float | None:
    line, text = fields.get(key, (0, "unknown"))
    if text == "unknown":
        return None
    with contextlib.suppress(ValueError):
        if 0 < float(text) < math.inf:
            return float(text)
    raise source.error(f"{key} must be a positive number, not {text!r:.40}", line)


def _take_roles(source: Source, rows: list[_Row], kind: Kind) -> dict[str, Any]:
    """Take the last columns of a directed or a bipartite map off its rows, and give them as fields of an Embedding."""
    if not kind.two_roles or not rows:
        return {}

    def last_column() -> Floats:
        return np.array([as_number(cells.pop()) if len(cells) > CIRCLE_WIDTH else math.nan for _, cells in rows])

    if kind.directed:
        kappa_in = last_column()
        kappa_out = last_column()
        roles = {"kappa_pairs": np.c_[kappa_out, kappa_in]}
        valid, wanted = (kappa_out > 0) & (kappa_in > 0), "two positive kappas"
    else:
        roles = {"side": last_column()}
        valid, wanted = np.isin(roles["side"], (0, 1)), "its side, 0 or 1"
    if not valid.all():
        raise source.error(f"a row of a {kind} map ends in {wanted}", rows[int(valid.argmin())].line)
    return roles


def _take_planted_roles(rows: list[_Row]) -> dict[str, Any]:
    """The same for a planted map, whose rows start with kappa_out and kappa_in. Their sum takes their place."""
    pairs = np.array([[as_number(cell) for cell in [*cells, "", ""][1:3]] for _, cells in rows])
    for (_, cells), kappa in zip(rows, pairs.sum(axis=1).tolist(), strict=True):
        cells[1:3] = [repr(kappa), repr(kappa)]
    return {"kappa_pairs": pairs} if pairs.all() else {"side": pairs[:, 1] > 0}


def _coordinates(source: Source, rows: list[_Row], may_lack_r: bool) -> tuple[Floats, Floats, Floats]:
    """Kappa, the points and r, which is empty if the rows have none."""
    if not rows:
        raise source.error("the file has no rows of coordinates")
    width = len(rows[0].cells)
    on_sphere = CIRCLE_WIDTH < width <= CIRCLE_WIDTH + MAX_DIMENSION
    lacks_r = may_lack_r and width == CIRCLE_WIDTH - 1
    if not on_sphere and not lacks_r:
        width = CIRCLE_WIDTH
    values = []
    for line, cells in rows:
        try:
            row = [float(cell) for cell in cells[1:]]
        except ValueError:
            row = []
        if len(row) != width - 1 or not math.isfinite(sum(row)) or row[0] <= 0 or (on_sphere and not any(row[2:])):
            wanted = "a name, a positive kappa, " + (f"r and {width - 3} coordinates" if on_sphere else "theta and r")
            raise source.error(f"a row of a .inf_coord file has {wanted}; this is {' '.join(cells)!r:.70}", line)
        values.append(row)
    table = np.array(values)
    if on_sphere:
        return table[:, 0], table[:, 2:], table[:, 1]
    return table[:, 0], table[:, 1], np.empty(0) if lacks_r else table[:, 2]


def _names(source: Source, rows: list[_Row], spelling: Spelling) -> list[Any]:
    lines: dict[Any, int] = {}
    for line, cells in rows:
        try:
            earlier = lines.setdefault(spelling.name(cells[0]), line)
        except ValueError:
            raise source.error(f"{cells[0]!r:.40} is not a valid {spelling.name_type} name", line) from None
        if earlier != line:
            raise source.error(f"node {cells[0]!r:.40} is already on line {earlier}", line)
    return list(lines)
