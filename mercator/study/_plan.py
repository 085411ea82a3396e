"""Reading a study file."""

import dataclasses
import re
import tomllib
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

from mercator.errors import MissingFileError
from mercator.io.source import open_source
from mercator.pipeline.registry import DEFAULT_METHOD, METHODS
from mercator.study import _contenders, _networks
from mercator.study._contenders import Contender
from mercator.study._fields import Fields
from mercator.study._networks import Subject
from mercator.study._rows import NUMBERS

KEYS = ("title", "seeds", "threads", "time_limit", "sample", "scores", "networks", "contenders", "figures")
FIGURE_KEYS = ("name", "x", "y", "panels", "log", "together")
USUAL_SCORES = ("nll", "map", "greedy", "hidden_mrr", "cscore", "beta", "seconds", "peak_mb")
TIME_LIMIT = 3600.0


class Figure(NamedTuple):
    """Each of `y` against `x`, with a column of axes for each value of `panels`."""

    name: str
    x: str
    y: list[str]
    panels: str | None = None
    log: bool = False
    together: bool = False


class Plan(NamedTuple):
    """Everything that a study file says."""

    title: str
    subjects: list[Subject]
    contenders: list[Contender]
    seeds: list[int]
    time_limit: float
    sample: int | None
    scores: list[str]
    figures: list[Figure]


def read_plan(path: Path, plugins: list[str], small: bool, method: str = DEFAULT_METHOD) -> Plan:
    """The study in a TOML file; for any other path, one that compares the methods on the networks there."""
    if not path.exists():
        raise MissingFileError(f"{path}: no such file or folder")
    is_toml = path.suffix.lower() == ".toml"
    table = _parsed(path) if is_toml else {"networks": [{"path": str(path)}], "seeds": [1, 2, 3]}
    fields, folder = Fields(table, str(path), KEYS), path.parent if is_toml else Path()
    subjects = [
        one for part in fields.tables("networks", _networks.KEYS) for one in _networks.subjects_of(part, folder, small)
    ]
    if not subjects:
        raise fields.error("a study needs at least one [[networks]] table")
    seeds, scores = fields.many("seeds", int, [1], least=0), fields.among("scores", NUMBERS, USUAL_SCORES)
    figures = [_figure(part, number) for number, part in enumerate(fields.tables("figures", FIGURE_KEYS), 1)]
    return Plan(
        fields.one("title", str, path.resolve().stem),
        _told_apart(subjects),
        _all_contenders(fields, folder, plugins, method),
        list(dict.fromkeys(seeds[:1] if small else seeds)),
        fields.one("time_limit", float, TIME_LIMIT, least=0.001),
        fields.one("sample", int, least=2),
        scores,
        figures or [Figure("scores", "network", scores)],
    )


def _parsed(path: Path) -> dict[str, Any]:
    source = open_source(path)
    try:
        return tomllib.loads(source.text.decode())
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise source.error(f"not valid TOML: {error}") from None


def _told_apart(subjects: list[Subject]) -> list[Subject]:
    """Each network once. Files of one name in different folders are called by their folders too."""
    distinct = list({repr(subject): subject for subject in subjects}.values())
    uses = Counter(subject.name for subject in distinct if subject.path)
    return [
        dataclasses.replace(one, name=f"{Path(one.path).parent.name}/{one.name}")
        if one.path and uses[one.name] > 1
        else one
        for one in distinct
    ]


def _all_contenders(fields: Fields, folder: Path, plugins: list[str], method: str) -> list[Contender]:
    threads = fields.one("threads", int, 1, least=1)
    listed = [_contenders.contender_of(part, folder, threads) for part in fields.tables("contenders", _contenders.KEYS)]
    usual = [method] if plugins else reversed(METHODS)
    contenders = listed or [Contender(name, threads, method=name) for name in usual]
    for plugin in plugins:
        anchored = _contenders.anchored(plugin, Path())
        contenders.append(Contender(f"{method} + {plugin}", threads, method=method, plugins=[anchored]))
    name, uses = Counter(contender.name for contender in contenders).most_common(1)[0]
    if uses > 1:
        raise fields.error(f"{uses} contenders are called {name!r}; give each its own name")
    return contenders


def _figure(fields: Fields, number: int) -> Figure:
    name, x, panels = fields.one("name", str, f"figure-{number}"), fields.one("x", str), fields.one("panels", str)
    if not re.fullmatch(r"\w[\w.-]*", name):
        raise fields.error(f"a figure's name is that of its file, so it has letters, digits, - and _; not {name!r}")
    fields.among("x", ("network", *NUMBERS))
    fields.among("panels", ("contender", *NUMBERS))
    switches = (fields.one(key, bool, False) for key in ("log", "together"))
    return Figure(name, x or "network", fields.among("y", NUMBERS, USUAL_SCORES), panels, *switches)
