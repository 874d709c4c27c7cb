"""Seeded graphs of several kinds, on the vertices 0..n-1."""

from hopset.graph.generators import geometric, grid, low_hop_diameter, low_hop_grid, power_law, road_like

__all__ = ["geometric", "grid", "low_hop_diameter", "low_hop_grid", "power_law", "road_like"]
