"""The names of vertices that a file declares: their ids, or the attribute that the user chose with `names`.

NetworkX and igraph number the vertices afresh when they write some formats, and keep the user's own names in
an attribute. A question about vertex 3 would then be answered for another vertex.
"""

from collections import Counter
from collections.abc import Mapping, Sequence

from hopset.errors import ParameterError
from hopset.formats.source import Source
from hopset.graph.labels import Labels
from hopset.graph.spellings import ids_of_text, look_alike_warnings, whole_number

_USUAL_ATTRIBUTES = ("label", "name", "_nx_name", "igraphnxname")
"""In the last two, igraph keeps the nodes of a graph that came from NetworkX."""

Names = Sequence[str | None]
"""A name for each vertex, or None where it has none."""


def holds_names(attribute: str, source: Source) -> bool:
    """Whether `chosen_labels` has a use for an attribute of the vertices."""
    return attribute.casefold() in (*_USUAL_ATTRIBUTES, str(source.names).casefold())


def declared_labels(source: Source, names: Sequence[str]) -> Labels:
    """Vertices of these distinct names. Two that are declared apart stay so, even as 2 and 2.0."""
    ids, were_respelt, warnings = ids_of_text(names)
    if were_respelt and len(set(ids.tolist())) < len(names):
        labels = Labels(names, distinct=True)
    else:
        labels = Labels(ids, distinct=True, were_respelt=were_respelt)
    source.warnings += warnings + look_alike_warnings(labels.array)
    return labels


def chosen_labels(source: Source, ids: Labels, attributes: Mapping[str, Names]) -> Labels:
    """The `ids`, unless the user asked for one of the `attributes`."""
    if source.names is None:
        ids.other_names = attributes
        _warn_of_renumbering(source, ids, attributes)
        return ids
    if source.names == "id":
        return ids
    spellings = [source.names, *(key for key in attributes if key.casefold() == source.names.casefold())]
    attribute = next((key for key in spellings if key in attributes), None)
    if attribute is None:
        choices = " or ".join(map(repr, ["id", *attributes]))
        raise ParameterError(
            f"{source.name}: no vertex has the attribute {source.names!r:.40}; try {choices}"
        )
    return declared_labels(source, _checked_names(source, ids, attribute, attributes[attribute]))


def _checked_names(source: Source, ids: Labels, attribute: str, names: Names) -> list[str]:
    remedy = "so it cannot name the vertices; mend the file, or leave out names= (--names)"
    given = [name for name in names if name]
    if len(given) < len(names):
        nameless = ids.array.item(next(at for at, name in enumerate(names) if not name))
        raise source.error(f"the vertex with the id {nameless!r:.40} has no {attribute!r}, {remedy}")
    for name, count in Counter(given).items():
        if count > 1:
            raise source.error(f"{count:,} vertices have the {attribute!r} {name!r:.60}, {remedy}")
    return given


def _warn_of_renumbering(source: Source, ids: Labels, attributes: Mapping[str, Names]) -> None:
    for attribute, names in attributes.items():
        at = _first_renumbered(ids, names)
        if at is not None:
            source.warnings.append(
                f"the vertices go by their ids, which differ from the integers in their {attribute!r} "
                f"(the id {ids.array.item(at)!r:.30} has {names[at]:.30}); "
                f"take those with names={attribute!r} (--names {attribute}), "
                "or confirm the ids with names='id' (--names id)"
            )
            return


def _first_renumbered(ids: Labels, names: Names) -> int | None:
    """A vertex whose name is an integer other than its id; among words, only one that is another's id."""
    numbers = [whole_number(name) for name in names]
    all_are_integers = None not in numbers
    for at, (number, own) in enumerate(zip(numbers, ids.array.tolist(), strict=True)):
        differs = number is not None and number != whole_number(own)
        if differs and (all_are_integers or ids.find(number) is not None):
            return at
    return None
