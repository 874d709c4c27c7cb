import subprocess
import sys
from itertools import pairwise
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from reference import one_way, walk_length
from scipy.sparse.csgraph import dijkstra

import hopset
from hopset import plots
from hopset.errors import FileError, GraphError, ParameterError, UnreachableError
from hopset.network.cost import Cost


@pytest.fixture(scope="module")
def g():
    return hopset.generators.road_like(144)


@pytest.fixture(scope="module")
def h(g):
    return hopset.build(g)


@pytest.fixture(scope="module")
def scheme(g):
    return hopset.routing.build(g, k=3)


def drawn(figure, words):
    (line,) = (line for line in figure.axes[0].lines if words in line.get_label())
    return line.get_xydata()


def vertices_at(g, points):
    at = {tuple(point): x for x, point in enumerate(g.coordinates.tolist())}
    return [at[tuple(point)] for point in points.tolist()]


def dense(g):
    weights = g.to_scipy().toarray()
    return np.where(weights > 0, weights, np.where(np.eye(len(weights)), 0, np.inf))


def length(g, path):
    weights = dense(g)
    return sum(weights[x, y] for x, y in pairwise(path))


def test_stretch_is_that_of_min_plus_products(g, h):
    sources = [0, 77]
    figure, exact = plots.stretch(h, sources), dijkstra(g.to_scipy(), indices=sources)
    for words, weights in ("with the hopset", dense(h.augmented())), ("without", dense(g)):
        bounded, worst = weights[sources], [np.inf]
        while worst[-1] > 1:
            worst.append((bounded[exact > 0] / exact[exact > 0]).max())
            bounded = (bounded[:, :, None] + weights).min(axis=1)
        for hops, stretch in drawn(figure, words):
            assert worst[int(hops)] <= stretch < worst[int(hops) - 1]


def test_stretch_draws_a_verification_without_counting_again(h, monkeypatch):
    report, expected = h.verify(sources=20, seed=5), plots.stretch(h, 20, seed=5)
    monkeypatch.delattr("hopset.hopsets.verify.count_hops")
    figure = plots.stretch(report)
    assert figure.axes[0].get_title("left") == expected.axes[0].get_title("left") != ""
    for words in "with the hopset", "without":
        assert np.array_equal(drawn(figure, words), drawn(expected, words))


@pytest.mark.parametrize("sources", [3, "all"])
def test_stretch_agrees_with_verify(h, sources):
    report = h.verify(sources=sources, seed=5)
    legend = plots.stretch(h, sources, seed=5).axes[0].get_legend()
    assert [text.get_text() for text in legend.texts] == [
        f"with the hopset: {report.hops} hops to 1.1",
        f"without: {report.plain_hops} hops to 1.1",
    ]


def test_routing_distributions():
    g = hopset.generators.road_like(49)
    scheme, exact = hopset.routing.build(g, k=3), dijkstra(g.to_scipy())
    stretches = np.array([scheme.route(u, v).length / exact[u, v] for u, v in np.argwhere(exact).tolist()])
    figure = plots.routing(scheme)
    x, y = drawn(figure, "shortest path").T
    assert len(x) > 1
    assert_allclose(y, 100 * (stretches > x[:, None] + 1e-12).mean(axis=1))
    entries = [scheme.table(u).entries for u in range(49)]
    counts, edges, _ = figure.axes[1].patches[0].get_data()
    assert counts.sum() == 49
    assert_array_equal(counts, np.histogram(entries, edges)[0])
    bars = plots.routing(scheme.verify()).axes[1].patches
    assert_allclose([bar.get_width() for bar in bars], [np.mean(entries), max(entries), 48])


def bars_of(figure):
    return [[bar.get_width() for bar in ax.patches] for ax in figure.axes]


def test_cost_of_a_network():
    phases = {"first": Cost(3, 50, np.array([1, 8])), "second": Cost(4, 60, np.array([5, 2]))}
    figure = plots.cost(Cost(7, 110, np.array([5, 8]), phases))
    assert bars_of(figure) == [[3, 4], [8, 5]]
    assert [label.get_text() for label in figure.axes[0].get_yticklabels()] == ["first", "second"]
    assert bars_of(plots.cost(phases["first"])) == [[3], [8]]


def test_cost_of_a_pram(g):
    run = hopset.pram.build_hopset(g)
    assert list(map(sum, bars_of(plots.cost(run)))) == [run.cost.depth, run.cost.work]


def test_levels_over_every_edge(g, h, scheme):
    for result in h, scheme:
        figure, found = plots.levels(result), np.zeros(g.num_vertices)
        for dots in figure.axes[0].collections:
            found[vertices_at(g, dots.get_offsets())] = int(dots.get_label().split()[1].rstrip(":"))
        assert_array_equal(found, result.levels)
        ends = [vertices_at(g, drawn(figure, "_edges")[side::3]) for side in (0, 1)]
        assert_array_equal(ends, g.edges()[:2])


