"""Protocols of the CONGEST model, in little memory (Elkin and Neiman, sections 3.2 and 5)."""

from hopset.congest.construction import build_hopset
from hopset.congest.queries import distances
from hopset.congest.routing import build_routing
from hopset.congest.tree_routing import build_tree_routing

__all__ = ["build_hopset", "build_routing", "build_tree_routing", "distances"]
