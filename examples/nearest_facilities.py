"""Driving distances to the nearest clinics, on a street network as OSMnx makes them.

    python examples/nearest_facilities.py [STREETS.graphml]

Without a file it makes up a town. One-way streets are obeyed. If OSMnx is installed, the last route also
becomes a GeoDataFrame of its streets.
"""

import gzip
import importlib.util
import sys
from typing import Any

import networkx as nx
import numpy as np

import hopset


def made_up_town() -> nx.MultiDiGraph:
    """OSMnx's shape: large ids, lengths in metres, and an arc for each way that a street can be driven."""
    plan, rng = hopset.generators.road_like(5000), np.random.default_rng(0)
    first_id, town = 53_000_000, nx.MultiDiGraph(crs="epsg:32610")
    for junction, (x, y) in enumerate(plan.coordinates.tolist(), first_id):
        town.add_node(junction, x=100 * x, y=100 * y)
    for u, v, weight in zip(*plan.edges(), strict=True):
        ends = (first_id + rng.permutation([u, v])).tolist()
        is_one_way = rng.random() < 0.1
        arcs = [ends] if is_one_way else [ends, ends[::-1]]
        town.add_edges_from(arcs, length=weight / 10, oneway=is_one_way)
    return town


def streets_along(route: list[int], network: str | nx.MultiDiGraph) -> Any:
    """A GeoDataFrame with a row for each street. OSMnx would refuse a route against a one-way street."""
    import osmnx

    if not isinstance(network, nx.MultiDiGraph):
        opener = gzip.open if str(network).endswith(".gz") else open
        with opener(network, "rt", encoding="utf-8") as file:
            network = osmnx.load_graphml(graphml_str=file.read())
    return osmnx.routing.route_to_gdf(network, route, weight="length")


def main(path: str | None = None) -> dict:
    network = path or made_up_town()
    index = hopset.build(network, directed=True, weight="length")
    streets = index.graph
    clinics = np.random.default_rng(0).choice(streets.labels, 12, replace=False)

    # Which clinic is the shortest drive from each junction? Patients go towards the clinics.
    metres, clinic = index.nearest(clinics, towards=True)
    print(f"The median junction is a drive of {np.median(metres):,.0f} m from a clinic.")
    print(f"{np.mean(metres <= 800):.0%} of the junctions have one within 800 m.")

    # A row for each junction, and a column for each clinic.
    second = np.sort(index.distances(streets.labels, clinics), axis=1)[:, 1]
    print(f"If that clinic closes, the median becomes {np.median(second):,.0f} m.")

    worst = np.where(np.isfinite(metres), metres, 0).argmax()
    route = index.path(streets.labels[worst], clinic[worst])
    print(f"Junction {route[0]} is worst off: {metres[worst]:,.0f} m to {route[-1]}.")
    found = {"streets": streets, "clinics": clinics, "nearest": metres, "second": second, "route": route}

    if importlib.util.find_spec("osmnx"):
        found["driven"] = driven = streets_along(route, network)
        print(f"That drive takes {len(driven)} streets, of which {driven['oneway'].sum()} are one-way.")
    return found


if __name__ == "__main__":
    main(*sys.argv[1:])
