"""`hopset.build`."""

from dataclasses import replace
from typing import Any

from hopset.errors import ParameterError
from hopset.formats.coerce import GraphLike, as_graph
from hopset.hierarchy.levels import checked_levels
from hopset.hierarchy.schedules import make_schedule
from hopset.hopsets import construction
from hopset.hopsets.hopset import Hopset
from hopset.hopsets.parameters import Parameters, parameters_of
from hopset.runtime.parameters import one_of, whole
from hopset.runtime.progress import showing
from hopset.runtime.threads import thread_count

_HIERARCHIES = {"guided": construction.guided, "random": construction.at_random}


def build(
    g: GraphLike,
    k: int | None = None,
    rho: float | None = None,
    schedule: str = "auto",
    hierarchy: Any = "guided",
    *,
    seed: int = 0,
    threads: int | None = None,
    progress: bool = False,
) -> Hopset:
    """Build the hopset of Elkin and Neiman, section 2.

    Vertices are sorted into levels. Each is joined to the nearest vertex of a higher level, its pivot, and
    to all nearer vertices of its own level, its bunch. An edge's weight is the distance between its ends.

    Args:
        g: A `Graph`, a file's path, a SciPy sparse matrix, or a NetworkX or igraph graph.
        k: The expected size is O(n^(1 + 1 / (2^k - 1))). A smaller k gives more edges and fewer hops.
        rho: A level takes about n^rho searches of the graph. A smaller rho is faster and gives more hops.
        schedule: "auto", which is valid for every n, or the paper's "basic", "linear" or "efficient".
        hierarchy: "guided" moves the sampled vertices to busy ones nearby, "random" is the paper's, and
            an array gives each vertex's level, in the order of `g.labels`.
        seed: The same seed gives the same hopset on any number of threads.
        threads: For the build, and the default of its queries. By default, one for each core.
        progress: Show progress bars on standard error.
    """
    seed = whole("seed", seed)
    with showing(progress):
        graph = as_graph(g)
        workers = thread_count(threads, 8 * graph._csr.steps)
        if hierarchy is None or isinstance(hierarchy, str):
            hierarchy = one_of("hierarchy", hierarchy, _HIERARCHIES)
            plan = make_schedule(schedule, graph.num_vertices, k, rho)
            built = _HIERARCHIES[hierarchy](graph, plan, seed, workers)
            parameters = replace(parameters_of(plan, hierarchy, seed), fallbacks=built.fallbacks)
        else:
            if (k, rho, schedule) != (None, None, "auto"):
                raise ParameterError("an array of levels leaves nothing to sample; drop k, rho and schedule")
            built = construction.from_levels(graph, checked_levels(hierarchy, graph.num_vertices), workers)
            parameters = Parameters("given", seed)
    return Hopset(graph, built.levels, built.edges, parameters, threads)
