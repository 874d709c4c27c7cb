"""Set up networks for a graph, run a program on them, and collect what the vertices end with."""

from collections.abc import Callable
from typing import Any, TypedDict, TypeVar

import numpy as np

from hopset.arrays import Vertices
from hopset.errors import ParameterError
from hopset.graph.graph import Graph
from hopset.graph.internal import csr_of
from hopset.network.block import Block, block_of
from hopset.network.cost import BlockMeters, Cost, total_cost
from hopset.network.engine import NEVER, Limits, Network
from hopset.network.links import CONGEST
from hopset.network.mpi import on_all_ranks
from hopset.network.transport import Transport, on_threads
from hopset.runtime.parameters import checked_bool, checked_int
from hopset.runtime.progress import progress_display
from hopset.search.components import components

_Result = TypeVar("_Result")


class Setup(TypedDict, total=False):
    """The arguments that every simulation takes; see `hopset.clique.build_hopset`."""

    max_rounds: int | None
    max_words: int | None
    blocks: int
    comm: Any
    progress: bool
    skip_ahead: bool


def simulate(
    graph: Graph, model: int, program: Callable[[Network, Block], _Result], setup: Setup
) -> tuple[list[_Result], Cost]:
    """What the program returned on every block, and the cost. In CONGEST each component is a network."""
    n = graph.num_vertices
    unknown = [name for name in setup if name not in Setup.__annotations__]
    if unknown:
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    limits = Limits(
        _limit("max_rounds", setup.get("max_rounds")),
        _limit("max_words", setup.get("max_words")),
        graph.labels.item,
    )
    skips_ahead = checked_bool("skip_ahead", setup.get("skip_ahead", True))

    def on_block(transport: Transport) -> list[list[tuple[_Result, BlockMeters]]]:
        results = []
        for vertices in _networks(graph, model):
            block = block_of(csr_of(graph), vertices, transport)
            network = Network(block, n, model, transport, limits, skips_ahead)
            results.append((program(network, block), BlockMeters(block.ids, network.meters)))
        return transport.share(results)

    blocks = checked_int("blocks", setup.get("blocks", 1), 1)
    with progress_display(setup.get("progress", False)):
        if setup.get("comm") is None:
            by_block = on_threads(on_block, blocks)
        elif blocks > 1:
            raise ParameterError("give blocks or comm, not both: each rank is a block")
        else:
            with on_all_ranks(setup["comm"]) as transport:
                by_block = on_block(transport)
    by_network = list(zip(*by_block, strict=True))
    cost = total_cost(n, [[meters for _, meters in blocks] for blocks in by_network])
    return [result for blocks in by_network for result, _ in blocks], cost


def _limit(name: str, value: int | None) -> int:
    return NEVER if value is None else min(checked_int(name, value), NEVER)


def _networks(graph: Graph, model: int) -> list[Vertices]:
    if model != CONGEST or graph.num_vertices == 0:
        return [np.arange(graph.num_vertices, dtype=np.int32)]
    component = components(graph)
    order = np.argsort(component, kind="stable").astype(np.int32)
    return np.split(order, np.flatnonzero(np.diff(component[order])) + 1)
