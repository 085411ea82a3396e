"""Shim."""

from mercator.analysis.placing.align import shared_nodes
from mercator.analysis.replay import map_and_network as paired
from mercator.common.arguments import network_second

__all__ = ["paired", "shared_nodes", "network_second"]
