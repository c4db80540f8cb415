"""Graphs from NetworkX."""

import networkx as nx
import pytest

import relaxpq as rq


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_from_networkx(kind):
    graph = kind([((0, 1), "b", {"weight": w}) for w in (5, 3, 9)] + [("b", "b", {}), ("b", 7, {})])
    ours = rq.Graph.from_networkx(graph)
    distances = rq.shortest_paths(ours, ours.index_of((0, 1))).distances
    assert dict(zip(ours.ids, distances, strict=True)) == nx.shortest_path_length(
        graph, (0, 1), weight="weight"
    )
    assert ours.num_edges == graph.to_directed().number_of_edges()
