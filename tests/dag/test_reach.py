"""The index against the transitive closure and published answers."""

import contextlib
import pickle
import re

import numpy as np
import pytest
from support import (
    ROOT,
    closure,
    graph_of,
    path_graph,
    public,
    random_dag,
    random_graph,
)

import relaxpq as rq

both = pytest.mark.parametrize("filters", [True, False])


def all_pairs(index, n, **options):
    return index.reaches(np.arange(n)[:, None], np.arange(n), **options)


@both
def test_every_pair_of_small_graphs(filters):
    for seed in range(40):
        rng = np.random.default_rng(seed)
        graph = random_dag(rng, 700) if seed % 2 else random_graph(rng, "none")
        labels = [None, 1, 3, 8][seed % 4]
        index = rq.ReachabilityIndex(graph, num_labels=labels, filters=filters, seed=seed)
        expected = closure(graph)
        assert np.array_equal(all_pairs(index, graph.num_vertices, threads=1 + seed % 5), expected)

        inner, outer = index.intervals.transpose(2, 0, 1)
        sources, targets = np.nonzero(expected)
        assert inner.shape == (graph.num_vertices, labels or 2)
        assert ((inner[sources] <= inner[targets]) & (outer[targets] <= outer[sources])).all()


def test_larger_graphs_agree_with_the_checker():
    rng = np.random.default_rng(0)
    for graph in (rq.generate.dag(30_000, 8), rq.generate.dag(30_000, 40), random_dag(rng, 90_000)):
        sources = rng.integers(0, graph.num_vertices, 64).repeat(300)
        targets = rng.integers(0, graph.num_vertices, sources.size)
        answers = rq.ReachabilityIndex(graph).reaches(sources, targets)
        rq.check.reachability(graph, sources, targets, answers)


@both
@pytest.mark.parametrize("window", [30, 140_000])
def test_large_graphs_with_cycles(filters, window):
    rng, n = np.random.default_rng(0), 140_000
    tails = rng.integers(0, n, 2 * n)
    graph = rq.Graph.from_edges(tails, (tails + rng.integers(-window, window, 2 * n)) % n)
    index = rq.ReachabilityIndex(graph, filters=filters, threads=1)
    sources = rng.integers(0, n, 32).repeat(100)
    targets = (sources + rng.integers(-window, window, sources.size)) % n
    rq.check.reachability(graph, sources, targets, index.reaches(sources, targets))
    outer, components = index.intervals[:, 0, 1], rq.strong_components(graph)
    pairs = np.unique(outer.astype(np.int64) * n + components)
    assert len(pairs) == outer.max() == components.max() + 1
    assert np.array_equal(
        index.intervals, rq.ReachabilityIndex(graph, filters=filters, threads=2).intervals
    )


@pytest.mark.parametrize("dtype", [np.int32, np.int64, np.uint32, np.int16, ">i8"])
def test_arrays_of_vertices(dtype):
    graph = rq.generate.dag(50, 3)
    index, pairs = rq.ReachabilityIndex(graph), np.indices((50, 50)).astype(dtype)
    assert np.array_equal(index.reaches(*pairs), closure(graph))
    assert np.array_equal(index.reaches(*pairs.transpose(0, 2, 1)), closure(graph).T)
    for wrong in (50, -1):
        pairs[1, 49, 7] = np.array(wrong).astype(dtype)
        with pytest.raises(IndexError, match=f"target {pairs[1, 49, 7]} is out of range"):
            index.reaches(*pairs)


def test_labels_depend_on_the_seed_alone():
    graph = rq.generate.dag(30_000, 20)
    labels = rq.ReachabilityIndex(graph, seed=1).intervals
    assert labels.shape == (30_000, 5, 2)
    assert len({labels[:, at].tobytes() for at in range(5)}) == 5
    assert np.array_equal(
        labels, rq.ReachabilityIndex(graph, seed=1, filters=False, threads=1).intervals
    )
    assert not np.array_equal(labels, rq.ReachabilityIndex(graph, seed=2).intervals)


@both
@pytest.mark.parametrize("name", ["agrocyc_dag_uniq", "amaze_dag_uniq", "citeseer_sub_10720"])
def test_torino_answers(filters, name):
    text = public(f"dag/torino/{name}.answers.txt").read_text()
    sources, targets, expected = np.array(re.findall(r"(\d+)\D+(\d+)\D+(\d)", text), int).T
    folder = "dag/torino" if "amaze" in name else "dag"
    index = rq.ReachabilityIndex(rq.read(public(f"{folder}/{name}.gra")), filters=filters)
    assert np.array_equal(index.reaches(sources, targets), expected)


@both
def test_a_long_path(filters):
    index = rq.ReachabilityIndex(path_graph(1_000_000), filters=filters)
    assert index.reaches([0, 999_999, 70_000], [999_999, 0, 70_002]).tolist() == [
        True,
        False,
        True,
    ]


def test_arguments():
    index = rq.ReachabilityIndex(graph_of("0>1"))
    assert index.reaches(0, 1) is True
    assert index.reaches(np.int8(1), 0) is False
    assert index.reaches([], []).shape == (0,)
    for error, pair in [
        (IndexError, (0, 2)),
        (IndexError, ([-1], 0)),
        (TypeError, (0.0, 1)),
        (ValueError, ([0, 0], [0] * 3)),
    ]:
        with pytest.raises(error):
            index.reaches(*pair)
    with pytest.raises(ValueError, match="num_labels"):
        rq.ReachabilityIndex(graph_of("0>1"), num_labels=0)


@both
@pytest.mark.parametrize(
    "graph", [rq.Graph([0], []), rq.generate.dag(90, 3), graph_of("0>1 1>0 2>1")], ids=repr
)
def test_saved_and_pickled(filters, graph, tmp_path):
    index = rq.ReachabilityIndex(graph, filters=filters)
    index.save(tmp_path / "index")
    for copy in (rq.ReachabilityIndex.load(tmp_path / "index"), pickle.loads(pickle.dumps(index))):
        assert np.array_equal(all_pairs(copy, graph.num_vertices), closure(graph))
        assert np.array_equal(copy.intervals, index.intervals)
        assert (copy.nbytes, repr(copy)) == (index.nbytes, repr(index))


@pytest.mark.parametrize("kind", ["filters", "plain"])
def test_version_1_still_loads(kind):
    index = rq.ReachabilityIndex.load(ROOT / "tests" / "fixtures" / f"version-1-{kind}.index")
    assert np.array_equal(all_pairs(index, 7), closure(graph_of("0>1 1>2 2>1 2>3 4>3 5>4 6>4")))


@pytest.mark.parametrize("array", ["indptr", "indices"])
def test_changed_arrays_never_crash(array):
    rng = np.random.default_rng(0)
    for value in (10**9, -1, 0, 17, 299) * 3:
        graph = rq.generate.dag(300, 8)
        index = rq.ReachabilityIndex(graph, filters=False)
        getattr(graph, array)[rng.integers(0, 300, 3)] = value
        for call in (
            lambda graph, index=index: all_pairs(index, 300),
            lambda graph: all_pairs(rq.ReachabilityIndex(graph), 300),
            lambda graph: rq.dfs_labels(graph, method="sweeps", threads=2).inner,
            rq.topological_order,
            rq.strong_components,
            lambda graph: rq.ancestors(graph, range(300)),
        ):
            with contextlib.suppress(ValueError):
                assert len(call(graph)) <= 300
