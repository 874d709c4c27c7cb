"""What every result that is built on a hierarchy has."""

from typing import Generic, TypeVar

from hopset.arrays import frozen
from hopset.graph.graph import Graph
from hopset.hierarchy.levels import Levels

_Parameters = TypeVar("_Parameters")


class Result(Generic[_Parameters]):
    def __init__(self, graph: Graph, levels: Levels, parameters: _Parameters) -> None:
        self._graph = graph
        self._levels = frozen(levels)
        self._parameters = parameters

    @property
    def graph(self) -> Graph:
        return self._graph

    @property
    def levels(self) -> Levels:
        """The highest level of each vertex, in the order of `graph.labels`."""
        return self._levels

    @property
    def parameters(self) -> _Parameters:
        return self._parameters
