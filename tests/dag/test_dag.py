"""Depth-first labels against a recursive search, and components against scipy."""

import dataclasses
import pickle
import sys

import numpy as np
import pytest
from support import PUBLIC_DAGS, closure, graph_of, path_graph, public, random_dag, random_graph

import relaxpq as rq

methods = pytest.mark.parametrize("method", ["auto", "sweeps", "sequential"])


def recursive_labels(graph):
    n, indptr, indices = graph.num_vertices, graph.indptr.tolist(), graph.indices.tolist()
    parent, preorder, postorder, size, inner = ([-1] * n for _ in range(5))
    entered, left = iter(range(n)), iter(range(n))

    def visit(vertex):
        preorder[vertex], size[vertex] = next(entered), 1
        heads = indices[indptr[vertex] : indptr[vertex + 1]]
        for head in heads:
            if preorder[head] < 0:
                parent[head] = vertex
                visit(head)
                size[vertex] += size[head]
        postorder[vertex] = next(left)
        inner[vertex] = min([postorder[vertex] + 1, *(inner[head] for head in heads)])

    sys.setrecursionlimit(max(sys.getrecursionlimit(), 5000))
    for root in sorted(set(range(n)) - set(indices)):
        visit(root)
    return [parent, preorder, postorder, size, inner, [rank + 1 for rank in postorder]]


def as_lists(labels):
    return [getattr(labels, field.name).tolist() for field in dataclasses.fields(labels)]


@methods
def test_random_dags(method):
    for seed in range(32):
        graph = random_dag(np.random.default_rng(seed), 1500)
        labels = rq.dfs_labels(graph, method=method, threads=1 + seed % 16)
        assert as_lists(labels) == recursive_labels(graph)
        rq.check.dfs_labels(graph, labels)


@pytest.mark.parametrize("name", [name for name in PUBLIC_DAGS if "vpap" not in name])
def test_public_dags(name, cli):
    graph = rq.read(public(f"dag/{name}"))
    expected = recursive_labels(graph)
    for threads in (1, 2, 16):
        assert as_lists(rq.dfs_labels(graph, method="sweeps", threads=threads)) == expected
    assert cli("dfs", public(f"dag/{name}"), "--check")[0] == 0


def test_wide_and_deep_at_once():
    rng, width = np.random.default_rng(0), 3000
    tails = np.arange(60 * width).repeat(3)
    graph = rq.Graph.from_edges(
        tails, (tails // width + 1) * width + rng.integers(0, width, tails.size)
    )
    expected = as_lists(rq.dfs_labels(graph, method="sequential"))
    for threads in (2, 7):
        assert as_lists(rq.dfs_labels(graph, method="sweeps", threads=threads)) == expected


@pytest.mark.parametrize("window", [3, 50, 200, 600])
@pytest.mark.parametrize("hub", [0, 20_000])
def test_deep_graphs_whose_path_codes_run_out(window, hub):
    rng, n = np.random.default_rng(window), 40_000
    tails = np.r_[rng.integers(0, n, 5 * n), np.full(hub, n // 2)]
    vertex = rng.permutation(n + window)
    graph = rq.Graph.from_edges(
        vertex[tails], vertex[tails + rng.integers(1, window + 1, tails.size)]
    )
    expected = as_lists(rq.dfs_labels(graph, method="sequential"))
    assert as_lists(rq.dfs_labels(graph, method="sweeps", threads=3)) == expected


@methods
def test_a_ladder_of_diamonds_and_a_long_path(method):
    top = 3 * np.arange(1000)
    ladder = rq.Graph.from_edges(
        np.r_[top, top, top + 1, top + 2], np.r_[top + 2, top + 1, top + 3, top + 3]
    )
    assert as_lists(rq.dfs_labels(ladder, method=method, threads=3)) == recursive_labels(ladder)
    labels = rq.dfs_labels(path_graph(1_000_000), method=method, threads=3)
    assert (labels.subtree_size[0], labels.inner.max()) == (1_000_000, 1)


@methods
@pytest.mark.parametrize(
    ("text", "cycle"), [("0>0", [0]), ("0>3 3>1 1>2 2>3", [1, 2, 3]), ("0>1 3>2 2>3 2>1", [2, 3])]
)
def test_cycles_are_named(method, text, cycle):
    for call in (lambda graph: rq.dfs_labels(graph, method=method), rq.topological_order):
        with pytest.raises(rq.CycleError) as caught:
            call(graph_of(text))
        assert pickle.loads(pickle.dumps(caught.value)).cycle.tolist() == cycle


@methods
def test_an_empty_graph(method):
    labels = pickle.loads(pickle.dumps(rq.dfs_labels(rq.Graph([0], []), method=method)))
    assert "0 vertices" in repr(labels)
    rq.check.dfs_labels(rq.Graph([0], []), labels)


def test_orders_components_and_relatives():
    for seed in range(25):
        rng = np.random.default_rng(seed)
        dag = random_dag(rng, 200)
        rank = np.argsort(rq.topological_order(dag))
        assert (rank.repeat(np.diff(dag.indptr)) < rank[dag.indices]).all()

        graph = random_graph(rng, "none", 120)
        ours, reach = rq.strong_components(graph), closure(graph)
        assert np.array_equal(ours[:, None] == ours, reach & reach.T)
        assert ours.max() + 1 == len(set(ours))
        by_an_edge = graph.to_scipy() @ reach > 0
        chosen = rng.integers(0, graph.num_vertices, 1 + seed % 3)
        assert np.array_equal(
            rq.descendants(graph, chosen), np.flatnonzero(by_an_edge[chosen].any(0))
        )
        assert np.array_equal(
            rq.ancestors(graph, chosen), np.flatnonzero(by_an_edge[:, chosen].any(1))
        )
