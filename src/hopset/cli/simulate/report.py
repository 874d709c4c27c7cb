"""Run a simulated build on a graph file, and report it."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import hopset
from hopset.cli import inputs, plotting
from hopset.cli.cost_summaries import cost_fields, print_cost
from hopset.cli.engines import is_first_rank
from hopset.cli.options import Reading
from hopset.cli.output import JsonFields, finish, print_json, progress_on_terminal
from hopset.cli.routing_summaries import print_traffic, traffic_fields
from hopset.cli.summaries import print_result, result_fields

if TYPE_CHECKING:
    from hopset.types import Cost, PramCost, Run

SimulatedBuild: TypeAlias = "Run[hopset.Hopset | hopset.routing.RoutingScheme, Cost | PramCost]"


def run_and_report(
    make: Callable[["hopset.Graph"], SimulatedBuild],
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
        g, _ = inputs.read(graph, reading)
        run = make(g)
        if is_first_rank():
            if output:
                run.result.save(output)
            plotting.draw(plot, lambda: hopset.plots.cost(run))
        report = None if isinstance(run.result, hopset.Hopset) else run.result.verify()
    fields: JsonFields = result_fields(run.result) | {
        "output": output,
        "guarantee": run.guarantee,
        "cost": cost_fields(run.cost),
    }
    path_load = getattr(run, "path_load", None)
    greatest_load = None if path_load is None else int(path_load.max(initial=0))
    if greatest_load is not None:
        fields["greatest_path_load"] = greatest_load
    if as_json:
        if report is not None:
            fields |= traffic_fields(report)
        print_json(fields)
    else:
        print_cost(fields["cost"])
        if greatest_load:
            print(f"\nThe busiest vertex held the paths of {greatest_load:,} hopset edges.")
        print(f"\n{run.guarantee}\n")
        print_result(fields)
        if report is not None:
            print()
            print_traffic(report)
    finish(() if report is None else report.failures)
