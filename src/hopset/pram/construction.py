"""`hopset.pram.build_hopset`."""

from dataclasses import replace

from hopset.formats.coerce import GraphLike, as_undirected_graph
from hopset.graph.attributes import WeightChoice
from hopset.graph.csr import Edges
from hopset.hopsets.guarantees import guarantee_of_scales
from hopset.hopsets.hopset import Hopset
from hopset.hopsets.scales import (
    Plan,
    ScaleOptions,
    assembled,
    build_scales,
    guarantee_in_words,
    make_plan,
    parameters_from,
    scales_to_cover,
)
from hopset.network.cost import Run
from hopset.pram.explorer import PramCost, PramExplorer
from hopset.runtime.parameters import checked_bool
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
        graph = searched = as_undirected_graph(g, "the PRAM model", directed, weight)
        options = ScaleOptions(beta=beta, eps=eps, k=k, rho=rho, scales=scales, seed=seed)
        plan = make_plan(graph.num_vertices, options)
        cost = PramCost()
        parts: list[Edges] = []
        built = 0
        for each in _passes(plan) if checked_bool("recursive", recursive) else [plan]:
            explorer = PramExplorer(searched, threads, cost)
            outcome = build_scales(explorer, each)
            parts += explorer.edges
            built += outcome.scales - each.first_scale
            # An earlier pass's edges may be longer than their distances, whatever the last one's are.
            parameters = parameters_from(each, "pram", built, outcome.converged and searched is graph)
            guarantee = guarantee_of_scales(parameters, half_bunches=True)
            h = assembled(graph, outcome.levels, parts, parameters, guarantee)
            if outcome.converged or not recursive:
                break
            searched = h.augmented()
    return Run(h, cost, guarantee_in_words(parameters))


def _passes(plan: Plan) -> list[Plan]:
    """A pass for paths of h hops has a beta of log h, so log* n passes bring it to the one asked for.

    The proven beta is the same in every pass once it is capped at n - 1, so `eps` takes only one.
    """
    passes: list[Plan] = []
    hops = plan.schedule.n - 1
    while not passes or passes[-1].beta > plan.beta:
        beta = max(plan.beta, min(hops.bit_length(), hops - 1))
        first = passes[-1].scales if passes else 0
        count = min(plan.scales, scales_to_cover(hops, beta, 1))
        passes.append(replace(plan, beta=beta, first_scale=first, scales=first + count))
        hops = beta
    return passes
