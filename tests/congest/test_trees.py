"""Numbering trees that are cut into pieces, against a depth-first walk."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import graphs, path_graph

from hopset import congest, generators
from hopset.congest import pieces, tree_sizes
from hopset.congest.backbone import Backbone
from hopset.congest.given_trees import checked_trees
from hopset.congest.tree_numbers import number_trees
from hopset.congest.tree_rows import TreeRow
from hopset.congest.trees import Trees
from hopset.network.launch import simulate
from hopset.network.links import CONGEST


def cut_at_once(patch, rows_per_top, depth):
    patch.setattr(tree_sizes, "_wait_for_sizes", lambda trees: trees.net.n)
    patch.setattr(pieces, "_ROWS_PER_SAMPLED_TOP", rows_per_top)
    patch.setattr(pieces, "_GREATEST_DEPTH", depth)


def numbered(g, parents, seed=0):
    """Each vertex's row by (root, vertex), and how many tops there were."""
    given_trees = checked_trees(g, parents)

    def program(net, _):
        trees = Trees(Backbone(net, seed))
        here = np.isin(given_trees.vertex, net.ids)
        owners = net.ids.searchsorted(given_trees.vertex[here])
        trees.add(owners, given_trees.root[here], given_trees.parent_port[here])
        number_trees(trees, seed)
        return trees.records.collected().listed(), len(trees.tops.owner)

    parts, _ = simulate(g, CONGEST, program, {})
    rows = {(int(row[TreeRow.KEY]), x): row for listed, _ in parts for x, row in listed}
    return rows, sum(tops for _, tops in parts)


def assert_depth_first(g, root, parents, rows):
    plain = g.to_networkx()
    tree = nx.DiGraph([(parent, child) for child, parent in parents.items() if parent is not None])
    tree.add_node(root)
    number = {x: rows[root, x][TreeRow.NUMBER] for x in tree}
    assert sorted(number.values()) == list(range(len(tree)))
    for x in tree:
        row, below, path = rows[root, x], nx.descendants(tree, x), nx.shortest_path(tree, root, x)
        assert row[TreeRow.SIZE] == len(below) + 1
        assert all(number[x] < number[y] <= number[x] + len(below) for y in below)
        assert (row[TreeRow.HOPS], row[TreeRow.ANCHOR]) == (len(path) - 1, -1 - root)
        assert row[TreeRow.DISTANCE] == pytest.approx(nx.path_weight(plain, path, "weight"))
        sizes = {number[child]: rows[root, child][TreeRow.SIZE] for child in tree[x]}
        assert sizes.get(number[x] + 1) == max(sizes.values(), default=None)


@settings(max_examples=40)
@given(
    graphs(min_vertices=3), st.sampled_from([0.2, 1, 100]), st.sampled_from([0, 0.5, 100]), st.integers(0, 9)
)
def test_any_cut_gives_depth_first_numbers_with_the_heavy_child_first(g, rows_per_top, depth, seed):
    parents = [{root: None} | nx.dfs_predecessors(g.to_networkx(), root) for root in range(3)]
    with pytest.MonkeyPatch.context() as patch:
        cut_at_once(patch, rows_per_top, depth)
        rows, _ = numbered(g, parents, seed)
        assert congest.build_tree_routing(g, parents, exact=True, seed=seed).result.verify("all")
    for root in range(3):
        assert_depth_first(g, root, parents[root], rows)


def test_deep_trees_are_cut_and_shallow_ones_are_not():
    g = generators.low_hop_diameter(700)
    deep = [nx.dfs_predecessors(g.to_networkx(), root) for root in (0, 350)]
    rows, tops = numbered(g, deep)
    assert tops > 5
    for root, parents in zip((0, 350), deep, strict=True):
        assert_depth_first(g, root, parents, rows)
    assert numbered(g, dict(nx.bfs_predecessors(g.to_networkx(), 0)))[1] == 0


def test_no_piece_is_deeper_than_its_limit_however_few_tops_are_sampled(monkeypatch):
    cut_at_once(monkeypatch, rows_per_top=10**9, depth=1)
    _, tops = numbered(path_graph(400), {x: x - 1 for x in range(1, 400)})
    assert tops == 398 // 21  # A piece has its top and 20 more, and the leaf has reported its size.


def test_routing_tables_are_right_when_their_trees_are_cut(monkeypatch):
    g = generators.road_like(300)
    whole = congest.build_routing(g, 3, "direct").result.verify("all")
    cut_at_once(monkeypatch, rows_per_top=0.3, depth=0.3)
    cut = congest.build_routing(g, 3, "direct").result.verify("all")
    assert cut.ok
    assert cut.mean_stretch == whole.mean_stretch
