"""The commands under `hopset simulate`."""

from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Option, Typer

import hopset
from hopset.cli import inputs, plotting
from hopset.cli.cost_summaries import cost_fields, print_cost, print_costs_side_by_side
from hopset.cli.options import AsJson, GraphFile, K, Reading, SaveTo, Seed, Threads, reads_graphs
from hopset.cli.output import finish, print_facts, print_json, progress_on_terminal
from hopset.cli.ranks import Engine, EngineOption, communicator, is_first_rank
from hopset.cli.routing_summaries import print_traffic, traffic_fields
from hopset.cli.summaries import print_result, result_fields
from hopset.errors import ParameterError

app = Typer(no_args_is_help=True, help="Run the paper's protocols, with rounds and memory counted.")


class Model(StrEnum):
    pram = "pram"
    clique = "clique"
    congest = "congest"


ModelOption = Annotated[Model, Option("--model")]
Beta = Annotated[int | None, Option(help="A small limit on hops that does bind; 4 by default.")]
Rho = Annotated[float | None, Option(help="A larger rho gives fewer levels, for more congestion and memory.")]
Scales = Annotated[int | None, Option(help="The most hop scales to build.")]
HopRange = Annotated[int | None, Option("--hop-range", "-B", help="CONGEST: the hops in a skeleton edge.")]
MaxRounds = Annotated[int | None, Option(help="Stop with an error after so many rounds.")]
MaxWords = Annotated[int | None, Option(help="Stop with an error if a vertex needs more words.")]

_ONLY_FOR = {
    "recursive": ["pram"],
    "threads": ["pram"],
    "skip": ["clique"],
    "skeleton": ["congest"],
    "hop_range": ["congest"],
    "paths": ["congest"],
    "max_rounds": ["clique", "congest"],
    "max_words": ["clique", "congest"],
    "comm": ["clique", "congest"],
}


def _for_model(model: Model, **options: Any) -> dict[str, Any]:
    """The options that were given, if the model has them."""
    given = {name: value for name, value in options.items() if value is not None and value is not False}
    for name in given:
        if model not in _ONLY_FOR.get(name, [model]):
            option = "engine mpi" if name == "comm" else name.replace("_", "-")
            raise ParameterError(f"--{option} is only for --model {' or '.join(_ONLY_FOR[name])}")
    return given


def _simulate(
    make: Callable[["hopset.Graph"], Any],
    graph: Path,
    reading: Reading,
    output: Path | None,
    as_json: bool,
    plot: Path | None,
) -> None:
    """Print the costs, then the result; a routing scheme is also tried out."""
    inputs.check_output(output, graph, reading.coordinates)
    plotting.check(plot, graph, output)
    with progress_on_terminal():
        run = make(inputs.read(graph, reading)[0])
        if output and is_first_rank():
            run.result.save(output)
        if is_first_rank():
            plotting.draw(plot, lambda: hopset.plots.cost(run))
        report = None if isinstance(run.result, hopset.Hopset) else run.result.verify()
    fields = result_fields(run.result) | {
        "output": output,
        "guarantee": run.guarantee,
        "cost": cost_fields(run.cost),
    }
    if as_json:
        print_json(fields if report is None else fields | traffic_fields(report))
    else:
        print_cost(cost_fields(run.cost))
        print(f"\n{run.guarantee}\n")
        print_result(fields)
        if report is not None:
            print()
            print_traffic(report)
    finish(() if report is None else report.failures)


@app.command("hopset")
@reads_graphs
def simulate_hopset(
    graph: GraphFile,
    reading: Reading,
    model: ModelOption = Model.clique,
    output: SaveTo = None,
    beta: Beta = None,
    eps: Annotated[
        float | None, Option(help="In place of --beta: the limits that prove this stretch.")
    ] = None,
    k: K = None,
    rho: Rho = None,
    scales: Scales = None,
    recursive: Annotated[bool, Option("--recursive", help="PRAM: build again on G + H.")] = False,
    skip: Annotated[int | None, Option(help="Clique: go up so many scales at a time.")] = None,
    skeleton: Annotated[Path | None, Option(help="CONGEST: a file of its vertices, one a line.")] = None,
    hop_range: HopRange = None,
    paths: Annotated[bool, Option("--paths", help="CONGEST: the path-reporting hopset.")] = False,
    max_rounds: MaxRounds = None,
    max_words: MaxWords = None,
    engine: EngineOption = Engine.threads,
    seed: Seed = 0,
    threads: Threads = None,
    plot: plotting.CostPlot = None,
    as_json: AsJson = False,
) -> None:
    """Build a hopset by hop scales, and print the costs by phase."""
    options = _for_model(
        model,
        beta=beta,
        eps=eps,
        k=k,
        rho=rho,
        scales=scales,
        recursive=recursive,
        skip=skip,
        skeleton=skeleton,
        hop_range=hop_range,
        paths=paths,
        max_rounds=max_rounds,
        max_words=max_words,
        comm=communicator(engine),
        seed=seed,
        threads=threads,
    )

    def make(g: "hopset.Graph") -> Any:
        if skeleton:
            options["skeleton"] = inputs.label_list(g, None, skeleton)
        return getattr(hopset, model).build_hopset(g, **options)

    _simulate(make, graph, reading, output, as_json, plot)


