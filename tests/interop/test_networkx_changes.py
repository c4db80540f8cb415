"""The backend is never stale, and does little more work than NetworkX would."""

import copy
import pickle
import random
from collections import Counter
from fractions import Fraction

import networkx as nx
import pytest

from relaxpq._interop.networkx_backend.converted import Converted

KINDS = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]


@pytest.fixture
def priority(monkeypatch):
    monkeypatch.setattr(nx.config.backend_priority, "algos", ["relaxpq"])


@pytest.fixture(params=["priority", "named"])
def backend(request):
    if request.param == "named":
        return "relaxpq"
    return request.getfixturevalue("priority")


@pytest.fixture
def work(monkeypatch):
    """Counts the steps that read a whole graph, and the searches by the kernels."""
    counts = Counter()

    def count(name):
        method = getattr(Converted, name)

        def counted(*args, **kwargs):
            counts[name] += 1
            return method(*args, **kwargs)

        monkeypatch.setattr(Converted, name, counted)

    for name in ("__init__", "has_shape_of", "read_weights", "search"):
        count(name)
    return counts


def ring(count=1500, kind=nx.DiGraph):
    graph = kind()
    graph.add_weighted_edges_from((node, (node + 1) % count, 2) for node in range(count))
    return graph


def assert_current(graph, backend, times=8):
    """Often enough that a backend with priority takes over."""
    for weight in ("weight", None):
        expected = lengths_by_networkx(graph, weight)
        for _ in range(times):
            assert nx.shortest_path_length(graph, 0, weight=weight, backend=backend) == expected


def lengths_by_networkx(graph, weight):
    def length(tail, head, data):
        edges = data.values() if graph.is_multigraph() else [data]
        return min(edge.get(weight, 1) for edge in edges)

    return nx.single_source_dijkstra_path_length(graph, 0, weight=length, backend="networkx")


@pytest.mark.parametrize("kind", KINDS)
def test_no_change_gives_a_stale_answer(backend, work, kind):
    graph, rng = ring(700, kind), random.Random(0)

    def some_edge():
        return rng.choice(list(graph.edges(data=True)))

    def add_and_fail():
        with pytest.raises(nx.NetworkXError):
            graph.add_edges_from([(0, 350), (1,)])

    changes = [
        lambda: some_edge()[2].update(weight=9),
        lambda: some_edge()[2].clear(),
        lambda: some_edge()[2].update(weight=0.5),
        lambda: graph.add_edge(0, 500, weight=1),
        add_and_fail,
        lambda: graph.remove_edge(0, 500),
        lambda: nx.set_edge_attributes(graph, 3, "weight"),
        lambda: graph.remove_node(690),
    ]
    for change in changes:
        assert_current(graph, backend)
        change()
    assert_current(graph, backend)
    assert work["search"] > len(changes)


@pytest.mark.parametrize(
    "view_of",
    [
        lambda graph: graph.subgraph(range(280)),
        lambda graph: graph.edge_subgraph(list(graph.edges)),
        lambda graph: graph.reverse(copy=False),
        lambda graph: graph.to_undirected(as_view=True),
        lambda graph: graph.copy(as_view=True),
        lambda graph: nx.subgraph_view(graph, filter_node=lambda n: not graph.nodes[n]),
        copy.copy,
    ],
)
def test_a_view_follows_its_graph(backend, view_of):
    view = view_of(graph := ring(300))
    assert_current(view, backend, 2)
    graph.remove_edge(200, 201)
    assert_current(view, backend, 2)
    graph[5][6]["weight"] = graph[295][296]["weight"] = 7
    graph.nodes[100]["closed"] = True
    assert_current(view, backend, 2)


def test_a_change_is_seen_within_a_bulk_change_or_an_iteration(backend):
    graph = ring()
    graph.add_node("end")
    assert_current(graph, backend)
    missing = (
        (tail, "end") for tail in range(4) if "end" not in nx.descendants(graph, 0, backend=backend)
    )
    graph.add_edges_from(missing)
    assert graph.in_degree("end") == 1
    rows = nx.all_pairs_dijkstra_path_length(graph, backend=backend)
    for weight in range(10):
        graph[20][21]["weight"] = weight
        assert next(rows)[1][21] == 2 * (20 - weight) + weight


def test_an_equal_weight_of_another_type_is_a_change(priority):
    assert_current(graph := ring(), None)
    graph[0][1]["weight"] = Fraction(2)
    for _ in range(8):
        assert type(nx.dijkstra_path_length(graph, 0, 1499)) is Fraction


