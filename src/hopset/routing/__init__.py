"""Compact routing (Elkin and Neiman, section 5, after Thorup and Zwick)."""

from hopset.routing.construction import build, build_tree
from hopset.routing.forwarding import forward, make_header
from hopset.routing.records import Header, Label, Table
from hopset.routing.scheme import RoutingScheme

__all__ = ["Header", "Label", "RoutingScheme", "Table", "build", "build_tree", "forward", "make_header"]
