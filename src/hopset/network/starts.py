"""Where searches start. Many run at once, and a vertex tells them apart by their keys."""

from typing import NamedTuple

from hopset.arrays import Array, Floats
from hopset.network.engine import Network


class SearchStart(NamedTuple):
    vertices: Array
    keys: Array | float
    """The search that each vertex starts."""
    tags: Array | float
    """A word that travels with each distance."""


def one_search_from(net: Network, vertices: Array) -> SearchStart:
    """For the nearest of these vertices. The tag is the one that a distance came from: its origin."""
    return SearchStart(vertices, keys=0.0, tags=net.ids[vertices])


def search_from_each(net: Network, vertices: Array) -> SearchStart:
    """A search's key is its source."""
    return SearchStart(vertices, keys=net.ids[vertices], tags=0.0)


def ball_around_each(net: Network, vertices: Array, radius: Floats) -> SearchStart:
    """A search's key is its centre, and the tag is its radius. The radii are given for the whole block."""
    return SearchStart(vertices, keys=net.ids[vertices], tags=radius[vertices])
