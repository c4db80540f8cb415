"""Small inputs that graph libraries tend to get wrong."""

import contextlib

import numpy as np
import pytest
from scipy import sparse
from support import METHODS, each, graph_of, path_graph

import relaxpq as rq

pytestmark = each(METHODS)


def test_zero_weights_are_edges(solve):
    graph = graph_of("0>1:0 1>2:1")
    for form in (graph, graph.to_scipy(), graph.to_scipy().tocoo(), graph.to_scipy().tocsc()):
        assert solve(form, 0).distances.tolist() == [0, 0, 1]
    assert solve(graph_of("0>1:-0.0"), 0).distances.tobytes() == bytes(16)


@pytest.mark.parametrize("dtype", ["uint8", "int32", "int64", "float32", "float64"])
def test_the_lightest_parallel_edge_wins(solve, dtype):
    weights = np.array([5, 3, 9], dtype)
    csr = sparse.csr_matrix((weights, [1, 1, 1], [0, 3, 3]), (2, 2))
    coo = sparse.coo_array((weights, ([0, 0, 0], [1, 1, 1])), (2, 2))
    for form in (graph_of("0>1:5 0>1:3 0>1:9", dtype), csr, coo):
        assert solve(form, 0).distances[1] == 3


@pytest.mark.parametrize("s", [1e-12, 1.0, 1e12])
def test_scale_does_not_matter(solve, s):
    assert solve(graph_of(f"0>1:{s} 1>2:{s} 0>2:{3 * s}"), 0).path_to(2).tolist() == [0, 1, 2]


def test_integers_are_never_rounded(solve):
    graph = graph_of("0>1:9007199254740993")
    assert solve(graph, 0, dtype="int64").distances[1] == 9007199254740993
    with pytest.raises(OverflowError, match="int64"):
        solve(graph, 0)
    assert solve(graph, 0, limit=9007199254740992).distances[1] == np.inf
    assert solve(graph_of("0>1:9007199254740993 0>1:7"), 0).distances[1] == 7


def test_integers_never_wrap(solve):
    big = 2**62
    with pytest.raises(OverflowError):
        solve(graph_of(f"0>1:{big} 1>2:{big}"), 0, dtype="int64")
    bypassed = graph_of(f"0>1:{big} 1>2:{big} 2>3:{big} 0>4:{big + 1} 4>2:1")
    assert solve(bypassed, 0, dtype="int64", limit=big + 2).distances[2] == big + 2


def test_distances_may_outgrow_32_bits_unannounced(solve):
    graph = path_graph(5000)
    weights = np.ones(4999, np.int32)
    weights[-3:] = 2**31 - 1
    distances = solve(rq.Graph(graph.indptr, graph.indices, weights), 0).distances
    assert distances[-1] == weights.sum(dtype=np.int64)


def test_a_zero_cycle_gives_a_tree(solve):
    paths = solve(graph_of("0>1:1 1>2:0 2>1:0"), 0)
    assert paths.predecessors.tolist() == [-1, 0, 1]
    assert paths.path_to(2).tolist() == [0, 1, 2]


def test_an_infinite_weight_is_no_way(solve):
    paths = solve(graph_of("0>1:inf 0>2:1.0"), 0)
    assert paths.predecessors.tolist() == [-1, -1, 0]


def test_sources_out_of_range(solve):
    with pytest.raises(IndexError, match="source 7"):
        solve(graph_of("0>1"), 7)
    with pytest.raises(IndexError):
        solve(rq.Graph([0], []), 0)


def test_a_source_may_be_listed_twice(solve):
    assert solve(graph_of("0>1:4 2>1:3"), [0, 2, 0]).distances.tolist() == [0, 3, 0]


def test_awkward_arrays(solve):
    clean = np.array([1.0, 0.0, 1.0])
    misaligned = np.frombuffer(b"\0" + clean.tobytes(), offset=1)
    read_only = np.frombuffer(clean.tobytes())
    strided = clean.repeat(2)[::2]
    converted = [clean.astype(kind) for kind in (">f8", ">i4", "uint8", "uint64", "bool", "f2")]
    for weights in (misaligned, read_only, strided, *converted):
        graph = rq.Graph(np.array([0, 1, 2, 3, 3], "uint16"), np.array([1, 2, 3], ">i8"), weights)
        assert solve(graph, 0).distances.tolist() == [0, 1, 1, 2]


@pytest.mark.parametrize("array", ["indptr", "indices", "weights"])
def test_changed_arrays_never_crash(solve, array):
    rng = np.random.default_rng(0)
    for value in (10**9, -1, -(2**31), 2**31 - 1, 0, 17):
        graph = rq.generate.kronecker(7)
        target = getattr(graph, array)
        target[rng.integers(0, len(target), 3)] = value
        with contextlib.suppress(ValueError):
            assert len(solve(graph, range(9)).predecessors) == graph.num_vertices


def test_a_large_star(solve):
    leaves = np.arange(1, 100_001)
    paths = solve(rq.Graph.from_edges(0 * leaves, leaves, leaves, directed=False), 1)
    assert np.array_equal(paths.distances[2:], leaves[1:] + 1)
    assert paths.stats["relaxations"] < 1_000_000
