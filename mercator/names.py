"""Looking nodes up by name."""

import unicodedata
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from mercator.common.types import Ints
from mercator.errors import InputError, UnknownNodeError
from mercator.kernels.text import decimal_keys


def composed(name: Hashable) -> str:
    """A name as text, with each accented letter in one form, however the system that saved it spells that."""
    return unicodedata.normalize("NFC", str(name))


def look_alikes(texts: Sequence[str]) -> list[tuple[str, str]]:
    """Pairs of names that differ only in letter case, in Unicode form or by a final full stop."""
    if "".join(texts).encode(errors="replace").isdigit():  # plain numbers have none
        return []
    first_spelling: dict[str, str] = {}
    pairs = []
    for text in texts:
        folded = unicodedata.normalize("NFKC", text).casefold().rstrip(".")
        earlier = first_spelling.setdefault(folded, text)
        if earlier != text:
            pairs.append((earlier, text))
    return pairs


class NameIndex:
    """Finds a name as it is, and failing that as text, so that 7 from a graph meets "7" from a file."""

    _owner = "embedding"  # what an error calls the holder of the names

    def __init__(self, names: Sequence[Hashable], owner: str = _owner) -> None:
        self._names = names
        self._owner = owner
        self._exact = {name: i for i, name in enumerate(names)}

    @cached_property
    def _by_text(self) -> dict[str, int]:
        return {composed(name): i for i, name in enumerate(self._names)}

    def find(self, names: Iterable[Hashable]) -> Ints:
        """The index of each name, or -1."""
        exact = self._exact
        return np.array(
            [exact[name] if name in exact else self._by_text.get(composed(name), -1) for name in names], np.intp
        )

    def require(self, names: Sequence[Hashable]) -> Ints:
        """The index of each name, all of which must be known."""
        indices = self.find(names)
        if (indices < 0).any():
            first_unknown = names[int(np.argmin(indices))]
            raise UnknownNodeError(f"the {self._owner} has no node called {first_unknown!r}")
        return indices

    def require_pairs(self, pairs: Iterable[Any]) -> tuple[Ints, Ints]:
        """The indices of the first names of the pairs, and of the second."""
        rows = list(pairs)
        if any(isinstance(row, str) or not hasattr(row, "__len__") or len(row) != 2 for row in rows):
            raise InputError('give a list of pairs of names, such as [("a", "b")]')
        ends = self.require([name for row in rows for name in row])
        return ends[0::2], ends[1::2]


def canonical_order(texts: list[str]) -> Ints:
    """Indices that sort names by length in bytes and then by their bytes, as the original program does."""
    if (keys := decimal_keys(texts)) is not None:  # the usual case
        return np.argsort(keys, kind="stable")
    if "".join(texts).isascii():
        sizes = list(map(len, texts))
    else:
        sizes = [len(text.encode(errors="surrogatepass")) for text in texts]
    order = sorted(range(len(texts)), key=texts.__getitem__)
    order.sort(key=sizes.__getitem__)  # stable, so names of one size stay in order
    return np.array(order, np.intp)


def picked(items: list[Any], places: Ints) -> list[Any]:
    """The items at these places."""
    return np.fromiter(items, object, len(items))[places].tolist()
