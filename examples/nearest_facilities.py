"""Travel distances to the nearest facilities, on a street network as OSMnx makes them.

    python examples/nearest_facilities.py [STREETS.graphml]

Without a file it makes up a town. Streets are taken as two-way, as for walking.
"""

import sys
import warnings

import networkx as nx
import numpy as np

import hopset


def made_up_town() -> nx.MultiDiGraph:
    """OSMnx's shape: large ids, an arc each way, and lengths in metres."""
    town = nx.MultiDiGraph()
    for u, v, weight in zip(*hopset.generators.road_like(5000).edges(), strict=True):
        ends = 53_000_000 + int(u), 53_000_000 + int(v)
        town.add_edges_from([ends, ends[::-1]], length=weight / 10, highway="residential")
    return town


def main(path: str | None = None) -> dict:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hopset.HopsetWarning)  # One-way streets are expected.
        if path:
            streets = hopset.read_graph(path, weight="length")
        else:
            streets = hopset.Graph.from_networkx(made_up_town(), weight="length")
    clinics = np.random.default_rng(0).choice(streets.labels, 12, replace=False)

    # Which clinic is nearest to each junction? One search answers that.
    metres, clinic = hopset.nearest(streets, clinics)
    print(f"The median junction is {np.median(metres):,.0f} m from a clinic.")
    print(f"{np.mean(metres <= 800):.0%} of the junctions have one within 800 m.")

    # For repeated questions, contract once.
    index = hopset.build(streets, contract=True)
    second = np.sort(index.distances(clinics), axis=0)[1]
    print(f"If that clinic closes, the median becomes {np.median(second):,.0f} m.")

    worst = np.where(np.isfinite(metres), metres, 0).argmax()
    route = index.path(streets.labels[worst], clinic[worst])
    print(f"Junction {route[0]} is worst off: {metres[worst]:,.0f} m from {route[-1]}.")
    return {"streets": streets, "clinics": clinics, "nearest": metres, "second": second, "route": route}


if __name__ == "__main__":
    main(*sys.argv[1:])
