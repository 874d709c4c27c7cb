"""What becomes of an input's direction: kept, dropped, or never there."""

from enum import StrEnum

from hopset.errors import GraphError
from hopset.graph.gate import Cleanup, warn
from hopset.runtime.parameters import checked_bool


class Direction(StrEnum):
    """What a graph knows of direction. Saved files hold these words."""

    DIRECTED = "directed"
    """Each edge is an arc, which goes one way."""
    UNDIRECTED = "undirected"
    """The input said that its edges go both ways, or gave each the same in both."""
    DROPPED = "dropped"
    """The input was directed, and making it undirected changed it."""
    UNSTATED = "unstated"
    """The input's rows were taken as edges. They may have been arcs, but it did not say."""


def checked_directed(directed: object) -> bool | None:
    """A user's `directed` argument."""
    return None if directed is None else checked_bool("directed", directed)


def direction_after_merging(are_arcs: bool | None, cleanup: Cleanup) -> Direction:
    """The direction of the undirected graph that some records became.

    `are_arcs` is None if their input does not say. It is then directed if it gives some edge both ways.
    """
    if are_arcs is False or not (cleanup.one_way or cleanup.unequal):
        return Direction.UNDIRECTED
    return Direction.DROPPED if are_arcs or cleanup.two_way else Direction.UNSTATED


def report_dropped(cleanup: Cleanup, directed: bool | None, strict: bool, subject: str) -> None:
    """Warn that direction is being dropped, unless the user asked for that; or if strict, refuse."""
    found = (
        f"{subject} is directed: {cleanup.one_way:,} edges go one way only "
        f"and {cleanup.unequal:,} have unequal weights in their two directions"
    )
    keep = "keep direction with directed=True (--directed)"
    if strict:
        raise GraphError(f"{found}; {keep}, make it symmetric, or drop strict to let the lighter arc win")
    if directed is None:
        warn(
            f"{found}; it is read as undirected, and the lighter arc wins; "
            f"{keep}, or drop it without this warning with directed=False (--undirected)"
        )


def require_direction_known(direction: Direction) -> None:
    """Refuse to give direction back to a graph that may have lost it."""
    remedy = "make it again from its source with directed=True (--directed)"
    if direction is Direction.DROPPED:
        raise GraphError(f"this graph lost its direction when it was made undirected; {remedy}")
    if direction is Direction.UNSTATED:
        raise GraphError(
            "this graph was made undirected, and has lost any direction that its input had; "
            f"{remedy}, or do not ask for direction if its edges go both ways"
        )
