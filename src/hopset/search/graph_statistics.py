"""Figures that describe a graph: its components and its weights."""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Vertices
from hopset.graph.graph import Graph
from hopset.graph.internal import csr_of
from hopset.search.components import components, strong_components


class ComponentCounts(NamedTuple):
    number: int
    largest: int
    """The most vertices in one component."""


def count_components(graph: Graph) -> ComponentCounts:
    """Direction is ignored."""
    return _count(components(graph))


def count_strong_components(graph: Graph) -> ComponentCounts:
    return _count(strong_components(graph))


def weight_range(graph: Graph) -> tuple[float, float] | None:
    """The least and the greatest weight, or None if there are no edges."""
    weights = csr_of(graph).weight
    if len(weights) == 0:
        return None
    return float(weights.min()), float(weights.max())


def _count(component: Vertices) -> ComponentCounts:
    sizes = np.bincount(component)
    return ComponentCounts(int(np.count_nonzero(sizes)), int(sizes.max(initial=0)))
