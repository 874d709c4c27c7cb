"""`hopset.clique.build_hopset` and `hopset.clique.distances`."""

from typing import Unpack

import numpy as np

from hopset.arrays import Floats
from hopset.clique.explorer import ARC_WORDS, CliqueExplorer, own_edges
from hopset.clique.presets import CliquePreset, with_skip_or_preset
from hopset.clique.search import CERTIFIED, CliqueRow, search
from hopset.formats.coerce import GraphLike, as_undirected_graph
from hopset.graph.attributes import WeightChoice
from hopset.graph.csr import Edges
from hopset.graph.internal import csr_of
from hopset.graph.labels import VertexChoice
from hopset.hopsets.guarantees import guarantee_of_scales
from hopset.hopsets.hopset import Hopset
from hopset.hopsets.passes import LastPass, build_passes, plan_passes
from hopset.hopsets.scales import ScaleOptions, assembled, guarantee_in_words, make_plan
from hopset.network.block import Block
from hopset.network.cost import Cost, Run
from hopset.network.engine import Network
from hopset.network.launch import Setup, simulate
from hopset.network.links import CLIQUE
from hopset.network.requests import FoundDistances, Request, searched_graph
from hopset.network.starts import search_from_each


def build_hopset(
    g: GraphLike,
    beta: int | None = None,
    seed: int = 0,
    *,
    eps: float | None = None,
    k: int | None = None,
    rho: float | None = None,
    scales: int | None = None,
    recursive: bool = False,
    skip: int | None = None,
    preset: CliquePreset | None = None,
    directed: bool | None = None,
    weight: WeightChoice = None,
    **setup: Unpack[Setup],
) -> Run[Hopset, Cost]:
    """Build the hopset of `hopset.pram.build_hopset`, with the same arguments, by messages.

    Args:
        recursive: Build again on G + H, as the PRAM does. Both ends of an edge hold it through later passes.
        skip: The paper's t, 1 by default. Each scale serves 2^skip times the hops of the last, by longer
            searches.
        preset: In place of skip. "constant-hopbound" is the paper's corollary, which takes 0 < rho < 0.5,
            0.4 by default. It gives the schedule rho / 2, and sets skip to ceil(rho / 2 * log2(n)). The beta
            that `eps` proves is then bounded whatever n is, for a given k. It sets nothing else.
        directed: False makes a directed input undirected without a warning. A directed graph is refused.
        weight: As in `hopset.read_graph`.
        max_rounds: Stop with a `LimitError` after so many rounds.
        max_words: The same, if a vertex needs more words than this.
        blocks: Split the vertices into so many blocks, each on a thread. No result or cost depends on it.
        comm: An mpi4py communicator, whose ranks are then the blocks. All make the call, and get the run.
        progress: Show progress on standard error.
        skip_ahead: In CONGEST, False sends each message of each broadcast, which is slower and changes no
            result or cost. The Clique always sends them all.
    """
    graph = as_undirected_graph(g, "the Congested Clique", directed, weight)
    options = ScaleOptions(beta=beta, eps=eps, k=k, rho=rho, scales=scales, seed=seed)
    options = with_skip_or_preset(options, graph.num_vertices, skip, preset)
    passes = plan_passes(make_plan(graph.num_vertices, options), recursive)

    def program(net: Network, block: Block) -> tuple[LastPass, Edges]:
        explorer = CliqueExplorer(net, own_edges(block))
        last_pass = build_passes(explorer, passes, "clique")
        return last_pass, explorer.hopset_edges()

    parts, cost = simulate(graph, CLIQUE, program, setup)
    last_passes, arcs = zip(*parts, strict=True)
    parameters = last_passes[0].parameters
    levels = np.concatenate([last_pass.levels for last_pass in last_passes])
    guarantee = guarantee_of_scales(parameters, half_bunches=True)
    h = assembled(graph, levels, arcs, parameters, guarantee)
    return Run(h, cost, guarantee_in_words(parameters))


def distances(
    g: Hopset | GraphLike,
    sources: VertexChoice,
    *,
    hops: int | None = None,
    eps: float | None = None,
    directed: bool | None = None,
    weight: WeightChoice = None,
    **setup: Unpack[Setup],
) -> Run[Floats, Cost]:
    """Distances by Bellman-Ford: over G + H if given a hopset, whose edges both ends hold, else over G.

    It takes `hops` steps, or goes on until the result is certified within 1 + `eps`, or else until exact.
    `directed` and `weight` are as in `build_hopset`.
    """
    graph = searched_graph(g, "the Congested Clique", directed, weight)
    request = Request(g.augmented() if isinstance(g, Hopset) else graph, sources, hops, eps)

    def program(net: Network, block: Block) -> FoundDistances:
        start = search_from_each(net, request.starts(net))
        with net.phase("Bellman-Ford"):
            if isinstance(g, Hopset):
                hopset_degree = np.diff(block.first) - np.diff(csr_of(g.graph).first)[net.ids]
                net.charge(ARC_WORDS * hopset_degree)
            found, _ = search(net, own_edges(block), CERTIFIED, start, request.hops, request.stretch)
        return FoundDistances(
            net.ids[found.owner], found.rows[:, CliqueRow.KEY], found.rows[:, CliqueRow.DISTANCE]
        )

    parts, cost = simulate(request.graph, CLIQUE, program, setup)
    return Run(request.matrix(parts), cost, request.guarantee)
