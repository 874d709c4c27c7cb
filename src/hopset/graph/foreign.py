"""Other libraries' graphs, each described by a method of its own, so that no library need be imported."""

from typing import Any, Protocol


class SparseMatrix(Protocol):
    """Any of SciPy's sparse arrays and matrices."""

    def tocoo(self) -> Any: ...


class NetworkxGraph(Protocol):
    def is_multigraph(self) -> bool: ...


class IgraphGraph(Protocol):
    def get_edgelist(self) -> list[tuple[int, int]]: ...
