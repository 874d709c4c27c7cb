"""GEXF, as NetworkX and Gephi write it."""

import io

import networkx as nx
import pytest
from formats.support import arcs_of, edges_of, read
from reference import arc_dict

from hopset import HopsetWarning


@pytest.mark.parametrize("version", ["1.1draft", "1.2draft", "1.3"])
@pytest.mark.parametrize("directed", [True, False])
def test_gexf_that_networkx_wrote(weighted, version, directed):
    graph = weighted if directed else nx.Graph(weighted)
    nx.set_edge_attributes(graph, 3.0, "minutes")
    nx.set_node_attributes(graph, {x: {"position": {"x": x, "y": 1.0, "z": 0.0}} for x in graph}, "viz")
    stream = io.BytesIO()
    nx.write_gexf(graph, stream, version=version)
    g, report = read(stream.getvalue(), directed=True)
    assert (report.format, arc_dict(g)) == ("gexf", arcs_of(graph.to_directed()))
    assert g.coordinates.tolist() == [[x, 1] for x in graph]
    assert set(arc_dict(read(stream.getvalue(), directed=True, weight="minutes")[0]).values()) == {3}


def test_gexf_as_gephi_writes_it():
    text = """<gexf><graph defaultedgetype="directed" mode="static">
    <attributes class="edge"><attribute id="0" title="km"><default>9</default></attribute></attributes>
    <nodes><node id="a"/><node id="b"/><node id="c"/></nodes>
    <edges><edge source="a" target="b"/>
    <edge source="b" target="c" weight="7" type="undirected">
    <attvalues><attvalue for="0" value="2"/></attvalues></edge>
    </edges></graph></gexf>"""
    assert arc_dict(read(text, directed=True)[0]) == {("a", "b"): 1, ("b", "c"): 7, ("c", "b"): 7}
    assert edges_of(read(text, directed=False, weight="km")[0]) == {("a", "b"): 9, ("b", "c"): 2}
    with pytest.warns(HopsetWarning, match="changes over time"):
        read(text.replace("static", "dynamic"), directed=True)
