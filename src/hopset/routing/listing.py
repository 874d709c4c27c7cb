"""Tables and labels for people and other programs: plain data, under the graph's own vertex names."""

import json
from collections.abc import Callable, Hashable
from typing import Any

from hopset.formats.export.graphs import writing
from hopset.graph.graph import Graph
from hopset.graph.internal import csr_of
from hopset.routing.records import Label, Table, TreeLabel
from hopset.runtime.progress import step
from hopset.storage.atomic import PathLike


def listing(graph: Graph, table: Table, label: Label) -> dict[str, Any]:
    """One vertex's table and label. Each port is given as the neighbour that it leads to."""
    name = graph.labels.item
    csr = csr_of(graph)

    def neighbour(address: int, port: int | None) -> Hashable:
        return None if port is None else name(csr.head[csr.first[address] + port])

    def tree_path(label: TreeLabel) -> dict[str, Any]:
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
        "cluster": [{"vertex": name(address)} | tree_path(each) for address, each in table.cluster.items()],
        "label": [{"root": name(each.root)} | tree_path(each) for each in label.trees],
    }


def write_json_lines(
    graph: Graph, records: Callable[[Hashable], tuple[Table, Label]], path: PathLike
) -> None:
    with writing(path) as stream, step("Exporting tables", graph.num_vertices) as advance:
        for vertex in graph.labels.tolist():
            table, label = records(vertex)
            line = json.dumps(listing(graph, table, label), default=str)
            stream.write(line.encode() + b"\n")
            advance(1)
