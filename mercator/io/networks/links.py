"""What every reader hands over, and how that becomes a Network."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mercator.common.types import Ints
from mercator.names import canonical_order, composed
from mercator.network import Network


@dataclass
class Links:
    """Nodes and links as the input has them."""

    names: list[Any]
    pairs: Ints
    directed: bool = False
    weighted: int = 0
    """How many links carry a weight or other data."""

    def network(self, sort: bool) -> Network:
        """The simple network. With `sort`, its nodes are in an order that does not depend on the input's."""
        names, pairs = self.names, self.pairs.reshape(-1, 2)
        if sort:
            texts = list(map(str, names))
            if not "".join(texts).isascii():  # the second half settles ties between two forms of one name
                texts = [f"{composed(text)}\0{int(composed(text) != text)}" for text in texts]
            order = canonical_order(texts)
            names, pairs = [names[i] for i in order], np.argsort(order).astype(np.int32)[pairs]
        network = Network(names, pairs)
        dropped = {"directions": len(pairs) * self.directed, "weights or other link data": self.weighted}
        network.ignored = {what: count for what, count in dropped.items() if count} | network.ignored
        return network


def numbered(pairs: Iterable[Sequence[Any]], nodes: Iterable[Any] = ()) -> Links:
    """Links from pairs of names. `nodes` come first, in their order, and may have no link."""
    index = {name: i for i, name in enumerate(dict.fromkeys(nodes))}
    ends = [index.setdefault(name, len(index)) for pair in pairs for name in (pair[0], pair[1])]
    return Links(list(index), np.array(ends, np.int32).reshape(-1, 2))


def first_unique(*candidates: Sequence[Any] | None) -> list[Any]:
    """The first of the candidate lists that gives every node a name of its own; failing that, the last."""
    for names in candidates[:-1]:
        if names is not None and all(name is not None and name != "" and name == name for name in names):
            try:
                if len(set(names)) == len(names):
                    return list(names)
            except TypeError:  # unhashable labels
                continue
    return list(candidates[-1] or [])
