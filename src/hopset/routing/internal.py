"""Internal: how the rest of the package sees into a `RoutingScheme`. Not for users."""

from hopset.routing.directory import Sizes
from hopset.routing.scheme import RoutingScheme


def table_sizes(scheme: RoutingScheme) -> Sizes:
    return scheme._sizes[0]


def label_sizes(scheme: RoutingScheme) -> Sizes:
    return scheme._sizes[1]
