"""Unroll a Swiss roll with Isomap, whose costly step is geodesic distances on a nearest-neighbour graph.

python examples/isomap.py [POINTS]
"""

import sys

import numpy as np
from scipy.spatial import KDTree

import hopset


def swiss_roll(n: int) -> tuple[np.ndarray, np.ndarray]:
    """Points in space, and their true places on the flat sheet."""
    rng = np.random.default_rng(0)
    angle, height = rng.uniform(1.5 * np.pi, 4.5 * np.pi, n), rng.uniform(0, 21, n)
    along = (angle * np.hypot(1, angle) + np.arcsinh(angle)) / 2
    return np.c_[angle * np.cos(angle), height, angle * np.sin(angle)], np.c_[along, height]


def neighbour_graph(points: np.ndarray, neighbours: int = 10) -> hopset.Graph:
    lengths, near = KDTree(points).query(points, neighbours + 1)
    return hopset.Graph.from_edges(
        np.arange(len(points)).repeat(neighbours + 1), near.ravel(), lengths.ravel(), directed=False
    )


def landmark_scaling(geodesic: np.ndarray, dimensions: int = 2) -> np.ndarray:
    """Coordinates for all points, from their distances to the first few: landmark MDS."""
    squared = geodesic**2
    among = squared[:, : len(squared)]
    centred = among - among.mean(axis=0) - among.mean(axis=1, keepdims=True) + among.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    axes = (vectors[:, -dimensions:] / np.sqrt(values[-dimensions:]))[:, ::-1]
    return (among.mean(axis=1) - squared.T) @ axes / 2


def main(n: int = 20_000) -> np.ndarray:
    points, sheet = swiss_roll(n)
    geodesic = hopset.distances(neighbour_graph(points), range(min(n, 500)))
    flat = landmark_scaling(geodesic)
    agreement = np.abs(np.corrcoef(flat.T, sheet.T)[:2, 2:].diagonal())
    print(f"Correlation with the true sheet: {agreement[0]:.4f} along it, {agreement[1]:.4f} across.")
    return agreement


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