def test_short_searches_never_read_the_whole_graph(backend, work):
    assert_current(graph := ring(3000), backend)
    work.clear()
    for node in range(20):
        assert nx.dijkstra_path(graph, node, node + 1, backend=backend) == [node, node + 1]
        assert len(nx.single_source_dijkstra_path(graph, node, 4, backend=backend)) == 3
        assert nx.has_path(graph, node, node + 2, backend=backend)
        assert len(nx.ego_graph(graph, node, 2)) == 3
    assert len(dict(nx.all_pairs_shortest_path(graph, 1, backend=backend))) == 3000
    assert not work


def test_a_graph_that_keeps_changing_is_not_converted(priority, work):
    graph, rng = nx.empty_graph(3000), random.Random(0)
    for _ in range(3000):
        ends = rng.sample(range(3000), 2)
        if not nx.has_path(graph, *ends):
            graph.add_edge(*ends)
    assert nx.is_forest(graph)
    assert not work


def test_long_searches_share_one_conversion(priority, work):
    graph = ring()
    for source in range(30):
        assert len(nx.single_source_dijkstra_path_length(graph, source)) == 1500
    assert work["__init__"] == work["read_weights"] == 1
    assert work["search"] > 20
    assert b"Account" not in pickle.dumps(graph)
    assert_current(copy.deepcopy(graph), None)


def outcome(function, *args, **kwargs):
    try:
        return function(*args, **kwargs)
    except Exception as error:
        return type(error), str(error)


@pytest.mark.parametrize("ends", [(0, None), (None, 1), (0, "absent"), ("absent", 0), (0, [])])
def test_ends_that_are_not_nodes(ends):
    graph = nx.path_graph(3)
    names = """dijkstra_path dijkstra_path_length has_path bellman_ford_path shortest_path
    bellman_ford_path_length bidirectional_dijkstra bidirectional_shortest_path
    single_source_dijkstra"""
    for name in names.split():
        function = getattr(nx, name)
        assert outcome(function, graph, *ends, backend="relaxpq") == outcome(function, graph, *ends)


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("function", [nx.shortest_path, nx.shortest_path_length])
def test_all_pairs_come_as_this_release_of_networkx_gives_them(function):
    graph = nx.path_graph(3)
    found, expected = function(graph, backend="relaxpq"), function(graph)
    assert (type(found), dict(found)) == (type(expected), dict(expected))


class Roads(nx.DiGraph):
    pass


@pytest.mark.parametrize("kind", [*KINDS, Roads])
@pytest.mark.parametrize(
    "view_of",
    [
        lambda graph: graph if type(graph) is Roads else graph.copy(as_view=True),
        lambda graph: graph.subgraph(range(55)).subgraph(range(50)),
        lambda graph: graph.edge_subgraph(list(graph.edges)),
        lambda graph: graph.to_undirected(as_view=True),
        lambda graph: nx.subgraph_view(graph, filter_node=lambda n: not graph.nodes[n]),
    ],
)
def test_all_pairs_convert_a_view_once_for_each_change(work, kind, view_of):
    view = view_of(graph := ring(60, kind))
    rows = nx.all_pairs_dijkstra_path_length(view, backend="relaxpq")

    def move_an_edge():
        graph.remove_edge(40, 41)
        graph.add_edge(40, 45, weight=2)

    def replace_an_edge():
        graph.remove_edge(32, 33)
        graph.add_edge(32, 33, weight=5)

    changes = [
        lambda: None,
        lambda: list(graph.edges(data=True))[30][2].update(weight=9),
        move_an_edge,
        replace_an_edge,
    ]
    for done, change in enumerate(changes, 1):
        change()
        for _ in range(4):
            source, lengths = next(rows)
            assert lengths == nx.single_source_dijkstra_path_length(view, source)
        assert work["read_weights"] <= done
    graph.nodes[35]["closed"] = True
    source, lengths = next(rows)
    assert lengths == nx.single_source_dijkstra_path_length(view, source)
    assert work["search"] == 17


def test_a_short_search_after_a_long_one_is_still_networkxs_own():
    graph = nx.path_graph(2000)
    nx.set_edge_attributes(graph, 1.5, "weight")
    graph.add_edge("a", "b", weight=2)
    for weight in 1.5, float("inf"):
        graph[5][6]["weight"] = weight
        assert len(nx.descendants(graph, 0, backend="relaxpq")) == 1999
        found = nx.single_source_dijkstra_path_length(graph, "a", backend="relaxpq")
        assert repr(found) == "{'a': 0, 'b': 2}"
