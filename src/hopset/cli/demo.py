"""The command that shows the library at work: demo."""

import tempfile
from pathlib import Path
from typing import Annotated

from typer import Option

import hopset
from hopset.cli import inputs, plotting
from hopset.cli.options import AsJson, SaveTo, Seed, Threads
from hopset.cli.output import finish, print_json, progress_on_terminal
from hopset.cli.summaries import print_result, print_verification, result_fields, verification_fields
from hopset.cli.writing import writes_output
from hopset.runtime.parameters import checked_int
from hopset.storage.streams import is_stream


@writes_output
def demo(
    vertices: Annotated[int, Option(help="The size of the generated road network.")] = 40_000,
    output: SaveTo = None,
    seed: Seed = 0,
    threads: Threads = None,
    plot: plotting.StretchPlot = None,
    as_json: AsJson = False,
) -> None:
    """Build, save, verify and query a hopset of a generated road network."""
    from hopset.hopsets.measures import path_by_doubling_hops

    inputs.check_output(output)
    plotting.check(plot, output=output)
    last = checked_int("--vertices", vertices, 1) - 1
    with progress_on_terminal(), tempfile.TemporaryDirectory() as folder:
        file = output
        if file is None or is_stream(file):  # A stream cannot be read back.
            file = Path(folder, "demo.hopset")
        roads = hopset.generators.road_like(vertices, seed=seed)
        hopset.build(roads, seed=seed, threads=threads).save(file)
        h = inputs.load(file, hopset.Hopset)
        if output is not None and output != file:
            h.save(output)
        report = h.verify(threads=threads)
        exact = h.distance(0, last)
        path, hops = path_by_doubling_hops(h, 0, last, hops=25)
        streets = len(path) - 1
        bounded = float(h.distances(0, last, hops=hops))
        plotting.draw(plot, lambda: hopset.plots.stretch(report))
    fields = result_fields(h) | {"output": output}
    if as_json:
        query = {"hops": hops, "distance": bounded, "exact": exact, "graph_edges": streets}
        print_json(fields | verification_fields(report) | {"query": query})
    else:
        print("A hopset of a generated road network:")
        print_result(fields)
        print()
        print_verification(report, vertices)
        print(f"\nFrom vertex 0 to {last}, {hops} hops give {bounded:,.0f}; the distance is {exact:,.0f}.")
        print(f"Those hops unpack to a path of {streets:,} streets.")
    finish(report.failures)
