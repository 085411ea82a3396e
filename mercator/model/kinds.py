"""The three kinds of network. Code asks a `Kind` what it needs to know, and does not compare names."""

from dataclasses import dataclass
from typing import Any, Protocol

from mercator.common.options import one_of


@dataclass(frozen=True)
class Kind:
    """What the links of a network can be. Users, hooks and files see only its `name`."""

    name: str
    directed: bool = False
    """Whether a link from i to j is another one than a link from j to i."""
    sided: bool = False
    """Whether the nodes fall into two sides, with links only between them."""

    def __str__(self) -> str:
        return self.name

    @property
    def two_roles(self) -> bool:
        """Whether the two ends of a link play different roles, so that kappa has two columns. See `roles`."""
        return self.directed or self.sided

    @property
    def links_per_pair(self) -> int:
        """How many links can join two nodes."""
        return 2 if self.directed else 1


UNDIRECTED = Kind("undirected")
DIRECTED = Kind("directed", directed=True)
BIPARTITE = Kind("bipartite", sided=True)
KINDS = {kind.name: kind for kind in (UNDIRECTED, DIRECTED, BIPARTITE)}


class HasKind(Protocol):
    """A Network or an Embedding."""

    @property
    def kind(self) -> str: ...


def kind_named(name: Any) -> Kind:
    """The kind that a user or a file names, which must be one of the three."""
    return KINDS[one_of("kind", name, KINDS)]


def kind_of(subject: HasKind) -> Kind:
    """The kind of a network or of a map."""
    return KINDS[subject.kind]
