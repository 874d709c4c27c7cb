"""Choose which attribute or column of the edges is their weight."""

import difflib
from collections.abc import Iterable

from hopset.errors import GraphError

USUAL_WEIGHTS = ("weight", "length", "dist", "distance", "cost", "value")

WeightChoice = str | int | bool | None
"""A name, a column number, False for no weights, or None for the usual one."""


def choose_weight(available: Iterable[object], wanted: WeightChoice) -> str | None:
    """The name to take weights from, or None for an unweighted graph. Case matters only as a tie-break."""
    if wanted is False:
        return None
    names = [name for name in available if isinstance(name, str)]
    if wanted is not None and not isinstance(wanted, str):
        raise GraphError(f"weight must be an attribute's name here, or False for none, not {wanted!r}")
    for candidate in USUAL_WEIGHTS if wanted is None else (wanted,):
        if candidate in names:
            return candidate
        for name in names:
            if name.strip().casefold() == candidate.casefold():
                return name
    if wanted is None:
        return None
    close = difflib.get_close_matches(wanted, names, n=1)
    hint = f"did you mean {close[0]!r}? " if close else ""
    have = ", ".join(map(repr, names[:20])) or "no attributes"
    raise GraphError(f"the edges have no attribute {wanted!r}; {hint}they have {have}")
