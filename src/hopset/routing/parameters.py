"""How a routing scheme was built, and what that proves."""

import math
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from hopset.hierarchy.levels import MAX_LEVEL
from hopset.routing.landmarks import level_count, table_limit
from hopset.runtime.parameters import checked_int


@dataclass(frozen=True)
class RoutingParameters:
    k: int | None
    """None for routing in a given tree."""
    hierarchy: str
    """One of "guided", "given", "tree", and "random", which is also what guidance falls back to."""
    seed: int
    via_root: bool
    model: str = "central"
    """Or "congest", which alone has the next two fields."""
    certified_stretch: float | None = None
    fallback_roots: tuple[int, ...] = ()
    """Without a certificate: the roots of the BFS trees that deliver what no cluster does."""
    label_trees: int | None = None
    """The most trees in a label, unless its pivots' are more. None if labels list those alone."""

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={value!r}" for name, value in stated_fields(self).items())
        return f"RoutingParameters({fields})"


def stated_fields(built: RoutingParameters) -> dict[str, Any]:
    """What is saved and printed: every field, but `label_trees` only if it was given."""
    fields = asdict(built)
    if built.label_trees is None:
        del fields["label_trees"]
    return fields


def checked_label_trees(label_trees: object) -> int | None:
    return None if label_trees is None else checked_int("label_trees", label_trees, 1)


class RoutingGuarantee(NamedTuple):
    """A bound is None where nothing is proven."""

    stretch: float | None
    oracle_stretch: float | None
    """Of `estimate`."""
    serves_all_pairs: bool
    entry_limit: float = math.inf
    """The most entries that the build allows a table."""
    label_limit: float = math.inf
    """The most trees that it allows a label."""


def routing_guarantee(built: RoutingParameters, n: int) -> RoutingGuarantee:
    """It follows from the parameters alone, so a saved scheme keeps it."""
    return _of_central_build(built, n) if built.model == "central" else _of_congest_build(built)


def _of_central_build(built: RoutingParameters, n: int) -> RoutingGuarantee:
    if built.k is None:
        return RoutingGuarantee(None if built.via_root else 1, oracle_stretch=None, serves_all_pairs=True)
    is_given = built.hierarchy == "given"
    levels = min(built.k, MAX_LEVEL + 1) if is_given else level_count(n, built.k)
    return RoutingGuarantee(
        stretch=max(4 * levels - 5, 1),
        oracle_stretch=2 * min(built.k, n) - 1,
        serves_all_pairs=True,
        entry_limit=math.inf if is_given else table_limit(n, built.k),
        label_limit=math.inf if built.label_trees is None else max(built.label_trees, levels),
    )


def _of_congest_build(built: RoutingParameters) -> RoutingGuarantee:
    in_given_trees = built.k is None
    return RoutingGuarantee(
        stretch=built.certified_stretch,
        oracle_stretch=None if in_given_trees else built.certified_stretch,
        serves_all_pairs=not in_given_trees,
    )
