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
TIME_LIMIT = 3600.0  # seconds for each run
SEEDS_WITHOUT_FILE = (1, 2, 3)  # enough for a deviation, in a study that has no file to give its seeds


class Figure(NamedTuple):
    """Each of `y` against `x`, with a column of axes for each value of `panels`."""

    name: str
    x: str
    y: list[str]
    panels: str | None = None
    log: bool = False
    together: bool = False

    @property
    def file_name(self) -> str:
        return f"{self.name}.png"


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
    named_columns: list[str]
    """The numeric columns that the file itself names, for the summary or for a figure."""


def read_plan(path: Path, plugins: list[str], small: bool, method: str = DEFAULT_METHOD) -> Plan:
    """The study in a TOML file; for any other path, one that compares the methods on the networks there."""
    if not path.exists():
        raise MissingFileError(f"{path}: no such file or folder")
    if path.suffix.lower() == ".toml":
        table = _parsed(path)
        folder = path.parent
    else:
        table = {"networks": [{"path": str(path)}], "seeds": list(SEEDS_WITHOUT_FILE)}
        folder = Path()
    fields = Fields(table, str(path), KEYS)

    subjects = []
    for network_fields in fields.tables("networks", _networks.KEYS):
        subjects += _networks.subjects_of(network_fields, folder, small)
    if not subjects:
        raise fields.error("a study needs at least one [[networks]] table")
    seeds = list(dict.fromkeys(fields.values("seeds", int, [1], least=0)))
    scores = fields.choices("scores", NUMBERS, USUAL_SCORES)
    return Plan(
        title=fields.value("title", str, path.resolve().stem),
        subjects=_told_apart(subjects),
        contenders=_all_contenders(fields, folder, plugins, method),
        seeds=seeds[:1] if small else seeds,
        time_limit=fields.value("time_limit", float, TIME_LIMIT, least=0.001),
        sample=fields.value("sample", int, least=2),
        scores=scores,
        figures=_figures(fields) or [Figure("scores", "network", scores)],
        named_columns=_named_columns(fields),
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
    renamed = []
    for subject in distinct:
        if subject.path and uses[subject.name] > 1:
            subject = dataclasses.replace(subject, name=f"{Path(subject.path).parent.name}/{subject.name}")
        renamed.append(subject)
    return renamed


def _all_contenders(fields: Fields, folder: Path, plugins: list[str], method: str) -> list[Contender]:
    """The file's contenders, or else the usual ones; and then `method` with each of `plugins`."""
    threads = fields.value("threads", int, 1, least=1)
    tables = fields.tables("contenders", _contenders.KEYS)
    if tables:
        contenders = [_contenders.contender_of(table, folder, threads) for table in tables]
    elif plugins:
        contenders = [Contender(method, threads, method=method)]
    else:
        contenders = [Contender(name, threads, method=name) for name in reversed(METHODS)]
    for plugin in plugins:
        anchored = _contenders.anchored(plugin, Path())
        contenders.append(Contender(f"{method} + {plugin}", threads, method=method, plugins=[anchored]))

    for name, uses in Counter(contender.name for contender in contenders).items():
        if uses > 1:
            raise fields.error(f"{uses} contenders are called {name!r}; give each its own name")
    return contenders


def _figures(fields: Fields) -> list[Figure]:
    tables = fields.tables("figures", FIGURE_KEYS)
    figures = [_figure(table, number) for number, table in enumerate(tables, start=1)]
    for name, uses in Counter(figure.name for figure in figures).items():
        if uses > 1:
            fields.warn(f"{uses} figures are called {name!r}, so only the last is kept; give each its own name")
    return figures


def _figure(fields: Fields, number: int) -> Figure:
    """The figure of one ``[[figures]]`` table."""
    name = fields.value("name", str, f"figure-{number}")
    if not re.fullmatch(r"\w[\w.-]*", name):
        raise fields.error(f"a figure's name is that of its file, so it has letters, digits, - and _; not {name!r}")
    figure = Figure(
        name,
        x=fields.choice("x", ("network", *NUMBERS), "network"),
        y=fields.choices("y", NUMBERS, USUAL_SCORES),
        panels=fields.choice("panels", ("contender", *NUMBERS)),
        log=fields.value("log", bool, False),
        together=fields.value("together", bool, False),
    )
    if figure.x == "network":
        for key, value in ("panels", figure.panels), ("together", figure.together):
            if value:
                fields.warn(f'{key} has no effect unless x is a column of numbers, such as "links"')
    elif figure.together and figure.panels not in (None, "contender"):
        fields.warn("panels has no effect, since together gives a panel to each contender")
    return figure


def _named_columns(fields: Fields) -> list[str]:
    names = fields.values("scores", str)
    for table in fields.tables("figures", FIGURE_KEYS):
        for key in "x", "y", "panels":
            names += table.values(key, str)
    return [name for name in dict.fromkeys(names) if name in NUMBERS]
