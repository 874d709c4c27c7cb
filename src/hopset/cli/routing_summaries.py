"""The facts that commands report about routing schemes, for JSON and for people."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from hopset.cli.output import JsonFields, print_facts, print_table

if TYPE_CHECKING:
    from hopset.routing import RoutingScheme
    from hopset.routing.trace import PacketTrace
    from hopset.routing.verify import RoutingVerification, SizeSummary


def scheme_fields(scheme: "RoutingScheme") -> dict[str, Any]:
    from hopset.routing.internal import label_sizes, table_sizes
    from hopset.routing.verify import summary

    return {
        "kind": "routing",
        "vertices": scheme.graph.num_vertices,
        "graph_edges": scheme.graph.num_edges,
        "parameters": asdict(scheme.parameters),
        "stretch_bound": scheme.stretch_bound,
        "tables": _size_fields(summary(table_sizes(scheme))),
        "labels": _size_fields(summary(label_sizes(scheme))),
    }


def scheme_facts(fields: dict[str, Any]) -> list[tuple[str, object]]:
    chosen = fields["parameters"]
    recipe = "given trees"
    if chosen["k"]:
        recipe = f"k = {chosen['k']}, {chosen['hierarchy']} levels, seed {chosen['seed']}"
    return [
        ("built with", recipe + ", via the root" * chosen["via_root"]),
        ("stretch (proven)", _bound(fields["stretch_bound"])),
        *(
            (
                part,
                ", ".join(
                    f"{x['mean']:,.1f} {unit} (at most {x['max']:,})" for unit, x in fields[part].items()
                ),
            )
            for part in ("tables", "labels")
        ),
    ]


def trace_fields(trace: "PacketTrace") -> JsonFields:
    return {
        "tree": trace.root,
        "length": trace.length,
        "distance": trace.distance,
        "stretch": trace.stretch,
        "header_bytes": len(trace.header.to_bytes()),
        "path": trace.path,
        "hops": [hop._asdict() for hop in trace.hops],
    }


def print_trace(trace: "PacketTrace") -> None:
    rows = [
        (number, str(hop.at), hop.way, str(hop.port), str(hop.to)) for number, hop in enumerate(trace.hops, 1)
    ]
    print_table(("hop", "at", "way", "port", "to"), rows)
    print_facts(
        [
            ("delivered to", str(trace.path[-1])),
            ("in the tree of", str(trace.root)),
            ("length", trace.length),
            ("shortest", trace.distance),
            ("stretch", None if trace.stretch is None else f"{trace.stretch:.3f}"),
            ("header", f"{trace.header.words} words, {len(trace.header.to_bytes())} bytes"),
        ]
    )


def traffic_fields(report: "RoutingVerification") -> dict[str, Any]:
    fields = {name: value for name, value in vars(report).items() if name != "histogram"}
    return (
        fields
        | {name: _size_fields(fields[name]) for name in ("tables", "labels", "full_tables")}
        | {"ok": report.ok}
    )


def print_traffic(report: "RoutingVerification") -> None:
    packets = f"{report.delivered:,} delivered, {report.unreachable:,} unreachable, {report.lost:,} lost"
    print_facts(
        [
            ("packets", packets),
            ("by the fallback tree", report.fallback_routes or None),
            ("stretch (proven)", _bound(report.stretch_bound)),
        ]
    )
    rows = [
        ("mean stretch", f"{report.mean_stretch:.3f}", "1"),
        *((f"{p}% of stretches within", f"{value:.3f}", "1") for p, value in report.percentiles.items()),
        ("greatest stretch", f"{report.max_stretch:.3f}", "1"),
        ("on a shortest path", f"{report.shortest:.1%}", "100%"),
    ]
    for unit, ours, full in zip(report.tables._fields, report.tables, report.full_tables, strict=True):
        rows.append((f"table {unit}: mean / most", *(f"{x.mean:,.1f} / {x.max:,}" for x in (ours, full))))  # type: ignore[arg-type]
    for unit, ours in zip(report.labels._fields, report.labels, strict=True):
        rows.append((f"label {unit}: mean / most", f"{ours.mean:,.1f} / {ours.max:,}", "an address"))
    rows.append(("packets on the busiest link", f"{report.busiest_link:,}", f"{report.full_busiest_link:,}"))
    print()
    print_table(("measured", "this scheme", "full tables"), rows)
    print("Passed." if report.ok else "FAILED.")


def _size_fields(sizes: "SizeSummary") -> dict[str, Any]:
    return {unit: spread._asdict() for unit, spread in sizes._asdict().items()}


def _bound(stretch: float | None) -> str:
    return "none" if stretch is None else f"at most {stretch:g}"
