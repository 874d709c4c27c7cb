"""Graphs, labels and edges as arrays of a saved file. What is read back is validated like any input."""

import json
from collections.abc import Hashable
from typing import Any

import numpy as np

from hopset.arrays import Array
from hopset.errors import FormatError
from hopset.graph.csr import Edges
from hopset.graph.direction import Direction
from hopset.graph.gate import checked_weights
from hopset.graph.graph import Graph
from hopset.graph.internal import direction_of, edges_of, graph_on, labels_of
from hopset.graph.labels import Labels
from hopset.storage.container import Saved

_JsonLabel = str | int | float | list["_JsonLabel"] | dict[str, "_JsonLabel"] | None


def edge_arrays(name: str, edges: Edges) -> dict[str, Array]:
    return {f"{name}.{field}": column for field, column in edges._asdict().items()}


def read_edges(saved: Saved, name: str, n: int) -> Edges:
    """Edges between distinct vertices of a graph that has n."""
    u, v, weight = read_edges_checking_ends(
        saved, name, num_tails=n, num_heads=n, allow_loops=False, subject=f"an edge of {name}"
    )
    return Edges(u, v, checked_weights(weight, lambda j: f"edge {j} of {name}"))


def read_edges_checking_ends(
    saved: Saved, name: str, *, num_tails: int, num_heads: int, allow_loops: bool, subject: str
) -> Edges:
    """The arrays that `edge_arrays` made. The caller checks the weights of the edges that it keeps.

    `subject` is what the error calls a faulty edge.
    """
    u = saved.array(f"{name}.u", np.int32)
    v = saved.array(f"{name}.v", np.int32, len(u))
    weight = saved.array(f"{name}.weight", np.float64, len(u))
    is_valid = (u >= 0) & (u < num_tails) & (v >= 0) & (v < num_heads)
    if not allow_loops:
        is_valid &= u != v
    if not is_valid.all():
        raise ValueError(f"{subject} does not join two vertices of the graph")
    return Edges(u, v, weight)


def label_arrays(labels: Array) -> dict[str, Array]:
    if labels.dtype == object:
        labels = np.frombuffer(json.dumps([_to_json(label) for label in labels]).encode(), np.uint8)
    return {"labels": labels}


def read_labels(saved: Saved) -> Labels:
    if saved.arrays["labels"].dtype == np.uint8:
        labels: Any = [_from_json(label) for label in json.loads(saved.arrays["labels"].tobytes())]
    else:
        labels = saved.array("labels", np.int64)
    return Labels(labels, were_respelt="respelt" in saved.arrays)


def graph_arrays(graph: Graph) -> dict[str, Array]:
    arrays = label_arrays(graph.labels) | edge_arrays("graph", edges_of(graph))
    if labels_of(graph).were_respelt:
        arrays["respelt"] = np.ones(1, np.uint8)
    arrays["direction"] = np.frombuffer(direction_of(graph).encode(), np.uint8)
    if graph.coordinates is not None:
        arrays["coordinates"] = graph.coordinates.ravel()
    return arrays


def read_undirected_graph(saved: Saved) -> Graph:
    graph = read_graph_arrays(saved)
    if graph.directed:
        raise ValueError(f"the graph of a saved {saved.kind} cannot be directed")
    return graph


def read_graph_arrays(saved: Saved) -> Graph:
    labels = read_labels(saved)
    direction = Direction.UNSTATED  # Versions 1 and 2 did not record it.
    if "direction" in saved.arrays:
        direction = Direction(saved.array("direction", np.uint8).tobytes().decode())
    graph = graph_on(labels, read_edges(saved, "graph", len(labels)), direction)
    if "coordinates" not in saved.arrays:
        return graph
    return graph.with_coordinates(saved.array("coordinates", np.float64, 2 * len(labels)).reshape(-1, 2))


def _to_json(label: object) -> _JsonLabel:
    if isinstance(label, np.generic):
        label = label.item()
    if isinstance(label, tuple):
        return [_to_json(part) for part in label]
    if isinstance(label, frozenset):
        return {"frozenset": sorted(map(_to_json, label), key=repr)}
    if isinstance(label, bytes):
        return {"bytes": label.hex()}
    if label is None or isinstance(label, str | int | float):
        return label
    raise FormatError(
        f"cannot save the vertex {label!r:.60}, of type {type(label).__name__}; "
        "relabel the graph with numbers, strings or tuples of them"
    )


def _from_json(value: Any) -> Hashable:
    if isinstance(value, list):
        return tuple(map(_from_json, value))
    if isinstance(value, dict):
        if "bytes" in value:
            return bytes.fromhex(value["bytes"])
        return frozenset(map(_from_json, value["frozenset"]))
    return value
