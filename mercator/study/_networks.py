"""A study's networks: how the file names them, and how a run gets one."""

import dataclasses
import glob
import itertools
import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mercator.analysis.generate import generate
from mercator.analysis.links.hide_links import hide_links
from mercator.embedding import Embedding
from mercator.io.maps.loading import load
from mercator.io.networks.reading import read
from mercator.network import Network
from mercator.provenance import Layout
from mercator.study._fields import Fields


class Axis(NamedTuple):
    """A parameter of planted networks, for which a study may list several values."""

    of_type: type
    default: float
    least: float


GRID = {
    "nodes": Axis(int, default=1000, least=2),
    "degree": Axis(float, default=10, least=0.1),
    "gamma": Axis(float, default=2.5, least=1.1),
    "beta": Axis(float, default=2, least=0.01),  # the default is for the circle, and grows with the dimension
}
READING = (*(option.name for option in dataclasses.fields(Layout)), "backbone", "threshold")
OF_FILE = ("path", *READING)
OF_PLANTED = (*GRID, "dimension", "replicas")
KEYS = (*OF_FILE, *OF_PLANTED, "hide")
NOT_A_NETWORK = re.compile(
    r"^\.|^readme|^licen[cs]e|\.(inf_\w+|obs_vstat|truth|hidden|nodes\.csv|md|toml|py|png|html)$"
)
SMALL_NODES = (300, 600)  # in a quick trial, the limits on the smallest size and on the largest


@dataclass(frozen=True)
class Subject:
    """One network: a file, or the parameters of a planted one."""

    name: str
    replica: int = 1
    path: str | None = None
    truth: str | None = None
    reading: dict[str, Any] = field(default_factory=dict)
    planted: dict[str, float] | None = None
    hide: float = 0.0


def subjects_of(fields: Fields, folder: Path, small: bool) -> list[Subject]:
    """The networks of one ``[[networks]]`` table, whose paths start from `folder`."""
    hide = fields.value("hide", float, 0.0, least=0)
    if hide >= 1:
        raise fields.error(f"hide is a share of the links, below 1; not {hide!r}")
    if fields.values("path", str):
        fields.refuse(OF_PLANTED, "a file")
        subjects = _from_files(fields, folder)
    else:
        fields.refuse(OF_FILE, "a planted network; give a path")
        subjects = _planted(fields, small)
    ending = f", {100 * hide:g}% hidden" if hide else ""
    return [replace(subject, name=subject.name + ending, hide=hide) for subject in subjects]


def _from_files(fields: Fields, folder: Path) -> Iterator[Subject]:
    reading = {key: fields.table[key] for key in READING if key in fields.table}
    for pattern in fields.values("path", str):
        paths = _network_files(folder, pattern)
        if not paths:
            raise fields.error(f"there is no network at {str(folder / pattern)!r}")
        for path in paths:
            truth = path.with_suffix(".truth")
            yield Subject(path.name, path=str(path), truth=str(truth) if truth.is_file() else None, reading=reading)


def _network_files(folder: Path, pattern: str) -> list[Path]:
    """The file of this name; or those in the folder of this name, or that match the pattern, which may be networks."""
    path = (folder / pattern).absolute()
    if path.is_file():
        return [path]
    if path.is_dir():
        matches = list(path.iterdir())
    else:
        matches = [(folder / name).absolute() for name in glob.glob(pattern, root_dir=folder)]
    return sorted(match for match in matches if match.is_file() and not NOT_A_NETWORK.search(match.name.lower()))


def _planted(fields: Fields, small: bool) -> Iterator[Subject]:
    """The replicas at each combination of the parameters. A `small` study has one, at each extreme combination."""
    grid = {key: fields.values(key, axis.of_type, [axis.default], axis.least) for key, axis in GRID.items()}
    replicas = fields.value("replicas", int, 1, least=1)
    if small:
        replicas = 1
        grid = {key: sorted({min(values), max(values)}) for key, values in grid.items()}
        grid["nodes"] = [min(nodes, limit) for nodes, limit in zip(grid["nodes"], SMALL_NODES, strict=False)]

    for dimension in fields.values("dimension", int, [1], least=1):
        for combination in itertools.product(*grid.values()):
            model = dict(zip(GRID, combination, strict=True))
            if "beta" not in fields.table:
                model["beta"] *= dimension
            name = "N={nodes:d} k={degree:g} γ={gamma:g} β={beta:g}".format(**model)
            if dimension > 1:
                model["dimension"] = dimension
                name += f" D={dimension}"
            for replica in range(1, replicas + 1):
                yield Subject(name, replica, planted=model)


def prepare(subject: Subject, paths: dict[str, str]) -> tuple[Network, Network | None, Embedding | None]:
    """The largest component without its hidden links; those links; and the true coordinates.

    `paths` tells where each of the subject's files is on this machine.
    """
    # The seed depends on the subject alone, so that every contender and every seed of the study gets one network.
    seed = zlib.crc32(repr((subject.planted, subject.replica)).encode())
    truth: Embedding | None
    if subject.planted is not None:
        network, truth = generate(
            int(subject.planted["nodes"]),
            mean_degree=subject.planted["degree"],
            gamma=subject.planted["gamma"],
            beta=subject.planted["beta"],
            dimension=int(subject.planted.get("dimension", 1)),
            seed=seed,
        )
    else:
        network = read(paths[str(subject.path)], **subject.reading)
        truth = load(paths[subject.truth]) if subject.truth else None
    network = network.largest_component()
    if not subject.hide:
        return network, None, truth
    kept, hidden_links = hide_links(network, subject.hide, np.random.default_rng(seed))
    hidden = Network(network.names, hidden_links) if len(hidden_links) else None
    return kept, hidden, truth
