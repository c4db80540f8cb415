import pickle

import numpy as np
import pytest
from scipy import sparse
from support import edges_of, graph_of

import relaxpq as rq


@pytest.mark.parametrize("index", ["int32", "int64"])
@pytest.mark.parametrize("weight", ["int32", "int64", "float32", "float64"])
def test_arrays_are_borrowed(index, weight):
    arrays = np.array([0, 1, 1], index), np.array([1], index), np.array([2], weight)
    graph = rq.Graph(*arrays)
    assert all(map(np.shares_memory, (graph.indptr, graph.indices, graph.weights), arrays))
    matrix = sparse.csr_array(arrays[::-1], (2, 2))
    assert np.shares_memory(rq.Graph.from_scipy(matrix).weights, matrix.data)


def test_memory_maps_are_borrowed(tmp_path):
    np.save(tmp_path / "weights.npy", np.array([2.5]))
    weights = np.load(tmp_path / "weights.npy", mmap_mode="r")
    graph = rq.Graph([0, 1, 1], [1], weights)
    assert np.shares_memory(graph.weights, weights)
    assert rq.dijkstra(graph, 0).distances[1] == 2.5


@pytest.mark.parametrize(
    ("arrays", "error", "message"),
    [
        (([], []), ValueError, "indptr is empty"),
        (([1, 1], [0]), ValueError, r"indptr\[0\] is 1"),
        (([0, 2, 1], [0]), ValueError, r"indptr\[1\] is 2 and indptr\[2\] is 1"),
        (([0, 1], [0, 0]), ValueError, "ends at 1, but there are 2"),
        (([0, 2], [0, 1]), ValueError, r"indices\[1\] is 1"),
        (([0, 1], [-1]), ValueError, r"indices\[0\] is -1"),
        (([0, 1], [0], [1, 2]), ValueError, "2 weights for 1 edges"),
        (([0, 2], [0, 0], [1, np.nan]), ValueError, r"weights\[1\] is NaN"),
        (([0, 1], [0], [2**63]), ValueError, "does not fit"),
        (([0, 1], [0.0]), TypeError, "indices must hold integers"),
        (([0, 1], [0], [1j]), TypeError, "weights must hold real numbers"),
        (([[0, 1]], [0]), ValueError, "one dimension"),
    ],
)
def test_validation_says_what_and_where(arrays, error, message):
    with pytest.raises(error, match=message):
        rq.Graph(*arrays)


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize(("n", "m"), [(1, 3), (50, 0), (700, 5000), (300_000, 280_000)])
def test_from_edges_keeps_the_order_given(directed, n, m):
    tails, heads = np.random.default_rng(n).integers(0, n, (2, m))
    graph = rq.Graph.from_edges(tails, heads, np.arange(m), num_vertices=n, directed=directed)
    arcs = []
    for position, (tail, head) in enumerate(zip(tails.tolist(), heads.tolist(), strict=True)):
        arcs.append((tail, head, position))
        if not directed and tail != head:
            arcs.append((head, tail, position))
    arcs.sort(key=lambda arc: arc[0])
    assert edges_of(graph) == arcs
    turned = [(head, tail, weight) for tail, head, weight in arcs]
    assert edges_of(graph.reversed()) == sorted(turned, key=lambda arc: arc[0])


def test_from_edges_refuses_bad_input():
    with pytest.raises(IndexError, match=r"targets\[1\] = 5"):
        rq.Graph.from_edges([0, 0], [1, 5], num_vertices=2)
    with pytest.raises(IndexError, match=r"sources\[0\] = -1"):
        rq.Graph.from_edges([-1], [1])
    with pytest.raises(ValueError, match="1 targets for 2 sources"):
        rq.Graph.from_edges([0, 0], [1])
    with pytest.raises(ValueError, match="square"):
        rq.Graph.from_scipy(sparse.csr_array((2, 3)))


@pytest.mark.parametrize("ids", [[30, 10, 20], ["c", "007", "b"], [(0, 1), "x", 7], range(4, 7)])
def test_ids(ids):
    graph = rq.Graph([0, 0, 0, 0], [], ids=ids)
    assert graph.ids.tolist() == list(ids)
    assert graph.index_of(ids[1]) == 1
    assert graph.index_of([ids[2], ids[0]]).tolist() == [2, 0]
    for unknown in (99, "nobody", 2**70, [ids[0], 1.5]):
        with pytest.raises(KeyError):
            graph.index_of(unknown)


def test_ids_must_differ():
    with pytest.raises(ValueError, match="'a' occurs more than once"):
        rq.Graph([0, 0, 0], [], ids=["a", "a"])


@pytest.mark.parametrize(
    "graph",
    [rq.Graph([0], []), rq.generate.geometric(), rq.Graph([0, 1], [0], ids=["a"]), graph_of("0>1")],
    ids=repr,
)
def test_pickle(graph):
    copy = pickle.loads(pickle.dumps(graph))
    assert edges_of(copy) == edges_of(graph)
    assert np.array_equal(copy.ids, graph.ids)
    assert np.array_equal(copy.coordinates, graph.coordinates)
