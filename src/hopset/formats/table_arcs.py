"""Turn a table's rows into arcs, where its columns say which way each row goes.

A column such as `oneway` or `directed` says so in words. pgRouting's tables give a cost for each direction
instead, and a negative cost means that there is no such arc.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from hopset.arrays import Array, Floats
from hopset.errors import FormatError, GraphError
from hopset.formats.direction_words import BLANK, EDGE_TYPES, VOCABULARIES, Way, describes_streets, ways_in
from hopset.formats.roles import Roles
from hopset.formats.scan import Column
from hopset.formats.source import NotSplittable, Rows, Source
from hopset.formats.values import numbers
from hopset.graph.attributes import name_key
from hopset.graph.gate import Place
from hopset.graph.labels import number_ends

_UNCLEAR_NAMES = ("direction", "dir")


class DirectionColumns(NamedTuple):
    """The columns of a table that bear on direction, counted from 0."""

    names: Sequence[str]
    """Of all the table's columns."""
    words: int | None
    cost: int | None
    reverse_cost: int | None
    costs_are_weights: bool

    def wanted(self) -> list[int]:
        return [x for x in (self.words, self.cost, self.reverse_cost) if x is not None]


def direction_columns(
    source: Source, names: Sequence[str] | None, roles: Roles, first_cell: Callable[[int], str]
) -> DirectionColumns | None:
    """None if no column says anything of direction. `first_cell` gives a column's first value."""
    if names is None:
        return None
    keys = ["" if x in roles[:2] else name_key(name) for x, name in enumerate(names)]
    if "type" in keys and first_cell(keys.index("type")).strip().casefold() not in EDGE_TYPES:
        keys = ["" if key == "type" else key for key in keys]
    words = next((keys.index(key) for key in VOCABULARIES if key in keys), None)

    cost, reverse_cost = roles.weight, _reverse_of(keys, roles.weight)
    if reverse_cost is not None:
        found = DirectionColumns(names, None, cost, reverse_cost, costs_are_weights=True)
    else:  # Whatever the weight is, the signs of pgRouting's costs tell which arcs exist.
        cost = keys.index("cost") if "cost" in keys else None
        reverse_cost = _reverse_of(keys, cost)
        found = DirectionColumns(names, words, None if reverse_cost is None else cost, reverse_cost, False)

    if found.wanted():
        source.notes.append(f"direction is told by {', '.join(f'{names[x]!r:.40}' for x in found.wanted())}")
        return found
    unclear = [name for name, key in zip(names, keys, strict=True) if key in _UNCLEAR_NAMES]
    if unclear and source.directed:
        source.doubts.append(
            f"each row is taken as one arc, and the column {unclear[0]!r:.40} is not used; name it oneway "
            "if it holds 1 for one way, -1 for the other way and 0 for both"
        )
    return None


def _reverse_of(keys: list[str], column: int | None) -> int | None:
    """The column that holds the same measure for the opposite direction."""
    if column is None:
        return None
    key = keys[column]
    spellings = f"reverse{key}", f"{key}reverse", f"rev{key}", f"{key}rev"
    return next((keys.index(each) for each in spellings if each in keys), None)


def table_arcs(
    source: Source,
    rows: Rows,
    columns: DirectionColumns,
    read: Callable[[list[int]], dict[int, Column]],
    decimal_comma: bool = False,
) -> Rows:
    """The arcs that the rows stand for. `read` gives columns by their numbers.

    If direction is to be dropped anyway, a column that cannot be understood is only warned of.
    """
    tails, heads, weights, place = rows
    try:
        cells = read(columns.wanted())
        ways = np.full(len(tails), Way.BOTH, np.uint8)
        if columns.words is not None:
            ways = ways_in(cells[columns.words], columns.names[columns.words], place)
            if describes_streets(columns.names[columns.words]):
                ways[_listed_both_ways(tails, heads, ways == Way.BOTH)] = Way.FORWARD
        reverse_weights = weights
        if columns.cost is not None and columns.reverse_cost is not None:
            cost = _costs(cells[columns.cost], place, decimal_comma)
            reverse_cost = _costs(cells[columns.reverse_cost], place, decimal_comma)
            by_cost = _is_open(cost) * Way.FORWARD + _is_open(reverse_cost) * Way.BACKWARD
            ways = np.where(by_cost == Way.BOTH, ways, by_cost)
            if columns.costs_are_weights:
                weights, reverse_weights = cost, reverse_cost
    except (FormatError, GraphError) as error:
        if source.directed:
            raise
        if source.is_piece:
            raise NotSplittable from None
        source.doubts.append(f"each row is taken as one arc, since its direction cannot be read ({error})")
        return rows
    if source.is_piece and not ways.all():
        raise NotSplittable  # A row without arcs still names two vertices, which a piece cannot report.
    return _arcs(rows, ways, weights, reverse_weights)


def _arcs(rows: Rows, ways: Array, weights: Floats | None, reverse_weights: Floats | None) -> Rows:
    tails, heads, _, place = rows
    forward, backward = np.flatnonzero(ways & Way.FORWARD), np.flatnonzero(ways & Way.BACKWARD)
    row_of_arc = np.concatenate([forward, backward])
    if weights is not None and reverse_weights is not None:
        weights = np.concatenate([weights[forward], reverse_weights[backward]])
    return (
        np.concatenate([tails[forward], heads[backward]]),
        np.concatenate([heads[forward], tails[backward]]),
        weights,
        lambda arc: place(int(row_of_arc[arc])),
    )


def _listed_both_ways(tails: Array, heads: Array, is_two_way: Array) -> Array:
    """The two-way rows that stand for their own direction only, because the other has a row too.

    OSMnx gives a two-way street a row for each direction, each with its own weight. In a table with a row
    for each street, only a few two-way rows are opposite, and those are parallel streets.
    """
    rows = np.flatnonzero(is_two_way & (tails != heads))
    vertices, ends = number_ends(np.concatenate([tails[rows], heads[rows]]).astype(np.int64))
    u, v = ends[: len(rows)], ends[len(rows) :]
    has_opposite = np.isin(v * len(vertices) + u, u * len(vertices) + v)
    return rows[has_opposite] if 2 * has_opposite.sum() > len(rows) else rows[:0]


def _costs(column: Any, place: Place, decimal_comma: bool) -> Array:
    """The numbers in a column, with NaN for an empty cell."""
    if not isinstance(column, np.ndarray):
        import pyarrow as pa
        import pyarrow.compute as pc

        is_blank = pc.is_in(pc.utf8_lower(pc.utf8_trim_whitespace(column)), pa.array(BLANK, column.type))
        column = pc.if_else(is_blank, pa.scalar("nan", column.type), column)
    return numbers(column, place, decimal_comma)


def _is_open(costs: Array) -> Array:
    """A negative, infinite or missing cost means that there is no arc."""
    return (costs >= 0) & (costs < np.inf)
