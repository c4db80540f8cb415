"""A*, simple paths and Voronoi cells, against NetworkX's own code."""

import math
import random
from fractions import Fraction
from itertools import islice

import networkx as nx
import pytest

OURS = {"backend": "relaxpq"}


def scattered(seed, directed, count=40, radius=0.25):
    """No two paths tie, and no edge is shorter than the straight line."""
    rng, graph = random.Random(seed), nx.random_geometric_graph(count, radius, seed=seed)
    graph = graph.to_directed() if directed else graph
    places = nx.get_node_attributes(graph, "pos")

    def straight(node, other):
        return math.dist(places[node], places[other])

    for tail, head, data in graph.edges(data=True):
        data["weight"] = straight(tail, head) * rng.choice([1, 1 + rng.random()])
    return graph, straight


def outcome(function, *args, **kwargs):
    try:
        return function(*args, **kwargs)
    except nx.NetworkXException as error:
        return type(error), str(error)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("cutoff", [None, 0, 0.6])
def test_astar(directed, cutoff):
    graph, straight = scattered(0, directed, radius=0.2)
    for target in graph:
        for heuristic in (None, straight):
            given = graph, 0, target, heuristic
            path = outcome(nx.astar_path, *given, cutoff=cutoff, **OURS)
            assert path == outcome(nx.astar_path, *given, cutoff=cutoff)
            if isinstance(path, list):
                length = nx.astar_path_length(*given, cutoff=cutoff, **OURS)
                assert length == pytest.approx(nx.path_weight(graph, path, "weight"))


@pytest.mark.parametrize(
    "heuristic",
    [
        lambda node, _: 9 * (node == 1),
        lambda node, _: -9 * (node == 2),
        lambda node, _: 0 / (node - 3),
    ],
)
def test_astar_declines_a_heuristic_that_could_mislead(heuristic):
    graph = nx.DiGraph([(0, 1), (1, 2), (0, 2, {"weight": 5}), (3, 0)])
    with pytest.raises(NotImplementedError):
        nx.astar_path(graph, 0, 2, heuristic=heuristic, **OURS)


@pytest.mark.parametrize("directed", [False, True])
def test_voronoi_cells(directed):
    for seed in range(6):
        graph, _ = scattered(seed, directed, radius=0.15 + 0.04 * seed)
        assert nx.voronoi_cells(graph, {0, 5, 9}, **OURS) == nx.voronoi_cells(graph, {0, 5, 9})
    free = nx.Graph([(0, 1, {"weight": 0})])
    assert nx.voronoi_cells(free, [0, 1], **OURS) == {0: {0}, 1: {1}}


@pytest.mark.parametrize("directed", [False, True])
def test_simple_paths(directed):
    graph, _ = scattered(1, directed, radius=0.2)
    for target in [*range(12), "absent"]:

        def first(target=target, **backend):
            return list(islice(nx.shortest_simple_paths(graph, 0, target, "weight", **backend), 30))

        assert outcome(first, **OURS) == outcome(first)


@pytest.mark.parametrize("weight", [1, 0, Fraction(1, 3)])
def test_tied_simple_paths_come_once_each(weight):
    graph = nx.grid_2d_graph(3, 4)
    nx.set_edge_attributes(graph, weight, "weight")
    found = list(nx.shortest_simple_paths(graph, (0, 0), (2, 3), "weight", **OURS))
    assert sorted(found) == sorted(nx.all_simple_paths(graph, (0, 0), (2, 3)))
    lengths = [nx.path_weight(graph, path, "weight") for path in found]
    assert lengths == sorted(lengths)


@pytest.mark.parametrize("view_of", [lambda graph: graph, lambda graph: graph.subgraph(range(6))])
def test_the_next_simple_path_is_for_the_graph_as_it_is(view_of):
    graph = nx.DiGraph()
    for middle in range(2, 6):
        graph.add_weighted_edges_from([(0, middle, middle), (middle, 1, 1)])
    paths = nx.shortest_simple_paths(view_of(graph), 0, 1, "weight", **OURS)
    assert next(paths) == [0, 2, 1]
    graph[0][3]["weight"] = 9
    assert next(paths) == [0, 4, 1]
    graph.remove_edge(5, 1)
    assert list(paths) == [[0, 3, 1]]


def test_simple_paths_refuse_a_multigraph_as_networkx_does():
    with pytest.raises(nx.NetworkXNotImplemented):
        next(nx.shortest_simple_paths(nx.MultiGraph([(0, 1)]), 0, 1, **OURS))
