"""What the comments at the top of an edge list from KONECT or SNAP say about it."""

import re
from typing import NamedTuple

from hopset.formats.source import Source
from hopset.formats.tables.layout import Layout
from hopset.formats.tables.roles import Roles, weight_column

_KONECT = re.compile(
    rb"\s*% *(?P<structure>a?sym|bip)[ \t]+(?P<weights>\w+)[ \t]*\n(?:% *(?P<edges>\d{1,18})[ \d]*\n)?"
)
_SNAP_COUNT = re.compile(rb"^# *Nodes: *\d+\s+Edges: *(?P<edges>\d{1,18})", re.MULTILINE)
_SNAP_KIND = re.compile(rb"^# *(?P<un>un)?directed\b[ \w]*\bgraph", re.MULTILINE | re.IGNORECASE)


class Comments(NamedTuple):
    are_arcs: bool | None
    least_rows: int
    is_bipartite: bool = False
    konect_weights: str | None = None
    """KONECT's word for what the third column holds. None in any other file."""


def read_comments(source: Source, layout: Layout) -> Comments:
    snap_count = _SNAP_COUNT.search(source.data, 0, layout.start)
    least_rows = int(snap_count["edges"]) if snap_count else 0
    konect = _KONECT.match(source.data)
    if konect is None:
        snap_kind = _SNAP_KIND.search(source.data, 0, layout.start)
        return Comments(None if snap_kind is None else snap_kind["un"] is None, least_rows)
    # Where KONECT folds repeated edges into one row, its header may count them all.
    may_be_folded = konect["weights"] == b"positive" and layout.width != 2
    if snap_count is None and konect["edges"] and not may_be_folded:
        least_rows = int(konect["edges"])
    return Comments(
        are_arcs=konect["structure"] == b"asym",
        least_rows=least_rows,
        is_bipartite=konect["structure"] == b"bip",
        konect_weights=konect["weights"].decode(),
    )


def konect_roles(source: Source, weights: str, width: int) -> Roles:
    """KONECT's columns are the ends, then a weight or a count, then a time."""
    if source.weight not in (None, "weight"):
        return Roles(0, 1, weight_column(source, None, width, (0, 1)))
    if weights == "dynamic":
        raise source.error("it logs edges being added and removed; --unweighted takes all that ever existed")
    if width > 2 and weights in ("unweighted", "positive") and source.weight is None:
        source.notes.append(f"in a KONECT file marked {weights!r}, column 3 counts edges and is no weight")
        return Roles(0, 1, None)
    return Roles(0, 1, 2 if width > 2 else None)
