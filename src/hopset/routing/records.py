"""What routers hold and packets carry. Each value is self-contained, and has a byte form.

A vertex appears by its address, its position in `graph.labels`. A link appears by its port, its position
in `scheme.neighbours(vertex)`. A tree appears by the address of its root. A word is one such field.
"""

from dataclasses import dataclass
from typing import NamedTuple

from hopset.routing.encoding import Fields, SchemeId, decoding, encode

_Words = list[int | float]
_LightEdges = tuple[tuple[int, int], ...]


class Entry(NamedTuple):
    """A vertex's place in one tree. Its subtree has the numbers `number` to `number + size - 1`."""

    number: int
    size: int
    parent_port: int | None
    heavy_port: int | None
    """To the child of the largest subtree. Edges to the other children are light."""
    distance: float
    """From the root, along the tree."""


class TreeLabel(NamedTuple):
    """How to reach a vertex in one tree."""

    root: int
    number: int
    light: tuple[tuple[int, int], ...]
    """The light edges from the root to it, each as (address, port). There are at most log n."""
    distance: float


class _Record:
    scheme: SchemeId

    def _fields(self) -> _Words:
        raise NotImplementedError

    @property
    def words(self) -> int:
        """The size in fields, counting one for the scheme's identity."""
        return len(self._fields()) + 1

    def to_bytes(self) -> bytes:
        return encode(type(self).__name__.lower(), self.scheme, self._fields())


@dataclass(frozen=True)
class Table(_Record):
    """All that one vertex knows."""

    scheme: SchemeId
    address: int
    degree: int
    trees: dict[int, Entry]
    """By root: the trees that hold this vertex."""
    cluster: dict[int, TreeLabel]
    """By address: the other vertices of its own tree, if it is of the lowest level."""

    @property
    def entries(self) -> int:
        return len(self.trees) + len(self.cluster)

    def _fields(self) -> _Words:
        fields: _Words = [self.address, self.degree, len(self.trees), len(self.cluster)]
        for root, entry in self.trees.items():
            ports = _or_zero(entry.parent_port), _or_zero(entry.heavy_port)
            fields += [root, entry.number, entry.size, *ports, float(entry.distance)]
        for address, label in self.cluster.items():
            fields += [address, *_tree_path(label.number, label.light), float(label.distance)]
        return fields

    @staticmethod
    def from_bytes(data: bytes) -> "Table":
        with decoding("table", data) as read:
            address = read.integer()
            degree = read.integer()
            in_trees = read.integer()
            in_cluster = read.integer()
            trees = {read.integer(): _read_entry(read) for _ in range(in_trees)}
            cluster = {read.integer(): _read_tree_label(read, address) for _ in range(in_cluster)}
        return Table(read.scheme, address, degree, trees, cluster)

    def __repr__(self) -> str:
        return f"<Table of address {self.address}: {self.entries:,} entries, {self.words:,} words>"


@dataclass(frozen=True)
class Label(_Record):
    """What a sender must know of a destination."""

    scheme: SchemeId
    address: int
    trees: tuple[TreeLabel, ...]
    """The trees of its pivots, lowest level first; then any further trees, the most useful first."""

    @property
    def entries(self) -> int:
        return len(self.trees)

    def __repr__(self) -> str:
        return f"<Label of address {self.address}: {self.entries:,} entries, {self.words:,} words>"

    def _fields(self) -> _Words:
        fields: _Words = [self.address, len(self.trees)]
        for label in self.trees:
            fields += [label.root, *_tree_path(label.number, label.light), float(label.distance)]
        return fields

    @staticmethod
    def from_bytes(data: bytes) -> "Label":
        with decoding("label", data) as read:
            address = read.integer()
            count = read.integer()
            trees = tuple(_read_tree_label(read, root=read.integer()) for _ in range(count))
        return Label(read.scheme, address, trees)


@dataclass(frozen=True)
class Header(_Record):
    """What a packet carries. Only `descended` changes on the way."""

    scheme: SchemeId
    destination: int
    root: int
    number: int
    light: tuple[tuple[int, int], ...]
    descended: int | None = None
    """None while it climbs; then the number of the last vertex that sent it down."""

    def __repr__(self) -> str:
        direction = "up" if self.descended is None else "down"
        progress = f"{direction} the tree of {self.root}"
        return f"<Header for address {self.destination}: {progress}, {self.words:,} words>"

    def _fields(self) -> _Words:
        return [self.destination, self.root, _or_zero(self.descended), *_tree_path(self.number, self.light)]

    @staticmethod
    def from_bytes(data: bytes) -> "Header":
        with decoding("header", data) as read:
            destination = read.integer()
            root = read.integer()
            descended = _or_none(read.integer())
            number, light = _read_tree_path(read)
        return Header(read.scheme, destination, root, number, light, descended)


def _or_zero(value: int | None) -> int:
    return 0 if value is None else value + 1


def _or_none(field: int) -> int | None:
    return field - 1 if field else None


def _tree_path(number: int, light: _LightEdges) -> list[int]:
    """The fields that lead from a tree's root to one vertex."""
    return [number, len(light), *(field for edge in light for field in edge)]


def _read_tree_path(read: Fields) -> tuple[int, _LightEdges]:
    number = read.integer()
    count = read.integer()
    light = tuple((read.integer(), read.integer()) for _ in range(count))
    return number, light


def _read_entry(read: Fields) -> Entry:
    return Entry(
        number=read.integer(),
        size=read.integer(),
        parent_port=_or_none(read.integer()),
        heavy_port=_or_none(read.integer()),
        distance=read.distance(),
    )


def _read_tree_label(read: Fields, root: int) -> TreeLabel:
    number, light = _read_tree_path(read)
    return TreeLabel(root, number, light, distance=read.distance())
