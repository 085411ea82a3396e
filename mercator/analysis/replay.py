"""Replaying a map's provenance: every analysis and command gets the map's network here."""

import io
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mercator.common import journal
from mercator.derived import changed
from mercator.embedding import Embedding, weighting_of
from mercator.errors import InputError
from mercator.fingerprint import fingerprint, has_dropped_links
from mercator.io.maps.loading import EmbeddingLike, as_embedding, load
from mercator.io.networks.links import prefixed
from mercator.io.networks.reading import NetworkLike, checked_layout, read_unthinned, read_with_weights
from mercator.io.networks.weights import NEAREST, thinned, thinning_of, warn_about_weights
from mercator.io.own_output import MAP_ENDINGS
from mercator.io.source import is_file, open_content, path_of
from mercator.names import NameIndex
from mercator.network import Network
from mercator.provenance import RULES, Cut, Fingerprint, Layout, Provenance

FAR_MORE = 2  # a reading that finds this many times as many of a map's nodes as another has the right columns
ABOUT_AS_MANY = 0.8  # the least share of an input's links that a changed copy of it is taken to have


def map_first(embedding: EmbeddingLike, source: NetworkLike | None) -> tuple[Embedding, NetworkLike | None]:
    """The map and the source of its network, in whichever order they were given."""
    pair: tuple[Any, Any] = (source, embedding) if is_swapped(embedding, source) else (embedding, source)
    return as_embedding(pair[0]), pair[1]


def is_swapped(first: Any, second: Any) -> bool:
    """Whether these are a network and then a map. Where both could be maps, as exports can, the order stands."""
    if second is None or _is_plainly_a_map(first):
        return False
    if _is_plainly_a_map(second):
        return True
    if is_file(first) and not _is_regular_file(first):  # a stream could not be read a second time
        return False
    return not _opens_as_a_map(first) and _opens_as_a_map(second)


def _is_plainly_a_map(argument: Any) -> bool:
    path = path_of(argument)
    return isinstance(argument, Embedding) if path is None else path.suffix in MAP_ENDINGS


def _is_regular_file(argument: Any) -> bool:
    path = path_of(argument)
    return path is not None and os.path.isfile(path)


def _opens_as_a_map(argument: Any) -> bool:
    if not _is_regular_file(argument):
        return False
    try:
        with journal.withholding():
            load(argument)
    except InputError:
        return False
    return True


def map_and_network(
    embedding: EmbeddingLike, source: NetworkLike | None = None, **reading: Any
) -> tuple[Embedding, Network]:
    """The map, and its network on exactly the map's nodes, in the map's order.

    Without a `source`, the network is the one that the map holds, or else the file that its provenance names.
    `reading` are options of `read`, which take the place of the recorded ones.
    """
    embedding, source = map_first(embedding, source)
    if source is None and embedding.network is not None:
        journal.warn_unused(reading, "the map holds its links")
        return embedding, embedding.network
    whole = read_as_recorded(embedding, source, **reading)
    return embedding, on_nodes_of(embedding, whole)


def with_network_if_any(embedding: EmbeddingLike, source: NetworkLike | None = None, **reading: Any) -> Embedding:
    """The map with its network, for a use that can do without the links unless a `source` is given."""
    embedding, source = map_first(embedding, source)
    if source is None and embedding.network is None and not recorded_input(embedding):
        journal.warn_unused(reading, "there is no network to read")
        return embedding
    try:
        network = map_and_network(embedding, source, **reading)[1]
    except InputError as error:
        if source is not None:
            raise
        journal.warn(f"the map's network is left out: {error}")
        return embedding
    return embedding if network is embedding.network else changed(embedding, network=network)


def network_or_that_of_a_map(source: NetworkLike | Embedding, **reading: Any) -> Network:
    """The network in the source; or, if the source is a map or a ``.inf_coord`` file, the map's network."""
    path = path_of(source)
    if path is not None and path.suffix == ".inf_coord":
        source = as_embedding(path)
    if not isinstance(source, Embedding):
        return read_with_weights(source, **reading)
    network = read_as_recorded(source, source.network, True, **reading)
    warn_if_weak_links_are_unknown(source, network)
    return network


def recorded_input(embedding: Embedding) -> Path | None:
    """The file that the map was made from, if it is where the map's provenance says."""
    path = embedding.provenance.input if embedding.provenance else None
    return path if path is not None and path.is_absolute() and path.is_file() else None


def required_input(embedding: Embedding) -> Path:
    """The same, or an error that asks for the network."""
    if path := recorded_input(embedding):
        return path
    if embedding.provenance is None or embedding.provenance.input is None:
        raise InputError("a saved embedding holds no links, and this one names no file of them: pass its network too")
    raise InputError(
        f"a saved embedding holds no links, and its network, {embedding.provenance.input.name!r}, "
        "is not beside it or below it: pass its network too"
    )


class _Reading(NamedTuple):
    """One way of reading the source, with what was to be said about it."""

    network: Network
    messages: journal.Withheld


