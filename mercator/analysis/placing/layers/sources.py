"""From what a user gives as layers to a Network for each."""

import numbers
import re
from collections.abc import Hashable, Iterator, Mapping, ValuesView
from typing import Any

import numpy as np

from mercator.analysis.placing.layers.messages import LayerMessages
from mercator.analysis.replay import has_prefixes, reopener
from mercator.errors import InputError
from mercator.io.networks.links import as_name, prefixed
from mercator.io.networks.reading import checked_layout, layer_names, read_with_weights
from mercator.model.kinds import UNDIRECTED, Kind, kind_of
from mercator.network import Network

NUMBER = re.compile(r"-?\d+(\.\d+)?")


def separate_sources(layers: Any) -> dict[Hashable, Any] | None:
    """The source of each layer by its name; None if `layers` is one input that holds them all."""
    if isinstance(layers, Mapping):
        return dict(layers)
    is_stack = isinstance(layers, np.ndarray) and layers.ndim == 3
    is_list = isinstance(layers, list | tuple) and not any(map(_is_row, layers[:1]))
    return dict(enumerate(layers)) if is_stack or is_list else None


def _is_row(item: Any) -> bool:
    """Whether an item of a list is one link, and not a whole network."""
    if isinstance(item, np.ndarray):
        return item.ndim == 1
    return isinstance(item, list | tuple) and any(isinstance(cell, str | numbers.Number) for cell in item)


def listed(layers: Any) -> Any:
    """The layers, in a form that can be looked at twice, unless they are an open file."""
    is_generator = isinstance(layers, Iterator) and not hasattr(layers, "read")
    is_view = isinstance(layers, ValuesView)
    return list(layers) if is_generator or is_view else layers


def usual_kind(layers: Any) -> Kind:
    """The kind of the layers that are Networks already, which must agree."""
    sources = separate_sources(layers) or {}
    kinds = {kind_of(source) for source in sources.values() if isinstance(source, Network)}
    if len(kinds) > 1:
        names = " and ".join(sorted(kind.name for kind in kinds))
        raise InputError(f"the layers must be of one kind, and these are {names}; choose one with `kind=`")
    return kinds.pop() if kinds else UNDIRECTED


def read_layers(layers: Any, kind: Kind, reading: dict[str, Any], messages: LayerMessages) -> dict[Hashable, Network]:
    """Each layer's whole network. `reading` has options of `read`, of which `layer` may be a list."""
    options = {name: value for name, value in reading.items() if name != "layer"}
    wanted = reading.get("layer")
    sources = separate_sources(layers)
    if sources is None:
        reopened = reopener(layers)
        names = _names_in(reopened(), kind, options) if wanted is None else _chosen_names(wanted)
        inputs = {name: (reopened(), name) for name in names}
    elif _is_several(wanted):
        raise InputError("a list for `layer=` chooses among the layers of one table, and here each has its own input")
    else:
        inputs = {name: (source, wanted) for name, source in sources.items()}
    if len(inputs) < 2:
        raise InputError(f"a comparison needs at least two layers, and there are {len(inputs)}; `embed` maps one")

    networks = {}
    for name, (source, layer) in inputs.items():
        with messages.about(name):
            networks[name] = read_with_weights(source, kind.name, layer=layer, **options)
            if networks[name].n_links == 0:
                raise InputError("there is no link between two different nodes to embed")
    return _named_alike(networks)


def _is_several(layer: Any) -> bool:
    return np.iterable(layer) and not isinstance(layer, str)


def _chosen_names(layer: Any) -> list[Any]:
    return list(map(as_name, layer if _is_several(layer) else [layer]))


def _names_in(table: Any, kind: Kind, options: dict[str, Any]) -> list[Any]:
    """The layers of one input: by value if all are numbers, and otherwise as they first occur."""
    layout = checked_layout(**{name: value for name, value in options.items() if name not in ("backbone", "threshold")})
    names = layer_names(table, kind.name, layout)
    if not names:
        raise InputError(
            "this is one network, and no column of layers is found in it; give an input for each layer, "
            'title the column "layer", or name the layers with `layer=`'
        )
    return sorted(names, key=float) if all(map(NUMBER.fullmatch, names)) else names


def _named_alike(networks: dict[Hashable, Network]) -> dict[Hashable, Network]:
    """If one bipartite layer needed the prefixes L and R for its sides, all get them."""
    if not any(map(has_prefixes, networks.values())):
        return networks
    renamed = dict(networks)
    for name, network in networks.items():
        if network.side is not None and not has_prefixes(network):
            renamed[name] = network._renamed(prefixed(network.names, network.side), np.arange(network.n_nodes))
    return renamed
