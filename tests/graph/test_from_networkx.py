"""Graphs from NetworkX."""

from datetime import timedelta
from decimal import Decimal

import networkx as nx
import pytest

import relaxpq as rq


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_from_networkx(kind):
    graph = kind([((0, 1), "b", {"weight": w}) for w in (5, 3, 9)] + [("b", "b", {}), ("b", 7, {})])
    with pytest.warns(UserWarning, match="lack the attribute 'weight' and weigh 1.*'b' to 'b'"):
        ours = rq.Graph.from_networkx(graph)
    distances = rq.shortest_paths(ours, ours.index_of((0, 1))).distances
    assert dict(zip(ours.ids, distances, strict=True)) == nx.shortest_path_length(
        graph, (0, 1), weight="weight"
    )
    assert ours.num_edges == graph.to_directed().number_of_edges()


def test_a_weight_that_no_edge_has():
    graph = nx.DiGraph([(1, 2, {"length": 4, "name": "x"})])
    with pytest.raises(ValueError, match=r"'lenght'.*\['length', 'name'\]"):
        rq.Graph.from_networkx(graph, weight="lenght")
    with pytest.warns(UserWarning, match=r"\['length'\]") as caught:
        assert rq.Graph.from_networkx(graph).weights is None
    assert caught[0].filename == __file__
    assert rq.Graph.from_networkx(graph, weight=None).weights is None
    assert rq.Graph.from_networkx(nx.DiGraph([(1, 2, {"name": "x"})])).weights is None
    assert rq.Graph.from_networkx(nx.empty_graph(2), weight="length").num_vertices == 2


@pytest.mark.parametrize("absent", [None, Decimal("NaN"), float("nan")])
def test_decimal_and_missing_weights(absent):
    graph = nx.DiGraph([("a", "b", {"weight": Decimal("1.5")}), ("b", "c", {"weight": Decimal(2)})])
    assert rq.Graph.from_networkx(graph).weights.tolist() == [1.5, 2]
    assert rq.Graph.from_edges([0], [1], [Decimal(2**53 + 1)]).weights.tolist() == [2**53 + 1]
    graph["b"]["c"]["weight"] = absent
    with pytest.raises(ValueError, match="the edge from 'b' to 'c'"):
        rq.Graph.from_networkx(graph)
    with pytest.raises(ValueError, match=r"weights\[1\] is missing, for the edge from 5 to 6"):
        rq.Graph.from_edges([0, 5], [1, 6], [Decimal("1.5"), absent])


@pytest.mark.parametrize("value", ["3.5", timedelta(minutes=4)])
def test_text_and_durations_are_not_passed_over_in_silence(value):
    with pytest.warns(UserWarning, match="each weighs 1.*'time'"):
        rq.Graph.from_networkx(nx.DiGraph([(1, 2, {"time": value})]))
