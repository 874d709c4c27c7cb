"""Internal: how the rest of the package sees into a `RoutingScheme`. Not for users."""

from hopset.routing.scheme import RoutingScheme
from hopset.routing.sizes import Sizes


def table_sizes(scheme: RoutingScheme) -> Sizes:
    return scheme._sizes.tables


def label_sizes(scheme: RoutingScheme) -> Sizes:
    return scheme._sizes.labels
