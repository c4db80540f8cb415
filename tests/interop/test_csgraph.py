"""scipy's own tests, run against us; and what they leave out."""

from pathlib import Path

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse import csgraph as theirs
from their_tests import run_their_tests

import relaxpq as rq
from relaxpq import csgraph

OURS = ("dijkstra", "bellman_ford", "johnson", "shortest_path")


def test_scipys_own_tests(tmp_path):
    source = Path(theirs.__file__).parent / "tests" / "test_shortest_path.py"
    (tmp_path / source.name).write_bytes(source.read_bytes())
    counts = run_their_tests([source.name], tmp_path, COUNT="scipy")
    assert all(counts[name] for name in OURS)
    assert ("yen" in counts) == hasattr(theirs, "yen")
    assert sum(counts.values()) > 100


@pytest.mark.parametrize("name", OURS)
@pytest.mark.parametrize("directed", [True, False])
def test_csgraph_equals_scipy(name, directed):
    rng = np.random.default_rng(0)
    dense = rng.random((30, 30)) * (rng.random((30, 30)) < 0.1)
    forms = [
        dense,
        np.ma.masked_equal(dense, 0),
        sparse.lil_matrix(dense),
        sparse.csc_array(dense, dtype="f4"),
    ]
    for matrix, indices in zip(forms, [None, -1, [3], [[1, 2], [2, 0]]], strict=True):
        options = {
            "directed": directed,
            "indices": indices if name != "johnson" or np.ndim(indices) < 2 else 1,
        }
        expected = theirs.dijkstra(matrix, **options, return_predecessors=True)
        found = getattr(csgraph, name)(matrix, **options, return_predecessors=True, threads=2)
        for ours, right in zip(found, expected, strict=True):
            np.testing.assert_array_equal(ours, right, strict=True)
        np.testing.assert_array_equal(
            getattr(csgraph, name)(matrix, **options), expected[0], strict=True
        )


def test_csgraph_takes_what_scipy_takes():
    stored_nan = sparse.coo_matrix(([np.nan, 1], ([0, 1], [1, 0])))
    huge = sparse.csr_array(np.array([[0, 2**63], [1, 0]], np.uint64))
    assert csgraph.dijkstra(np.ma.array([[0, 1.0], [2, 0]])).tolist() == [[0, 1], [2, 0]]
    for matrix in (stored_nan, huge):
        np.testing.assert_array_equal(csgraph.dijkstra(matrix), theirs.dijkstra(matrix))


def test_csgraph_passes_other_names_through():
    assert csgraph.connected_components is theirs.connected_components
    assert csgraph.NegativeCycleError is theirs.NegativeCycleError
    far_cycle = np.array([[0, 0, 0], [0, 0, -2], [0, 1, 0]])
    assert csgraph.bellman_ford(far_cycle, indices=0)[0] == 0
    with pytest.raises(theirs.NegativeCycleError):
        csgraph.johnson(far_cycle, indices=0)


def test_a_dense_graph_follows_johnsons_rules_and_not_floyd_warshalls():
    zero = np.ma.array([[0, 0.0], [3, 0]], mask=np.eye(2))
    assert csgraph.shortest_path(zero).tolist() == theirs.johnson(zero).tolist() == [[0, 0], [3, 0]]
    loop = np.array([[-1.0, 2], [3, 0]])
    with pytest.raises(theirs.NegativeCycleError):
        csgraph.shortest_path(loop)
    for matrix in (zero, loop):
        assert np.array_equal(csgraph.shortest_path(matrix, "FW"), theirs.floyd_warshall(matrix))


def test_tiny_entries_vanish_from_a_dense_matrix_alone():
    dense = np.array([[0, 1e-9], [2e-8, 0]])
    assert csgraph.dijkstra(dense).tolist() == [[0, np.inf], [2e-8, 0]]
    assert np.array_equal(csgraph.dijkstra(dense), theirs.dijkstra(dense))
    for matrix in (sparse.csr_array(dense), np.ma.masked_equal(dense, 0)):
        assert np.array_equal(csgraph.dijkstra(matrix), dense)


@pytest.mark.parametrize("name", OURS)
@pytest.mark.parametrize("predecessors", [False, True])
def test_the_advice_for_too_many_pairs_can_be_followed(name, predecessors):
    solve, matrix = getattr(csgraph, name), sparse.csr_array((2_000_000, 2_000_000))
    with pytest.raises(MemoryError, match=r"GiB: pass a few sources at a time, as indices$"):
        solve(matrix, return_predecessors=predecessors)
    assert solve(matrix, indices=[0]).shape == (1, 2_000_000)


@pytest.mark.skipif(not hasattr(theirs, "yen"), reason="scipy has yen from 1.14")
@pytest.mark.parametrize("directed", [True, False])
def test_yen_equals_scipy(directed):
    rng = np.random.default_rng(0)
    for _ in range(30):
        dense = rng.random((12, 12)) * (rng.random((12, 12)) < 0.25)
        given = dense, *rng.integers(0, 12, 2).tolist(), int(rng.integers(1, 9))
        options = {"directed": directed, "return_predecessors": True}
        found, expected = csgraph.yen(*given, **options), theirs.yen(*given, **options)
        np.testing.assert_allclose(found[0], expected[0], rtol=1e-14)
        np.testing.assert_array_equal(found[1], expected[1], strict=True)
        options = {"directed": directed, "unweighted": True}
        assert csgraph.yen(*given, **options).tolist() == theirs.yen(*given, **options).tolist()


def test_yen_takes_the_lightest_of_repeated_entries():
    matrix = sparse.coo_array(([4, 1, 2], ([0, 0, 1], [1, 1, 2])), shape=(3, 3))
    assert csgraph.yen(matrix, 0, 2, 5).tolist() == [3]
    assert csgraph.yen(matrix, 0, 2, 0).tolist() == []


def test_floyd_warshall_takes_a_graph_too():
    graph = rq.Graph.from_edges([0, 1, 0, 0], [1, 2, 2, 1], [1, 2, 5, 7])
    assert csgraph.shortest_path(graph, method="FW")[0].tolist() == [0, 1, 3]
