import zlib
from contextlib import suppress
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import families
from routing_reference import Routers

from hopset import generators, routing
from hopset.errors import RoutingError
from hopset.routing import Header, Label, Table, forward, make_header


@pytest.fixture(scope="module")
def scheme():
    return routing.build(generators.grid(6, 6, max_weight=4), 3)


@pytest.mark.parametrize("kind", families())
def test_bytes_round_trip_and_reported_sizes_are_real(kind):
    s = routing.build(families()[kind], 2)
    report = s.verify(10)
    for record, reported in (s.table, report.tables), (s.label, report.labels):
        values = [record(u) for u in s.graph.labels]
        assert all(type(value).from_bytes(value.to_bytes()) == value for value in values)
        sizes = np.array([(value.entries, value.words, len(value.to_bytes())) for value in values])
        np.testing.assert_allclose(reported, np.c_[sizes.mean(axis=0), sizes.max(axis=0)])


def test_damaged_bytes_are_refused(scheme):
    table, label = scheme.table(0), scheme.label(35)
    for value in table, label, make_header(table, label):
        data = value.to_bytes()
        for at in range(len(data)):
            for damaged in data[:at], data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]:
                with pytest.raises(RoutingError, match="damaged"):
                    type(value).from_bytes(damaged)
        for body in data[:-5], data[:-4] + b"\0":
            with pytest.raises(RoutingError, match="length"):
                type(value).from_bytes(body + zlib.crc32(body).to_bytes(4, "little"))
    with pytest.raises(RoutingError, match="not a header but a label"):
        Header.from_bytes(label.to_bytes())


def test_values_of_another_scheme_are_refused(scheme):
    other = routing.build(scheme.graph, 3, "random", seed=5)
    with pytest.raises(RoutingError, match="another routing scheme"):
        make_header(scheme.table(0), Label.from_bytes(other.label(9).to_bytes()))
    with pytest.raises(RoutingError, match="another routing scheme"):
        forward(Table.from_bytes(scheme.table(0).to_bytes()), make_header(other.table(0), other.label(9)))
    with pytest.raises(RoutingError, match="from_bytes"):
        forward(scheme.table(0), b"header")


SMALL = st.integers(0, 36)
DAMAGE = {"destination": SMALL, "root": SMALL, "number": SMALL, "descended": SMALL}
DAMAGE["light"] = st.lists(st.tuples(SMALL, st.integers(0, 4)), max_size=30).map(tuple)


@given(st.fixed_dictionaries({}, optional=DAMAGE), st.integers(0, 35))
def test_a_damaged_header_arrives_or_raises_but_never_loops(scheme, damage, u):
    routers = Routers(scheme)
    for v in range(0, 36, 5):
        header = replace(make_header(routers.table(u), routers.label(v)), **damage)
        with suppress(RoutingError):
            assert routers.carry(u, header)[-1] == header.destination


def test_a_port_back_to_the_parent_does_not_loop():
    s = routing.build_tree(generators.grid(4), 0)
    with pytest.raises(RoutingError, match="damaged"):
        Routers(s).carry(0, replace(make_header(s.table(0), s.label(3)), light=((2, 0),)))


@pytest.mark.parametrize("damage", [{"destination": 1}, {"root": 3}, {"number": None}, {"light": ((1,),)}])
def test_a_damaged_header_is_not_delivered_to_a_vertex_on_the_way(damage):
    s = routing.build_tree(generators.grid(4), 0)
    with pytest.raises(RoutingError, match="damaged"):
        forward(s.table(1), replace(make_header(s.table(0), s.label(3)), **damage))


def test_the_same_shape_under_other_names_is_another_scheme():
    a, b = (routing.build(nx.path_graph(names), 2) for names in ("abcd", "dcba"))
    with pytest.raises(RoutingError, match="another"):
        make_header(a.table("a"), b.label("a"))
