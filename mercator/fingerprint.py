"""A network's fingerprint. Saved maps hold it, so the way that it is computed must never change."""

import dataclasses
import unicodedata
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mercator.common.types import Ints
from mercator.model.kinds import kind_of
from mercator.network import LINKS_AT_ONCE, Network
from mercator.provenance import Fingerprint, Provenance, SavedRecipe

DROPPED_SAMPLE = 32  # how many of the links that thinning dropped a map remembers


def fingerprint(network: Network) -> Fingerprint:
    """The number of links, and the sum of a hash of each. Names count as text, so that 7 and "7" are one node."""
    total = sum(int(hashes.sum()) for hashes in _link_hashes(network, network.links))
    return Fingerprint(network.n_links, f"{total % 2**64:016x}")


def provenance_of(network: Network, recipe: SavedRecipe | None) -> Provenance:
    """The provenance of a map of exactly this network."""
    dropped = sorted(
        key for batch in _link_hashes(network, network._weak_links) for key in np.sort(batch)[:DROPPED_SAMPLE].tolist()
    )
    return dataclasses.replace(
        network._provenance,
        input=network.path,
        embedded=fingerprint(network),
        dropped=tuple(dropped[:DROPPED_SAMPLE]),
        recipe=recipe,
    )


def has_dropped_links(network: Network, provenance: Provenance) -> bool:
    """Whether the network has any of the sample of links that were dropped when a map's network was thinned."""
    sample = np.array([key % 2**64 for key in provenance.dropped], np.uint64)
    return any(np.isin(hashes, sample).any() for hashes in _link_hashes(network, network.links))


def _link_hashes(network: Network, links: Ints) -> Iterator[NDArray[np.uint64]]:
    """A hash of the names at the ends of each link, in batches."""
    keys = _name_keys(network.names if len(links) else [])
    for start in range(0, len(links), LINKS_AT_ONCE):
        first, second = keys[links[start : start + LINKS_AT_ONCE]].T
        if not kind_of(network).directed:
            first, second = np.minimum(first, second), np.maximum(first, second)
        yield _scrambled(first << np.uint64(32) | second)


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