@pytest.mark.parametrize("limit", [{}, {"hops": 7}, {"eps": 0.5}])
def test_path(g, h, limit):
    figure = plots.path(h, 5, 140, **limit)
    streets, corners = (vertices_at(g, drawn(figure, words)) for words in ("of the graph", "the hopset"))
    assert (streets[0], streets[-1]) == (corners[0], corners[-1]) == (5, 140)
    assert len(corners) - 1 <= limit.get("hops", len(streets))
    assert length(g, streets) <= length(h.augmented(), corners) == h.distances(5, 140, **limit)
    stretch = length(g, streets) / dijkstra(g.to_scipy(), indices=5)[140]
    assert figure.axes[0].get_title("left").endswith(f"stretch {stretch:.3f}")


@pytest.mark.parametrize("limit", [{}, {"hops": 6}])
def test_a_directed_path_follows_its_arcs(g, limit):
    streets = one_way(g, 0.1).with_coordinates(g.coordinates)
    h = hopset.build(streets)
    figure = plots.path(h, 5, 140, **limit)
    arcs, corners = (vertices_at(g, drawn(figure, words)) for words in ("of the graph", "the hopset"))
    assert walk_length(streets, arcs) <= walk_length(h.augmented(), corners) == h.distances(5, 140, **limit)
    assert len(drawn(figure, "_edges")) <= 3 * g.num_edges
    assert len(drawn(plots.levels(h), "_edges")) == 3 * g.num_edges


def test_route(g, scheme):
    exact = dijkstra(g.to_scipy(), indices=5)
    v = max(range(144), key=lambda v: scheme.route(5, v).length - exact[v])
    figure = plots.route(scheme, 5, v)
    taken, shortest = (vertices_at(g, drawn(figure, words)) for words in ("route", "shortest"))
    assert taken == scheme.route(5, v).path
    assert length(g, taken) > length(g, shortest) == exact[v]


def test_degrees_of_longitude_are_narrower():
    h = hopset.build(hopset.Graph.from_edges([0], [1]).with_coordinates([[10, 59], [11, 61]]))
    assert plots.levels(h).axes[0].get_aspect() == pytest.approx(2)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("xy", [[[1, 1]], [[1, 1], [1, 1]], [[0, 0], [np.nan, np.nan], [0, 5]]])
def test_tiny_and_partly_placed_graphs(xy):
    n = len(xy)
    g = hopset.generators.grid(n).with_coordinates(xy)
    h, scheme, v = hopset.build(g), hopset.routing.build(g), n // 2
    maps = plots.levels(h), plots.path(h, v, v), plots.route(scheme, 0, v)
    for figure in *maps, plots.stretch(h), plots.routing(scheme):
        figure.draw_without_rendering()
    for figure in maps:
        assert any("1 vertex without" in text.get_text() for text in figure.axes[0].texts) == (n == 3)


def test_names_stay_text(tmp_path):
    names = [r"$\nonsense$", "<b>&\x1b\n"]
    h = hopset.build(hopset.Graph.from_edges(names[:1], names[1:]).with_coordinates([[0, 0], [1, 1]]))
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        plots.save(plots.path(h, *names), tmp_path / "path.svg")
    texts = set(ElementTree.parse(tmp_path / "path.svg").getroot().itertext())
    assert {r"from $\nonsense$", r"to <b>&\x1b\n"} <= texts


def test_mistakes(g, h):
    bare = g.with_coordinates(None)
    for draw in (
        lambda: plots.levels(hopset.build(bare)),
        lambda: plots.path(hopset.build(bare), 0, 1),
        lambda: plots.route(hopset.routing.build(bare), 0, 1),
    ):
        with pytest.raises(GraphError, match="needs coordinates"):
            draw()
    for draw in plots.stretch, plots.routing, plots.cost, plots.levels:
        with pytest.raises(ParameterError, match="not of a Graph"):
            draw(g)
    with pytest.raises(UnreachableError, match="allow more"):
        plots.path(h, 5, 140, hops=0)


def test_own_axes(h):
    figure = Figure()
    ax = figure.subfigures(1, 2)[1].add_subplot()
    assert plots.stretch(h, ax=ax) is figure
    assert len(ax.lines) == 2


def test_save(tmp_path):
    figure, path = Figure(), tmp_path / "a.PNG"
    plots.save(figure, path)
    before = path.read_bytes()
    assert before.startswith(b"\x89PNG")
    with pytest.raises(ParameterError, match=r"\.png or \.svg"):
        plots.save(figure, tmp_path / "a.jpg")
    with pytest.raises(FileError):
        plots.save(figure, tmp_path / "missing" / "a.svg")
    figure.text(0, 0, r"$\nonsense$")
    with pytest.raises(ValueError, match="nonsense"):
        plots.save(figure, path)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [before]


def test_without_matplotlib(h, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    for draw in plots.stretch, plots.levels:
        with pytest.raises(hopset.HopsetError, match="pip install matplotlib"):
            draw(h)


def test_matplotlib_loads_late_and_pyplot_never():
    code = """
import sys, hopset
plots = hopset.plots
assert "matplotlib" not in sys.modules
plots.levels(hopset.build(hopset.generators.grid(3, 3))).draw_without_rendering()
assert "matplotlib.pyplot" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], check=True)
