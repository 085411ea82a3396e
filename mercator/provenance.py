"""The record of how a map was made, which is saved with it and which every analysis replays.

    file --Layout--> Network --thinning--> Network --recipe--> Embedding

The record is data. It names plugins, and never holds anything that would have to be imported to read it.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, NamedTuple


@dataclass(frozen=True, kw_only=True)
class Layout:
    """Where the links are in an input. The fields are options of `read`, and None leaves one to the input."""

    format: str | None = None
    columns: tuple[int | str, ...] | None = None
    header: bool | None = None
    delimiter: str | None = None
    encoding: str | None = None
    member: str | None = None
    weights: bool | int | str | None = None
    """False if the links have none."""
    decimal: str | None = None
    layer: str | None = None

    def options(self) -> dict[str, Any]:
        """The fields that are set, as keyword arguments of `read`."""
        values = {option.name: getattr(self, option.name) for option in fields(self)}
        return {name: value for name, value in values.items() if value is not None}

    def only(self, names: Iterable[str]) -> "Layout":
        """The layout with all other fields unset."""
        options = self.options()
        return Layout(**{name: options[name] for name in names if name in options})


RULES = ("threshold", "backbone", "heaviest", "lightest")  # in the order in which they act


class Cut(NamedTuple):
    """One step of thinning a weighted network."""

    rule: str
    """An option of `read`, "threshold" or "backbone"; or "heaviest" or "lightest", for the links up to a weight."""
    level: float


class Fingerprint(NamedTuple):
    """Tells one set of links from another, whatever the order of the nodes and of the links."""

    links: int
    digest: str


@dataclass(frozen=True, kw_only=True)
class SavedRecipe:
    """The options of `embed` that fitted a map, apart from the seed, the dimension and the kind, which it shows."""

    method: str
    plugins: tuple[str, ...] = ()
    """The names of the plugins that the user added to the method."""
    beta: float | None = None
    """The beta that the user gave; None if it was inferred."""
    all_beta: bool = True
    numeric_mu: bool = True
    post_kappa: bool = True
    effort: float = 1.0
    components: str = "largest"
    weighted: bool | str | None = None
    """True or "distance", if the map used the weights."""
    hold: float | None = None
    """For a layer that `embed_layers` held to the joint map, the strength of that hold in links."""


@dataclass(frozen=True, kw_only=True)
class Provenance:
    """How a map was made. A Network carries the fields up to `unthinned`, and `embed` adds the rest."""

    input: Path | None = None
    """The file of the network. The path is absolute if we may look for the file there, and otherwise only a name."""
    layout: Layout = field(default_factory=Layout)
    """All that was decided in reading it, by the user or from the evidence."""
    chosen: tuple[str, ...] = ()
    """The fields of the layout that the user gave."""
    thinning: tuple[Cut, ...] = ()
    unthinned: Fingerprint | None = None
    """Of the links before they were thinned, if they were."""
    embedded: Fingerprint | None = None
    """Of the links among the nodes of the map."""
    dropped: tuple[int, ...] = ()
    """The hashes of a few links that thinning dropped, which tell a changed input from its thinned form."""
    recipe: SavedRecipe | None = None
    """None for a map that was not fitted, such as a planted or a renormalised one."""
    added: tuple[str, ...] = ()
    """The names, as text, of the nodes that `extend` has placed since the fit."""
