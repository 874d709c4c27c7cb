"""`hopset.pram.build_hopset`."""

from hopset.formats.coerce import GraphLike, as_undirected_graph
from hopset.graph.attributes import WeightChoice
from hopset.hopsets.guarantees import guarantee_of_scales
from hopset.hopsets.hopset import Hopset
from hopset.hopsets.passes import build_passes, plan_passes
from hopset.hopsets.scales import ScaleOptions, assembled, guarantee_in_words, make_plan
from hopset.network.cost import Run
from hopset.pram.explorer import PramCost, PramExplorer
from hopset.runtime.progress import progress_display
from hopset.runtime.threads import thread_count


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
    threads: int | None = None,
    progress: bool = False,
    directed: bool | None = None,
    weight: WeightChoice = None,
) -> Run[Hopset, PramCost]:
    """Build a hopset scale by scale, with searches of 8 beta hops for pivots and 4 beta for half-bunches.

    Args:
        g: A `Graph`, a file's path, a SciPy sparse matrix, or a NetworkX or igraph graph.
        beta: A small limit, 4 by default. It binds, so the quality is for `verify` to measure.
        seed: The same seed gives the same edges on any number of threads, and in the Congested Clique.
        eps: In place of beta: use the beta that proves stretch 1 + eps, capped at n - 1.
        k: As in `hopset.build`. By default the size is linear.
        rho: As in `hopset.build`.
        scales: The most scales to build, in each pass. By default, enough for paths of n - 1 hops.
        recursive: Build again on G + H, for the few hops that its paths now have, until beta is reached.
        threads: By default, one for each core.
        progress: Show progress bars on standard error.
        directed: False makes a directed input undirected without a warning. A directed graph is refused.
        weight: As in `hopset.read_graph`.
    """
    thread_count(threads)
    with progress_display(progress):
        graph = as_undirected_graph(g, "the PRAM model", directed, weight)
        options = ScaleOptions(beta=beta, eps=eps, k=k, rho=rho, scales=scales, seed=seed)
        passes = plan_passes(make_plan(graph.num_vertices, options), recursive)
        cost = PramCost()
        explorer = PramExplorer(graph, threads, cost)
        levels, parameters = build_passes(explorer, passes, "pram")
        guarantee = guarantee_of_scales(parameters, half_bunches=True)
        h = assembled(graph, levels, explorer.hopset_edges(), parameters, guarantee)
    return Run(h, cost, guarantee_in_words(parameters))
