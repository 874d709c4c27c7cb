"""Builds and queries under mpiexec, on this one machine. Run as a script, this is the job of each rank."""

import functools
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from common import Table, graph, peak_growth, random_vertices, timed
from hopsets import worst_hops

import hopset
from hopset.formats.export.graphs import write_graph

SOURCES = 4


def job(path: str, options: dict, queries: bool) -> None:
    from mpi4py.MPI import COMM_WORLD as comm

    hopset.mpi.build(hopset.generators.road_like(3000), f"{path}.warm").distances([0])
    peak, (seconds, h) = peak_growth(lambda: timed(lambda: hopset.mpi.build(path, f"{path}.d", **options)))
    facts = {"seconds": seconds, "peak": max(comm.allgather(peak)), "traffic": h.traffic, "queries": []}
    facts |= {"edges": h.num_edges, "scales": h.parameters.scales}
    if queries:  # Every rank finds the same figures.
        whole = hopset.load(f"{path}.d")
        g, sources = whole.graph, whole.graph.labels[random_vertices(whole.graph, SOURCES)]
        for variant, plain in (whole.augmented(), False), (g, True):
            (limit,) = worst_hops(g, variant, SOURCES, [1.1])
            h.distances(sources[:1], hops=1, plain=plain)
            seconds, _ = timed(functools.partial(h.distances, sources, hops=limit, plain=plain))
            facts["queries"].append((seconds, h.traffic))
    if comm.rank == 0:
        print(json.dumps(facts))


def on_ranks(ranks: int, g: hopset.Graph, options: dict, queries: bool = False) -> dict:
    with tempfile.TemporaryDirectory() as folder:
        write_graph(g, Path(folder, "g.parquet"))
        arguments = json.dumps([f"{folder}/g.parquet", options, queries])
        mpiexec = Path(sys.executable).with_name("mpiexec")
        return json.loads(
            subprocess.check_output([mpiexec, "-n", str(ranks), sys.executable, __file__, arguments])
        )


def new_york() -> Table:
    built = on_ranks(2, graph("New York"), {}, queries=True)
    (near, near_traffic), (plain, plain_traffic) = built["queries"]
    yield "", "supersteps", "messages", "MB between ranks", "seconds"
    size = f"{built['scales']} scales, {built['edges'] / graph('New York').num_vertices:.2f} n edges"
    for title, (supersteps, messages, sent), seconds in (
        (f"the build: {size}", built["traffic"], built["seconds"]),
        ("a query with the hopset", near_traffic, near),
        ("a query by plain Bellman-Ford", plain_traffic, plain),
    ):
        yield title, supersteps, messages, sent / 1e6, seconds
    saved = [b - a for a, b in zip([*near_traffic, near], [*plain_traffic, plain], strict=True)]
    spent = [*built["traffic"], built["seconds"]]
    yield (
        "queries to repay the build",
        *(cost / gain if gain > 0 else "never" for cost, gain in zip(spent, saved, strict=True)),
    )


def scaling() -> Table:
    yield (
        "graph",
        "ranks",
        "seconds",
        "speed-up",
        "largest peak, MB",
        "of one rank's",
        "supersteps",
        "MB between ranks",
    )
    large = hopset.generators.road_like(4_000_000)
    for name, g, counts, options, repeats in (
        ("New York", graph("New York"), (1, 2), {}, 3),
        ("road_like(4,000,000)", large, (1, 4), {"beta": 1}, 1),
    ):
        turns = [[on_ranks(ranks, g, options | {"scales": 1}) for ranks in counts] for _ in range(repeats)]
        runs = [min(each, key=lambda run: run["seconds"]) for each in zip(*turns, strict=True)]
        for ranks, run in zip(counts, runs, strict=True):
            supersteps, _, sent = run["traffic"]
            speed_up, share = runs[0]["seconds"] / run["seconds"], run["peak"] / runs[0]["peak"]
            yield name, ranks, run["seconds"], speed_up, run["peak"] / 1e6, share, supersteps, sent / 1e6


if __name__ == "__main__":
    job(*json.loads(sys.argv[1]))