@app.command()
@reads_graphs
def distances(
    graph: GraphFile,
    source: Annotated[list[str], Option("--source", "-s", help="A vertex; may be repeated.")],
    reading: Reading,
    model: ModelOption = Model.clique,
    hops: Annotated[int | None, Option(help="Take so many steps, and measure the stretch.")] = None,
    eps: Annotated[float | None, Option(help="Go on until certified within 1 + eps; 0.1 by default.")] = None,
    beta: Beta = None,
    scales: Scales = None,
    hop_range: HopRange = None,
    engine: EngineOption = Engine.threads,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Distances through a hopset, beside plain Bellman-Ford to the same eps, or else to the exact result."""
    import numpy as np

    if model == Model.pram:
        raise ParameterError("distances are simulated with --model clique or congest")
    comm = communicator(engine)
    options, protocols = (
        _for_model(model, beta=beta, scales=scales, hop_range=hop_range, seed=seed, comm=comm),
        getattr(hopset, model),
    )
    with progress_on_terminal():
        g = inputs.read(graph, reading)[0]
        sources, built = inputs.label_list(g, source, None), protocols.build_hopset(g, **options)
        eps = 0.1 if (hops, eps) == (None, None) else eps
        found = protocols.distances(built.result, sources, hops=hops, eps=eps, comm=comm)
        plain, exact = protocols.distances(g, sources, eps=eps, comm=comm), hopset.distances(g, sources)
    rated = (exact > 0) & (found.result < np.inf)
    missed = int((found.result == np.inf).sum() - (exact == np.inf).sum())
    stretch = float((found.result[rated] / exact[rated]).max(initial=1))
    costs = {
        "build": cost_fields(built.cost),
        "with_hopset": cost_fields(found.cost),
        "plain": cost_fields(plain.cost),
    }
    if as_json:
        print_json(costs | {"max_stretch": stretch, "missed": missed, "guarantee": found.guarantee})
        return
    print_costs_side_by_side(
        dict(
            zip(
                ("building the hopset", "distances with it", "plain Bellman-Ford"),
                costs.values(),
                strict=True,
            )
        )
    )
    print(f"\n{found.guarantee}")
    print_facts(
        [("greatest stretch (measured)", f"{stretch:.4f}"), ("reachable but not reached", missed or None)]
    )


@app.command()
@reads_graphs
def routing(
    graph: GraphFile,
    reading: Reading,
    output: SaveTo = None,
    k: Annotated[int, Option("-k", "--k", help="Tables of about n^(1/k) entries, for stretch 4k - 5.")] = 4,
    method: Annotated[str, Option(help="hopset, or direct for plain Bellman-Ford.")] = "hopset",
    beta: Beta = None,
    hop_range: HopRange = None,
    rho: Rho = None,
    eps: Annotated[float, Option(help="How approximate the high levels may be.")] = 0.01,
    scales: Scales = None,
    certify: Annotated[bool, Option(help="Relax until the stretch bound is certified.")] = True,
    via_root: Annotated[bool, Option("--via-root", help="Send packets through their tree's root.")] = False,
    max_rounds: MaxRounds = None,
    max_words: MaxWords = None,
    engine: EngineOption = Engine.threads,
    seed: Seed = 0,
    plot: plotting.CostPlot = None,
    as_json: AsJson = False,
) -> None:
    """Have a CONGEST network compute its own routing scheme."""

    def make(g: "hopset.Graph") -> Any:
        return hopset.congest.build_routing(
            g,
            k,
            method,
            seed,
            beta=beta,
            hop_range=hop_range,
            rho=rho,
            eps=eps,
            scales=scales,
            certify=certify,
            via_root=via_root,
            max_rounds=max_rounds,
            max_words=max_words,
            comm=communicator(engine),
        )

    _simulate(make, graph, reading, output, as_json, plot)


@app.command()
@reads_graphs
def tree(
    graph: GraphFile,
    reading: Reading,
    root: Annotated[list[str] | None, Option(help="May be repeated. By default, the first vertex.")] = None,
    exact: Annotated[bool, Option("--exact", help="Follow the tree's path, not through its root.")] = False,
    output: SaveTo = None,
    max_rounds: MaxRounds = None,
    max_words: MaxWords = None,
    engine: EngineOption = Engine.threads,
    seed: Seed = 0,
    plot: plotting.CostPlot = None,
    as_json: AsJson = False,
) -> None:
    """Have a CONGEST network compute routing in the shortest-path trees of some roots."""

    def make(g: "hopset.Graph") -> Any:
        from hopset.search.dijkstra import shortest_path_tree

        roots = inputs.vertices(g, root, lists=True) if root else g.labels[:1].tolist()
        trees = [shortest_path_tree(g, each) for each in roots]
        return hopset.congest.build_tree_routing(
            g, trees, exact, seed, max_rounds=max_rounds, max_words=max_words, comm=communicator(engine)
        )

    _simulate(make, graph, reading, output, as_json, plot)
