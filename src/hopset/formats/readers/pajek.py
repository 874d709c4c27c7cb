"""Pajek .net files: `*Vertices n`, then sections of arcs, edges, adjacency lists or a matrix."""

import re
from collections.abc import Iterator

import numpy as np

from hopset.arrays import Floats
from hopset.errors import FormatError
from hopset.formats.readers.vertex_names import chosen_labels
from hopset.formats.source import Parsed, Source, is_count
from hopset.formats.tables.cells import is_number
from hopset.formats.tables.values import numbers, positions, text_column
from hopset.graph.convert import EdgeRecords
from hopset.graph.coordinates import known_points
from hopset.graph.labels import Labels

_SECTION = re.compile(rb"^[ \t]*\*([A-Za-z]+)(.*)", re.MULTILINE)
_PLACED = re.compile(r'(\d+) (?:"[^"]*"|[^"\s]\S*) (\S+) (\S+)', re.ASCII)
_NAMED = re.compile(r'\d+\s+(?:"(?P<quoted>[^"]+)"|(?P<word>[^"\s]\S*))', re.ASCII)
_Link = tuple[str, str, str | None, int]
"""The two ends, the weight if one is given, and the offset of the line."""


def read(source: Source) -> Parsed:
    sections = list(_SECTION.finditer(source.data))
    stops = [section.start() for section in sections[1:]] + [len(source.data)]
    sizes: list[int] = []
    names: dict[int, str] = {}
    points: dict[int, tuple[str, str]] = {}
    arcs: list[_Link] = []
    edges: list[_Link] = []
    for section, stop in zip(sections, stops, strict=False):
        kind, lines = section[1].decode().lower(), _lines(source, section.end(), stop)
        if kind in ("partition", "vector", "permutation", "cluster", "hierarchy"):
            break  # A project file goes on with data about the vertices.
        if kind == "network" and not sizes:
            continue
        if kind == "vertices" and not sizes:
            sizes = source.counts(section.start(), section[2].decode().split()[:2], "'*Vertices count'")
            source.check_vertices(sizes[0])
            for words, at in lines:
                if not is_count(words[0]):
                    raise source.malformed(at, "a vertex's number")
                if (named := _NAMED.match(source.line(at))) and 1 <= int(words[0]) <= sizes[0]:
                    names[int(words[0]) - 1] = named["quoted"] or named["word"]
                if (placed := _PLACED.match(" ".join(words))) and 1 <= int(placed[1]) <= sizes[0]:
                    points[int(placed[1]) - 1] = placed[2], placed[3]
        elif kind in ("arcs", "edges", "arcslist", "edgeslist") and sizes:
            (arcs if kind.startswith("arcs") else edges).extend(_links(source, lines, kind.endswith("list")))
        elif kind == "matrix" and sizes:
            (edges if len(sizes) > 1 else arcs).extend(_matrix(source, lines, sizes))
        else:
            raise source.malformed(section.start(), "one *Vertices line, then *Arcs, *Edges or *Matrix")
    if not sizes:
        raise source.error("it has no *Vertices line")
    # Among arcs, an undirected edge is an arc each way.
    links = arcs + edges + [(head, tail, weight, at) for tail, head, weight, at in (edges if arcs else ())]

    def place(j: int) -> str:
        return source.at(links[j][3])

    u = positions(text_column([link[0] for link in links]), sizes[0], place)
    v = positions(text_column([link[1] for link in links]), sizes[0], place)
    given = sum(link[2] is not None for link in links)
    weights = None
    if source.takes_weights(given > 0):
        weights = numbers(text_column([link[2] or "1" for link in links]), place)
        if given < len(links):
            source.notes.append("a line without a value weighs 1, as in Pajek")
    attributes = {"label": [names.get(x) for x in range(sizes[0])]} if names else {}
    labels = chosen_labels(source, Labels(range(1, sizes[0] + 1)), attributes)
    records = EdgeRecords(labels, u, v, weights, bool(arcs), _coordinates(points, sizes[0]))
    return Parsed(records, None if weights is None else "the line values", place)


def _coordinates(points: dict[int, tuple[str, str]], n: int) -> Floats | None:
    known = known_points(points.values())
    if known is None or not known.any():  # NetworkX writes zeros for vertices that have no place.
        return None
    xy = np.full((n, 2), np.nan)
    xy[list(points)] = known
    return xy


def _lines(source: Source, at: int, stop: int) -> Iterator[tuple[list[str], int]]:
    for line in source.data[at:stop].split(b"\n"):
        words = line.decode().split()
        if words and not words[0].startswith(("%", "#")):
            yield words, at
        at += len(line) + 1


def _links(source: Source, lines: Iterator[tuple[list[str], int]], are_lists: bool) -> Iterator[_Link]:
    for words, at in lines:
        if are_lists:
            yield from ((words[0], head, None, at) for head in words[1:])
        elif len(words) < 2:
            raise source.malformed(at, "'from to [value]'")
        else:
            # A drawing option, such as "c Blue", may stand where the value would.
            has_value = len(words) == 3 or (
                len(words) > 3 and (is_number(words[2]) or not words[2].isidentifier())
            )
            has_value |= len(words) > 2 and words[2].lower() in ("nan", "inf")
            yield words[0], words[1], words[2] if has_value else None, at


def _matrix(source: Source, lines: Iterator[tuple[list[str], int]], sizes: list[int]) -> Iterator[_Link]:
    """With two sizes the network has two modes: rows are of the first, and columns of the second."""
    height, skipped = (sizes[1], sizes[1]) if len(sizes) > 1 else (sizes[0], 0)
    if height > sizes[0]:
        raise FormatError(f"{source.name}: the first mode has more vertices than the whole network")
    width = sizes[0] - skipped
    entries = [(word, at) for words, at in lines for word in words]
    source.check_promise(height * width, len(entries), "matrix entries")
    values = numbers(text_column([word for word, _ in entries]), lambda j: source.at(entries[j][1]))
    for j in np.flatnonzero(values).tolist():
        yield str(j // width + 1), str(j % width + skipped + 1), *entries[j]
