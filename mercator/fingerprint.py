"""A network's fingerprint. Saved maps hold it, so the way that it is computed must never change."""

import dataclasses
import unicodedata
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mercator.model.kinds import kind_of
from mercator.network import LINKS_AT_ONCE, Network
from mercator.provenance import Fingerprint, Provenance, SavedRecipe


def fingerprint(network: Network) -> Fingerprint:
    """The number of links, and the sum of a hash of each. Names count as text, so that 7 and "7" are one node."""
    keys = _name_keys(network.names)
    total = 0
    for start in range(0, network.n_links, LINKS_AT_ONCE):
        first, second = keys[network.links[start : start + LINKS_AT_ONCE]].T
        if not kind_of(network).directed:
            first, second = np.minimum(first, second), np.maximum(first, second)
        total += int(_scrambled(first << np.uint64(32) | second).sum())
    return Fingerprint(network.n_links, f"{total % 2**64:016x}")


def provenance_of(network: Network, recipe: SavedRecipe | None) -> Provenance:
    """The provenance of a map of exactly this network."""
    return dataclasses.replace(network._provenance, input=network.path, embedded=fingerprint(network), recipe=recipe)


def _name_keys(names: list[Any]) -> NDArray[np.uint64]:
    """The CRC-32 of each name's text, in Unicode's composed form."""
    texts = list(map(str, names))
    if "".join(texts).isascii():
        encoded: Any = map(str.encode, texts)
    else:
        encoded = (unicodedata.normalize("NFC", text).encode(errors="surrogatepass") for text in texts)
    return np.fromiter(map(zlib.crc32, encoded), np.uint64, len(texts))


def _scrambled(keys: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """The last step of SplitMix64, after which each bit depends on every bit of the key."""
    keys = (keys ^ keys >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    keys = (keys ^ keys >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return keys ^ keys >> np.uint64(31)
