"""Counts of relatives, the transitive reduction and the longest path."""

import networkx as nx
import numpy as np
import pytest
from support import PUBLIC_DAGS, closure, graph_of, path_graph, public, random_dag, random_graph

import relaxpq as rq


def one_edge_or_more(graph):
    edges = np.zeros((graph.num_vertices,) * 2, np.float32)
    edges[graph._tails(), graph.indices] = 1
    return edges, edges @ closure(graph) > 0


@pytest.mark.parametrize("cycles", [False, True])
def test_counts_are_those_of_the_closure(cycles):
    rng = np.random.default_rng(cycles)
    for trial in range(60):
        most = 40 if trial % 6 else 1200
        graph = random_graph(rng, "none", most) if cycles else random_dag(rng, most)
        _, reach = one_edge_or_more(graph)
        assert np.array_equal(rq.descendant_counts(graph), reach.sum(axis=1))
        assert np.array_equal(rq.ancestor_counts(graph), reach.sum(axis=0))


def test_the_reduction_keeps_the_first_link_of_each_pair_with_no_longer_path():
    rng = np.random.default_rng(0)
    for trial in range(60):
        dag = random_dag(rng, 40 if trial % 6 else 1200)
        for graph in (dag, dag.reversed()):
            edges, reach = one_edge_or_more(graph)
            has_longer, right = edges @ reach > 0, {}
            for link, *ends in sorted(zip(graph.links, graph._tails(), graph.indices, strict=True)):
                if not has_longer[ends[0], ends[1]]:
                    right.setdefault(tuple(ends), link)
            assert rq.transitive_reduction(graph).tolist() == sorted(right.values())


@pytest.mark.parametrize("name", PUBLIC_DAGS)
def test_public_dags(name):
    graph, rng = rq.read(public(f"dag/{name}")), np.random.default_rng(0)
    some = rng.integers(0, graph.num_vertices, 100).tolist()
    below, above = rq.descendant_counts(graph), rq.ancestor_counts(graph)
    assert below.sum() == above.sum()
    assert below[some].tolist() == [len(rq.descendants(graph, vertex)) for vertex in some]
    assert above[some].tolist() == [len(rq.ancestors(graph, vertex)) for vertex in some]
    if (graph._tails() == graph.indices).any():
        with pytest.raises(rq.CycleError):
            rq.transitive_reduction(graph)
        return
    is_kept = np.isin(graph.links, rq.transitive_reduction(graph))
    for vertex in some:
        row = slice(*graph.indptr[vertex : vertex + 2])
        needed = np.setdiff1d(graph.indices[row], rq.descendants(graph, graph.indices[row]))
        assert sorted(graph.indices[row][is_kept[row]]) == needed.tolist()


def test_a_long_path_with_shortcuts(capsys):
    count = 40_000
    steps = np.arange(count - 1)
    graph = rq.Graph.from_edges(np.r_[steps, steps[:-1]], np.r_[steps + 1, steps[1:] + 1])
    assert np.array_equal(rq.transitive_reduction(graph, threads=5), steps)
    assert np.array_equal(rq.ancestor_counts(graph, progress=True), np.arange(count))
    assert "100/100 percent" in capsys.readouterr().err
    assert rq.descendant_counts(path_graph(2_000_000))[0] == 1_999_999


@pytest.mark.parametrize("has_tasks", [False, True])
@pytest.mark.parametrize("weights", ["none", "integers", "floats"])
def test_the_longest_path(weights, has_tasks):
    rng = np.random.default_rng(0)
    for _ in range(50):
        graph = random_dag(rng, 30)
        count, values = graph.num_vertices, rng.integers(-4, 9, graph.num_links)
        if weights == "floats":
            values = np.where(values == 3, np.inf, values / 4)
        graph = graph.with_weights(None if weights == "none" else values)
        values = np.full(graph.num_links, int(not has_tasks)) if weights == "none" else values
        tasks = rng.integers(-2, 6, count) * has_tasks
        ending_at = tasks.astype(float)
        for _ in range(count):
            offers = ending_at[graph._tails()] + values[graph.links] + tasks[graph.indices]
            np.maximum.at(ending_at, graph.indices[offers < np.inf], offers[offers < np.inf])
        found = rq.longest_path(graph, vertex_weights=tasks if has_tasks else None)
        assert found.distance == ending_at.max()
        assert found.distance == values[found.links].sum() + tasks[found.vertices].sum()
        arcs = graph.links.argsort()[found.links]
        assert np.array_equal(graph._tails()[arcs], found.vertices[:-1])
        assert np.array_equal(graph.indices[arcs], found.vertices[1:])


def test_the_longest_path_keeps_milestones_and_exact_integers():
    chain = graph_of("0>1:0 1>2:0 2>3:0")
    assert rq.longest_path(chain, vertex_weights=[0, 5, 2, 0]).vertices.tolist() == [0, 1, 2, 3]
    hours = np.array([0, 1, 2, 0], "m8[h]")
    for durations in (hours, hours.tolist()):
        assert rq.longest_path(chain, vertex_weights=durations).distance == 3 * 3600
    far = graph_of(f"0>1:{2**61} 1>2:1")
    assert rq.longest_path(far, dtype="int64").distance == 2**61 + 1
    for options in [{}, {"dtype": "int64", "vertex_weights": [2**62] * 3}]:
        with pytest.raises(OverflowError):
            rq.longest_path(far, **options)
    one_way = graph_of("0>1:2", directed=False).with_weights([2], reverse=[np.inf])
    assert rq.longest_path(one_way).links.tolist() == [0]


@pytest.mark.parametrize(
    ("given", "message"), [([1], "has 1 values"), ([1, np.nan], "finite"), ([1, 0.5], "int64")]
)
def test_bad_vertex_weights(given, message):
    with pytest.raises(ValueError, match=message):
        rq.longest_path(graph_of("0>1"), vertex_weights=given, dtype="int64")


@pytest.mark.parametrize("call", [rq.transitive_reduction, rq.longest_path])
def test_a_cycle_is_named(call):
    for text, cycle in [("0>1 1>2 2>1", [1, 2]), ("0>0", [0])]:
        with pytest.raises(rq.CycleError) as raised:
            call(graph_of(text))
        assert list(raised.value.cycle) == cycle


def test_an_empty_graph():
    empty = rq.Graph([0], [])
    for call in (rq.descendant_counts, rq.ancestor_counts, rq.transitive_reduction):
        assert call(empty).shape == (0,)
    assert rq.longest_path(empty).vertices.shape == (0,)


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph])
def test_the_networkx_backend(kind):
    rng, graph = np.random.default_rng(0), kind()
    for tail, head in np.sort(rng.integers(0, 60, (200, 2))).tolist():
        graph.add_edge(f"n{tail}", f"n{head + 1}", **({"w": rng.normal()} if head % 4 else {}))
    ours, right = (nx.transitive_reduction(graph, backend=b) for b in ("relaxpq", "networkx"))
    assert (list(ours), set(ours.edges)) == (list(right), set(right.edges))
    found = nx.dag_longest_path(graph, "w", 0.37, backend="relaxpq")
    assert found == nx.dag_longest_path(graph, "w", 0.37)