def read_as_recorded(
    embedding: Embedding,
    source: NetworkLike | None,
    minds_weights: bool = False,
    *,
    grown: bool = False,
    kind: str | None = None,
    backbone: float | str | None = None,
    threshold: float | None = None,
    **layout_options: Any,
) -> Network:
    """The whole of a network, read and thinned as the map's was. A warning says how it differs, if it does.

    With `grown`, the source is expected to have more links than the map's input had. With `minds_weights`, the caller
    says what becomes of the weights.
    """
    if kind not in (None, embedding.kind):
        raise InputError(f"the embedding is {embedding.kind}, so its network cannot be {kind}")
    source = required_input(embedding) if source is None else source
    layout = checked_layout(**layout_options)
    thinning = thinning_of(backbone, threshold)
    provenance = _provenance(embedding)
    uses_weights = minds_weights or bool(thinning or embedding.thinning or weighting_of(embedding))

    def reading(source: NetworkLike, defaults: Layout) -> _Reading:
        with journal.withholding() as messages:
            network = read_unthinned(source, embedding.kind, layout, uses_weights, defaults)
            network = named_like(embedding, network)
            network = thinned(network, _overridden(_cuts_to_replay(embedding, network, grown), thinning))
            if not uses_weights and not isinstance(source, Network):
                warn_about_weights(network)
        return _Reading(network, messages)

    if isinstance(source, Network) or not provenance.layout.options():
        chosen = reading(source, Layout())
    else:
        reopened = reopener(source)
        chosen = _best_reading(embedding, lambda defaults: reading(reopened(), defaults))
    chosen.messages.give()
    _warn_about_differences(embedding, chosen.network, grown)
    return chosen.network


def _best_reading(embedding: Embedding, reading: Callable[[Layout], _Reading]) -> _Reading:
    """The first way of reading that gives the map's links, or else the first that finds nearly the most of its nodes.

    The source may be the map's input, changed or not, or the same network in another form, such as an export. The ways
    are therefore: with the options that the user gave, with all that was then decided, and with nothing.
    """
    provenance = _provenance(embedding)
    ways: list[_Reading] = []
    errors: list[InputError] = []
    for layout in dict.fromkeys([provenance.layout.only(provenance.chosen), provenance.layout, Layout()]):
        try:
            way = reading(layout)
        except InputError as error:
            errors.append(error)
            continue
        is_as_recorded = not ways and way.network._provenance.layout == provenance.layout
        if is_as_recorded or _has_the_maps_links(embedding, way.network):
            return way
        if errors and not ways:
            way.messages.warnings.append(
                f"the network cannot be read as the map's was ({errors[0]}), so it is read anew"
            )
        ways.append(way)
    if not ways:
        raise errors[0]
    known_nodes = [np.sum(_places(embedding, way.network) >= 0) for way in ways]
    return next(way for way, count in zip(ways, known_nodes, strict=True) if FAR_MORE * count >= max(known_nodes))


def reopener(source: Any) -> Callable[[], NetworkLike]:
    """A function that gives the source again at each call, even if it is a stream, a pipe or an iterator."""
    path = path_of(source)
    if not is_file(source) or (path is not None and path.is_file()):
        whole = list(source) if isinstance(source, Iterator) else source
        return lambda: whole
    if path is not None:
        data: Any = open_content(path).data
    else:
        data = (getattr(sys.stdin, "buffer", sys.stdin) if source == "-" else source).read()

    def reopened() -> Any:
        stream: Any = io.StringIO(data) if isinstance(data, str) else io.BytesIO(data)
        stream.name = "standard input" if source == "-" else path or getattr(source, "name", None)
        return stream

    return reopened


def _cuts_to_replay(embedding: Embedding, network: Network, grown: bool) -> Sequence[tuple[str, Any]]:
    """How the map's network was thinned, as far as this network still needs it."""
    if network.weights is None or network.thinning or not embedding.thinning:
        return []
    provenance = embedding.provenance
    if provenance is None or provenance.embedded is None:
        return _cuts_of_an_old_map(embedding, network, grown)
    shared = _shared_part(embedding, network)
    has_the_kept_links = 2 * shared.n_links >= provenance.embedded.links
    if not provenance.dropped or has_dropped_links(shared, provenance) or not has_the_kept_links:
        if grown:  # the links of new nodes are cut at the weight where those of the old ones were
            return provenance.thinning
        return [(rule, "auto" if rule in NEAREST else level) for rule, level in provenance.thinning]
    # This is the thinned network, perhaps changed. A second backbone would cut deeper; a second threshold does not.
    if fingerprint(shared) != provenance.embedded and "backbone" in embedding.thinning:
        journal.warn("the network lacks the links that the map's backbone dropped, so it is not thinned again")
    repeatable = ("threshold", *NEAREST) if grown else ("threshold",)
    return [cut for cut in provenance.thinning if cut.rule in repeatable]


