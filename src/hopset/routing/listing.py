"""Tables and labels for people and other programs: plain data, under the graph's own vertex names."""

import json
from collections.abc import Callable
from typing import Any

from hopset.formats.export.graphs import writing
from hopset.graph.graph import Graph
from hopset.graph.internal import csr_of
from hopset.routing.records import Label, Table, TreeLabel
from hopset.runtime.progress import step
from hopset.storage.atomic import PathLike


def listing(graph: Graph, table: Table, label: Label) -> dict[str, Any]:
    """One vertex's table and label. Each port is given as the neighbour that it leads to."""
    name, (first, head, _) = graph.labels.item, csr_of(graph)

    def neighbour(address: int, port: int | None) -> Any:
        return None if port is None else name(head[first[address] + port])

    def way(label: TreeLabel) -> dict[str, Any]:
        light = [[name(address), neighbour(address, port)] for address, port in label.light]
        return {"number": label.number, "light_edges": light, "distance": label.distance}

    return {
        "vertex": name(table.address),
        "trees": [
            {
                "root": name(root),
                "number": entry.number,
                "size": entry.size,
                "parent": neighbour(table.address, entry.parent_port),
                "heavy_child": neighbour(table.address, entry.heavy_port),
                "distance": entry.distance,
            }
            for root, entry in table.trees.items()
        ],
        "cluster": [{"vertex": name(address)} | way(each) for address, each in table.cluster.items()],
        "label": [{"root": name(each.root)} | way(each) for each in label.trees],
    }


def write_json_lines(graph: Graph, records: Callable[[Any], tuple[Table, Label]], path: PathLike) -> None:
    with writing(path) as stream, step("Exporting tables", graph.num_vertices) as advance:
        for vertex in graph.labels.tolist():
            stream.write(json.dumps(listing(graph, *records(vertex)), default=str).encode() + b"\n")
            advance(1)
