"""Choose which attribute or column of the edges is their weight."""

import difflib
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from hopset.errors import GraphError
from hopset.graph.missing import is_missing
from hopset.graph.quantities import quantity_of

USUAL_WEIGHTS = ("weight", "length", "dist", "distance", "cost", "value")
_NO_WEIGHT = re.compile(
    r"|.*((?<!pa)id|index|key|stamp|date|year|type|kind|label|name|relationship)|unused|ts|unixts|rel|sign|unnamed0"
    r"|(is)?(oneway|twoway|directed|bidirectional)"
)

_WRAPPERS = ("data", "attributes", "attrs", "metadata", "properties", "position")
_SAMPLED_VALUES = 1000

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


def keeps_weights(wanted: WeightChoice, subject: str) -> bool:
    """For a `subject` that holds one weight for each edge, under no other name than "weight"."""
    if wanted is None or (isinstance(wanted, str) and wanted == "weight"):
        return True
    if wanted is False:
        return False
    raise GraphError(
        f"weight={wanted!r:.60} picks a column or an attribute, but {subject} has none to pick from; "
        "leave it out, or pass weight=False to ignore its weights"
    )


def flattened(values: Mapping[Any, Any]) -> Mapping[Any, Any]:
    """An edge's or a vertex's values, with those that are nested in it.

    Those within a wrapper such as "data" keep their names, unless the outer values already have that name or
    a weight. Any other gets a name such as "vehicle.weight", so that it is taken only if it is asked for.
    """
    nested = {key: value for key, value in values.items() if isinstance(value, dict)}
    if not nested:
        return values
    found = {key: value for key, value in values.items() if key not in nested}
    has_weight = choose_weight(found, None) is not None
    for key, inner in nested.items():
        if "value" in inner and "unit" in inner:
            found[key] = f"{inner['value']} {inner['unit']}"
            continue
        for name, value in flattened(inner).items():
            is_taken = name in found or (has_weight and choose_weight([name], None) is not None)
            found[name if key in _WRAPPERS and not is_taken else f"{key}.{name}"] = value
    return found


def name_key(name: str) -> str:
    """A name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name[:100].casefold())


def could_be_weight(name: str) -> bool:
    return not _NO_WEIGHT.fullmatch(name_key(name))


def overlooked_weights(available: Iterable[object], values: Callable[[str], Iterable[object]]) -> str | None:
    """For a graph taken as unweighted by default: a warning, if some attribute looks like a weight."""
    names = [name for name in available if isinstance(name, str) and could_be_weight(name)]
    numeric = [f"{name!r:.40}" for name in names if are_likely_weights(values(name))]
    if not numeric:
        return None
    return (
        "no attribute has a usual name for a weight, so every edge weighs 1; "
        f"take one of {', '.join(numeric[:12])} "
        "(weight=, --weight), or confirm that there is none (weight=False, --unweighted)"
    )


def are_likely_weights(values: Iterable[object]) -> bool:
    """Whether most of these values are numbers, durations or amounts with a unit."""
    sample = list(values)
    sample = sample[:: len(sample) // _SAMPLED_VALUES + 1]
    quantities = sum(not is_missing(value) and quantity_of(value, True) is not None for value in sample)
    return 2 * quantities > len(sample)