def _cuts_of_an_old_map(embedding: Embedding, network: Network, grown: bool) -> list[Cut]:
    """A map from an earlier release knows only the levels, and how many links there were."""
    links_then = embedding.thinning.get("of_links", 0)
    if grown or network.n_links == links_then:
        return [Cut(rule, embedding.thinning[rule]) for rule in RULES if rule in embedding.thinning]
    if network.n_links >= ABOUT_AS_MANY * links_then:
        journal.warn(
            f"the map was made by thinning {links_then:,.0f} links, and this network has {network.n_links:,}, "
            "so it is not thinned alike; see `backbone=` and `threshold=`"
        )
    return []


def _overridden(cuts: Sequence[tuple[str, Any]], chosen: dict[str, Any]) -> list[tuple[str, Any]]:
    """The recorded cuts, with any level that the user has chosen in the place of that rule's."""
    if not chosen:
        return list(cuts)
    levels = dict(cuts) | chosen
    return [(rule, levels[rule]) for rule in RULES if rule in levels]


def _provenance(embedding: Embedding) -> Provenance:
    return embedding.provenance or Provenance()


def _places(embedding: Embedding, network: Network) -> np.ndarray:
    """For each node of the network, its index in the map, or -1."""
    return NameIndex(embedding.names).find(network.names)


def _has_the_maps_links(embedding: Embedding, network: Network) -> bool:
    return fingerprint(_shared_part(embedding, network)) == _provenance(embedding).embedded


def _shared_part(embedding: Embedding, network: Network) -> Network:
    """The network among those of its nodes that are in the map."""
    return network.subnetwork(_places(embedding, network) >= 0)


def _warn_about_differences(embedding: Embedding, network: Network, grown: bool) -> None:
    shared, provenance = _shared_part(embedding, network), _provenance(embedding)
    if not shared.n_nodes:
        return  # whatever needs the network refuses it
    _warn_about_absent_nodes(embedding, network)
    if provenance.embedded is None:
        return
    links, input_links = fingerprint(shared), network._provenance.unthinned
    if links != provenance.embedded:
        cause = ""
        if embedding.thinning and network.weights is None:
            cause = "; that one was thinned by its weights, and this has none"
        elif embedding.thinning and input_links == provenance.unthinned:
            cause = "; the input has the same links, but its weights or its thinning differ"
        change = _change(provenance.embedded, links)
        journal.warn(f"this is not the network that the map was made from: among the map's nodes, {change}{cause}")
    elif provenance.unthinned and input_links and input_links not in (provenance.unthinned, links) and not grown:
        change = _change(provenance.unthinned, input_links)
        journal.warn(f"the input is not the one that the map was made from: {change}; thinning leaves the same links")


def _change(then: Fingerprint, now: Fingerprint) -> str:
    if now.links == then.links:
        return f"it has as many links, {now.links:,}, but not the same ones"
    more_or_fewer = "more" if now.links > then.links else "fewer"
    return f"it has {now.links:,} links where that had {then.links:,} ({abs(now.links - then.links):,} {more_or_fewer})"


def warn_if_weak_links_are_unknown(embedding: Embedding, network: Network) -> None:
    """For an analysis that must not take a link which thinning dropped for an absent one."""
    if embedding.provenance and embedding.provenance.dropped and not len(network._weak_links):
        journal.warn(
            "the map's network was thinned, and the links that were dropped are not at hand, "
            "so some may be listed; pass the whole input as the network"
        )


def named_like(embedding: Embedding, network: Network) -> Network:
    """The network with the prefixes L and R if the map has them. A part of a network may not have needed them."""
    if network.side is None or not has_prefixes(embedding) or not set(embedding.names).isdisjoint(network.names):
        return network
    return network._renamed(prefixed(network.names, network.side), np.arange(network.n_nodes))


def has_prefixes(nodes: Embedding | Network) -> bool:
    """Whether the names are those that `read` gives to two sides which share some."""
    return nodes.side is not None and nodes.names == prefixed((str(name)[1:] for name in nodes.names), nodes.side)


def on_nodes_of(embedding: Embedding, network: Network) -> Network:
    """The links of `network` among the map's nodes, which are matched by name."""
    if network.names == embedding.names and np.array_equal(network.side, embedding.side):  # type: ignore[arg-type]
        return network
    places = _places(embedding, network)
    result = network._renamed(embedding.names, places, embedding.side)
    if not result.n_links:
        raise InputError(
            f"no link of the network joins two nodes of the embedding, whose names are like {embedding.names[0]!r}"
        )
    outside = [network.names[i] for i in np.flatnonzero(places < 0).tolist()]
    if unexpected := int(np.sum(NameIndex(embedding.omitted).find(outside) < 0)):
        journal.warn(f"{unexpected:,} nodes of the network are not in the embedding, and are left out with their links")
    return result


def _warn_about_absent_nodes(embedding: Embedding, network: Network) -> None:
    """Say so if the map has nodes that the network lacks, as it would if the two did not belong together."""
    if network.names == embedding.names:
        return
    absent = np.flatnonzero(NameIndex(network.names).find(embedding.names) < 0)
    if len(absent):
        journal.warn(
            f"the network lacks {len(absent):,} of the embedding's {len(embedding):,} nodes, "
            f"such as {embedding.names[absent[0]]!r}"
        )
