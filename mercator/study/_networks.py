"""A study's networks: how the file names them, and how a run gets one."""

import glob
import itertools
import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from mercator.analysis.generate import generate
from mercator.analysis.links.hide_links import hide_links
from mercator.embedding import Embedding
from mercator.io.maps.loading import load
from mercator.io.networks.reading import read
from mercator.network import Network
from mercator.study._fields import Fields

GRID = {"nodes": (int, 1000, 2), "degree": (float, 10, 0.1), "gamma": (float, 2.5, 1.1), "beta": (float, 2, 0.01)}
READING = ("format", "columns", "header", "delimiter", "encoding", "member", "weights", "backbone", "threshold")
KEYS = ("path", *READING, *GRID, "dimension", "replicas", "hide")
NOT_A_NETWORK = re.compile(
    r"^\.|^readme|^licen[cs]e|\.(inf_\w+|obs_vstat|truth|hidden|nodes\.csv|md|toml|py|png|html)$"
)
SMALL_NODES = (300, 600)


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


def subjects_of(fields: Fields, folder: Path, small: bool) -> Iterator[Subject]:
    """The networks of one ``[[networks]]`` table, whose paths start from `folder`."""
    hide = fields.one("hide", float, 0.0, least=0)
    if hide >= 1:
        raise fields.error(f"hide is a share of the links, below 1; not {hide!r}")
    ending, paths = f", {100 * hide:g}% hidden" if hide else "", fields.many("path", str)
    for key in fields.table.keys() & ({*GRID, "dimension", "replicas"} if paths else {"path", *READING}):
        raise fields.error(f"{key} does not suit {'a file' if paths else 'a planted network; give a path'}")
    reading = {key: fields.table[key] for key in READING if key in fields.table}
    for pattern in paths:
        for path in _files(fields, folder, pattern):
            truth = path.with_suffix(".truth")
            known = str(truth) if truth.is_file() else None
            yield Subject(path.name + ending, 1, str(path), known, reading, None, hide)
    if paths:
        return
    grid = {key: fields.many(key, kind, [default], least) for key, (kind, default, least) in GRID.items()}
    replicas = fields.one("replicas", int, 1, least=1)
    if small:
        grid, replicas = {key: sorted({min(axis), max(axis)}) for key, axis in grid.items()}, 1
        grid["nodes"] = list(map(min, grid["nodes"], SMALL_NODES))
    dimensions = fields.many("dimension", int, [1], least=1)
    for dimension, *point, replica in itertools.product(dimensions, *grid.values(), range(1, replicas + 1)):
        model = dict(zip(GRID, point, strict=True)) | ({"dimension": dimension} if dimension > 1 else {})
        model["beta"] *= 1 if "beta" in fields.table else dimension
        name = "N={nodes:d} k={degree:g} γ={gamma:g} β={beta:g}".format(**model) + f" D={dimension}" * (dimension > 1)
        yield Subject(name + ending, replica, planted=model, hide=hide)


def _files(fields: Fields, folder: Path, pattern: str) -> list[Path]:
    path = (folder / pattern).absolute()
    if path.is_file():
        return [path]
    matches = path.iterdir() if path.is_dir() else (folder / name for name in glob.glob(pattern, root_dir=folder))
    found = sorted(one.absolute() for one in matches if one.is_file() and not NOT_A_NETWORK.search(one.name.lower()))
    if not found:
        raise fields.error(f"there is no network at {str(folder / pattern)!r}")
    return found


def prepare(subject: Subject, paths: dict[str, str]) -> tuple[Network, Network | None, Embedding | None]:
    """The largest component without its hidden links; those links; and the true coordinates."""
    seed, truth = zlib.crc32(repr((subject.planted, subject.replica)).encode()), None
    if (model := subject.planted) is not None:
        shape = {
            "mean_degree": model["degree"],
            "gamma": model["gamma"],
            "beta": model["beta"],
            "dimension": model.get("dimension", 1),
        }
        network, truth = generate(int(model["nodes"]), seed=seed, **shape)  # type: ignore[arg-type]
    else:
        network = read(paths[str(subject.path)], **subject.reading)
        truth = load(paths[subject.truth]) if subject.truth else None
    network = network.largest_component()
    if not subject.hide:
        return network, None, truth
    kept, hidden = hide_links(network, subject.hide, np.random.default_rng(seed))
    return kept, Network(network.names, hidden) if len(hidden) else None, truth
