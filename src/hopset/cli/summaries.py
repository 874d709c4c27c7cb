"""The facts that commands report about graphs and results, for JSON and for people."""

from dataclasses import asdict
from decimal import ROUND_CEILING, Context
from typing import TYPE_CHECKING, Any

import hopset
from hopset.cli.output import print_facts, print_table
from hopset.cli.routing_summaries import scheme_facts, scheme_fields

if TYPE_CHECKING:
    from hopset.hopsets.verify import Verification

Fields = dict[str, Any]


_DIRECTIONS = {
    "directed": "kept: the graph is directed, and each edge is one arc",
    "dropped": "dropped: the input was directed, and was made undirected",
}


def result_fields(result: Any) -> Fields:
    from hopset.graph.internal import direction_of

    is_scheme = not isinstance(result, hopset.Hopset | hopset.Emulator)
    fields = scheme_fields(result) if is_scheme else _hopset_fields(result)
    return fields | {"directed": result.graph.directed, "direction": direction_of(result.graph).value}


def direction_fact(fields: Fields) -> str | None:
    """None for a graph that never had direction."""
    return _DIRECTIONS.get(fields["direction"])


def _hopset_fields(result: "hopset.Hopset | hopset.Emulator") -> Fields:
    from hopset.hopsets.internal import core_vertices
    from hopset.hopsets.measures import level_sizes

    fields: Fields = {"kind": type(result).__name__.lower(), "vertices": result.graph.num_vertices}
    if isinstance(result, hopset.Hopset):
        fields["graph_edges"] = result.graph.num_edges
        core = core_vertices(result)
        if core is not None:
            fields["core"] = len(core)
    else:
        fields["proven_bound"] = {d: result.bound(d) for d in (1, 10, 100, 1000)}
    return fields | {
        "edges": result.num_edges,
        "level_sizes": level_sizes(result),
        "parameters": asdict(result.parameters),
    }


def print_result(fields: Fields) -> None:
    print_facts(
        [
            ("vertices", fields["vertices"]),
            ("graph edges", fields.get("graph_edges")),
            ("direction", direction_fact(fields)),
            ("weight", fields.get("weight")),
            *(scheme_facts if fields["kind"] == "routing" else _hopset_facts)(fields),
            ("build time", f"{fields['seconds']:.2f} s" if "seconds" in fields else None),
            ("saved in", fields.get("output")),
        ]
    )


def _hopset_facts(fields: Fields) -> list[tuple[str, object]]:
    chosen, n = fields["parameters"], fields["vertices"]
    recipe = ["contraction"] if chosen["contract"] else []
    level_sizes = [] if fields["directed"] else fields["level_sizes"]
    if not fields["directed"]:
        recipe += [f"{chosen['hierarchy']} levels"]
    if chosen["schedule"]:
        recipe += [f"{chosen['schedule']} schedule", f"k = {chosen['k']}"]
        recipe += [f"rho = {chosen['rho']:.3g}"] if chosen["rho"] else []
        if chosen["model"] != "central":
            recipe += [f"{chosen['model']} model", f"beta = {chosen['beta']:,}", f"{chosen['scales']} scales"]
            recipe += [f"B = {chosen['hop_range']:,}"] if chosen["hop_range"] else []
        recipe += [f"seed {chosen['seed']}"]
    bounds = "; ".join(f"{d:,} becomes at most {b:,.0f}" for d, b in fields.get("proven_bound", {}).items())
    return [
        (f"{fields['kind']} edges", f"{fields['edges']:,} ({fields['edges'] / max(n, 1):.2f} n)"),
        ("core vertices", fields.get("core")),
        ("level sizes", " > ".join(f"{size:,}" for size in level_sizes) or None),
        ("built with", ", ".join(recipe)),
        ("random after all", ", ".join(f"level {i}" for i in chosen["fallbacks"]) or None),
        ("distances (proven)", bounds or None),
    ]


def verification_fields(report: "Verification") -> Fields:
    return {
        "ok": report.ok,
        "failures": report.failures,
        "eps": report.eps,
        "sources": report.sources,
        "measured": [row._asdict() for row in report.table],
        "proven_hopbound": report.hopbound if report.hopbound < 10**300 else None,
        "edges_checked": report.edges_checked,
    }


def print_verification(report: "Verification", n: int) -> None:
    print(f"Hops until every vertex is within the stretch (measured, worst of {report.sources:,} sources):")
    print_table(("stretch", "G + H", "plain G"), report.table)
    bound = (
        f"{report.hopbound:,}"
        if report.hopbound < 10**6
        else f"{Context(2, ROUND_CEILING).create_decimal(report.hopbound):e}"
    )
    remark = ", which says no more than n - 1" if report.hopbound >= n else ""
    print(f"Proven for all pairs: stretch {1 + report.eps} in {bound} hops{remark}.")
    checked = f"{report.edges_checked:,} of {report.edges:,} edges checked against true distances"
    print(f"{'Passed' if report.ok else 'FAILED'}: {checked}.")
