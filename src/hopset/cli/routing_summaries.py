"""The facts that commands report about routing schemes, for JSON and for people."""

from collections.abc import Hashable
from typing import TYPE_CHECKING

from hopset.cli.output import Fact, JsonFields, cell, print_facts, print_table

if TYPE_CHECKING:
    from hopset.routing import Label, RoutingScheme, Table
    from hopset.routing.trace import PacketTrace
    from hopset.routing.verify import RoutingVerification, SizeSummary, Spread

_TITLE_OF_SECTION = {
    "trees": "Table: trees that hold it",
    "cluster": "Table: its own cluster",
    "label": "Label",
}


def scheme_fields(scheme: "RoutingScheme") -> JsonFields:
    from hopset.routing.internal import label_sizes, table_sizes
    from hopset.routing.parameters import stated_fields
    from hopset.routing.verify import summary

    return {
        "kind": "routing",
        "vertices": scheme.graph.num_vertices,
        "graph_edges": scheme.graph.num_edges,
        "parameters": stated_fields(scheme.parameters),
        "stretch_bound": scheme.stretch_bound,
        "tables": _size_fields(summary(table_sizes(scheme))),
        "labels": _size_fields(summary(label_sizes(scheme))),
    }


def scheme_facts(fields: JsonFields) -> list[Fact]:
    chosen = fields["parameters"]
    recipe = "given trees"
    if chosen["k"]:
        recipe = f"k = {chosen['k']}, {chosen['hierarchy']} levels, seed {chosen['seed']}"
    if "label_trees" in chosen:
        recipe += f", --label-trees {chosen['label_trees']}"
    if chosen["via_root"]:
        recipe += ", via the root"
    return [
        ("built with", recipe),
        ("stretch (proven)", _bound(fields["stretch_bound"])),
        ("tables", _sizes_text(fields["tables"])),
        ("labels", _sizes_text(fields["labels"])),
    ]


def _sizes_text(sizes: JsonFields) -> str:
    return ", ".join(f"{size['mean']:,.1f} {unit} (at most {size['max']:,})" for unit, size in sizes.items())


def vertex_fields(scheme: "RoutingScheme", vertex: Hashable) -> JsonFields:
    """One vertex's table and label, and their sizes."""
    from hopset.routing.listing import listing

    table = scheme.table(vertex)
    label = scheme.label(vertex)
    sizes = {"table": _record_size(table), "label": _record_size(label)}
    return listing(scheme.graph, table, label) | {"sizes": sizes}


def _record_size(record: "Table | Label") -> dict[str, int]:
    return {"entries": record.entries, "words": record.words, "bytes": len(record.to_bytes())}


def print_vertex(fields: JsonFields) -> None:
    facts = [("vertex", str(fields["vertex"]))]
    for record, size in fields["sizes"].items():
        facts.append((record, ", ".join(f"{count:,} {unit}" for unit, count in size.items())))
    print_facts(facts)
    for section, title in _TITLE_OF_SECTION.items():
        entries = fields[section]
        if entries:
            header = [key.replace("_", " ") for key in entries[0]]
            rows = [[_entry_text(entry, key) for key in entry] for entry in entries]
            print(f"\n{title}")
            print_table(header, rows)


def _entry_text(entry: JsonFields, key: str) -> str:
    value = entry[key]
    if value is None:
        return "-"
    if key == "light_edges":
        return "; ".join(f"{tail} -> {head}" for tail, head in value) or "-"
    return cell(value) if key == "distance" else str(value)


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


def traffic_fields(report: "RoutingVerification") -> JsonFields:
    fields = {name: value for name, value in vars(report).items() if name != "histogram"}
    for name in "tables", "labels", "full_tables":
        fields[name] = _size_fields(fields[name])
    return fields | {"ok": report.ok}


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
        rows.append((f"table {unit}: mean / most", _mean_and_most(ours), _mean_and_most(full)))
    for unit, ours in zip(report.labels._fields, report.labels, strict=True):
        rows.append((f"label {unit}: mean / most", _mean_and_most(ours), "an address"))
    rows.append(("packets on the busiest link", f"{report.busiest_link:,}", f"{report.full_busiest_link:,}"))
    print()
    print_table(("measured", "this scheme", "full tables"), rows)
    print("Passed." if report.ok else "FAILED.")


def _mean_and_most(size: "Spread") -> str:
    return f"{size.mean:,.1f} / {size.max:,}"


def _size_fields(sizes: "SizeSummary") -> JsonFields:
    return {unit: spread._asdict() for unit, spread in sizes._asdict().items()}


def _bound(stretch: float | None) -> str:
    return "none" if stretch is None else f"at most {stretch:g}"
