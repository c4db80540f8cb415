"""Betweenness and closeness, against every path written out, NetworkX and igraph."""

import math
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction

import igraph
import networkx as nx
import numpy as np
import pytest
from small_networks import cases
from support import graph_of, public, run_python

import relaxpq as rq

WEIGHTS = {
    "none": lambda case: None,
    "equal": lambda case: np.full(len(case.tails), 0.1),
    "ties": lambda case: case.rng.integers(1, 4, len(case.tails)),
    "closed": lambda case: case.rng.choice([0.5, 1, 1.5, np.inf], len(case.tails)),
}
each_weights = pytest.mark.parametrize("weights", WEIGHTS)


def reweighted(weights, **options):
    for case in cases("ties", **options):
        values = WEIGHTS[weights](case)
        lengths = np.ones(len(case.tails)) if weights in ("none", "equal") else values
        yield case._replace(graph=case.graph.with_weights(values), weights=lengths)


def by_listing_paths(case, sources, limit=np.inf):
    matrix, arcs = case.matrix(), list(case.arcs())
    by_vertex, by_link = np.zeros(case.n), np.zeros(len(case.tails))
    for source in sources:
        paths, growing = {}, [([source], [])]
        while growing:
            vertices, links = growing.pop()
            paths.setdefault(vertices[-1], []).append((vertices, links))
            if len(vertices) > 1 and vertices[-1] in case.barred:
                continue
            for link, tail, head, _ in arcs:
                length = matrix[source, tail] + case.weights[link]
                if tail == vertices[-1] and length == matrix[source, head] < np.inf:
                    growing.append(([*vertices, head], [*links, link]))
        for target, tied in paths.items():
            for vertices, links in tied if matrix[source, target] <= limit else []:
                by_vertex[vertices[1:-1]] += 1 / len(tied)
                by_link[links] += 1 / len(tied)
    return by_vertex, by_link


@each_weights
def test_betweenness_splits_each_pair_among_its_paths(weights):
    for case in reweighted(weights, count=40):
        for sources in (None, case.rng.integers(0, case.n, 3)):
            right = by_listing_paths(case, range(case.n) if sources is None else set(sources))
            for links in (False, True):
                options = {"sources": sources, "links": links, "no_through": case.barred}
                np.testing.assert_allclose(rq.betweenness(case.graph, **options), right[links])


@pytest.mark.parametrize("weights", ["none", "ties", "closed"])
@pytest.mark.parametrize("limit", [0, 1, 2.5, 4])
def test_a_limit_counts_only_the_pairs_within_it(weights, limit):
    for case in reweighted(weights, count=15):
        options, everywhere = {"limit": limit, "no_through": case.barred}, np.arange(case.n)
        right = by_listing_paths(case, range(case.n), limit)
        for links in (False, True):
            found = rq.betweenness(case.graph, links=links, **options)
            np.testing.assert_allclose(found, right[links])
        near = np.where(case.matrix() <= limit, case.matrix(), np.inf)
        np.testing.assert_allclose(rq.closeness(case.graph, **options), summary(near, everywhere))


def test_a_length_just_past_the_limit_still_ties():
    graph = graph_of("0>1:0.1 1>3:0.2 0>2:0.15 2>3:0.15 1>4:1e-30")
    assert rq.betweenness(graph, limit=0.3).tolist() == [0, 1.5, 0.5, 0, 0]


def summary(rows, sources):
    counted = np.isfinite(rows)
    counted[np.arange(len(sources)), sources] = False
    rows = np.where(counted, rows, 0)
    shares = np.divide(1, rows, np.zeros(rows.shape), where=rows > 0)
    return counted.sum(axis=1), rows.sum(axis=1), shares.sum(axis=1), rows.max(axis=1)


@pytest.mark.parametrize("weights", [*WEIGHTS, "zeros"])
def test_closeness_sums_up_the_matrix(weights):
    for case in cases("ties", most=60) if weights == "zeros" else reweighted(weights, most=60):
        matrix = case.matrix() * (0.1 if weights == "equal" else 1)
        for count in (3, 300):
            sources = case.rng.integers(0, case.n, count)
            found = rq.closeness(case.graph, sources=sources, no_through=case.barred)
            np.testing.assert_allclose(found, summary(matrix[sources], sources), 1e-12)


GRAPHS = {
    "social": lambda: rq.generate.kronecker(10).with_weights(None),
    "weighted social": lambda: rq.generate.kronecker(9),
    "grid": lambda: rq.generate.road(2500).with_weights(None),
    "road": lambda: rq.generate.road(1500),
    "dag": lambda: rq.generate.dag(1500, 6),
    "rome": lambda: rq.read(public("road/rome99.gr")),
    "kegg": lambda: rq.read(public("dag/kegg_dag_uniq.gra")),
}


@pytest.mark.parametrize("name", GRAPHS)
def test_against_igraph(name):
    graph = GRAPHS[name]()
    theirs = igraph.Graph(graph.num_vertices, np.c_[graph._tails(), graph.indices], directed=True)
    weights = None if graph.weights is None else graph.weights.tolist()
    np.testing.assert_allclose(rq.betweenness(graph), theirs.betweenness(weights=weights), 1e-10)
    by_link = np.bincount(graph.links, theirs.edge_betweenness(weights=weights), graph.num_links)
    np.testing.assert_allclose(rq.betweenness(graph, links=True), by_link, 1e-10)
    harmonic = theirs.harmonic_centrality(mode="out", weights=weights, normalized=False)
    np.testing.assert_allclose(rq.closeness(graph).harmonic, harmonic, 1e-10)
    limit = np.median(rq.closeness(graph).farthest) // 2 + 0.5
    near = theirs.betweenness(weights=weights, cutoff=limit)
    np.testing.assert_allclose(rq.betweenness(graph, limit=limit), near, 1e-10)
    harmonic = theirs.harmonic_centrality(None, "out", limit, weights, normalized=False)
    np.testing.assert_allclose(rq.closeness(graph, limit=limit).harmonic, harmonic, 1e-10)


@pytest.mark.parametrize("weight", [None, 3])
def test_counts_of_paths_across_a_large_grid_do_not_overflow(weight):
    side = 700
    at = np.arange(side**2).reshape(side, side)
    ends = np.r_[at[:, :-1].ravel(), at[:-1].ravel()], np.r_[at[:, 1:].ravel(), at[1:].ravel()]
    # A self loop of another weight makes it a weighted search.
    weights = None if weight is None else np.r_[np.full(len(ends[0]), weight), 1]
    graph = rq.Graph.from_edges(np.r_[ends[0], 0], np.r_[ends[1], 0], weights)
    assert math.comb(2 * side - 2, side - 1) > 10**400
    found = rq.betweenness(graph, sources=0)
    assert found.sum() == pytest.approx((at // side + at % side - 1).sum() + 1, 1e-11)
    row, column = side - 3, side - 2
    shares = [
        Fraction(math.comb(row + column, row) * math.comb(down + right, down))
        / math.comb(row + down + column + right, row + down)
        for down in range(3)
        for right in range(2)
    ]
    assert found[at[row, column]] == pytest.approx(float(sum(shares) - 1), 1e-11)


def test_a_batch_with_too_many_paths_for_a_float():
    steps, hub = np.arange(400).repeat(10), np.full(9000, 401)
    graph = rq.Graph.from_edges(np.r_[steps, hub], np.r_[steps + 1, hub + 1])
    before = np.minimum(np.arange(401), 16)
    found = rq.betweenness(graph, sources=range(16))
    np.testing.assert_allclose(found[:401], before * np.arange(401)[::-1])


@pytest.mark.parametrize("name", ["social", "grid", "road"])
def test_answers_do_not_depend_on_threads_or_executors(name, capsys):
    graph = GRAPHS[name]()

    def answers(**options):
        options |= {"sources": range(0, 900, 3), "no_through": range(0, 900, 30)}
        by_links = rq.betweenness(graph, links=True, **options)
        return [rq.betweenness(graph, **options), by_links, *rq.closeness(graph, **options)]

    right = answers(threads=1)
    with ThreadPoolExecutor(3) as threads, ProcessPoolExecutor(2) as processes:
        for options in [{}, {"progress": True}, {"executor": threads}, {"executor": processes}]:
            assert all(map(np.array_equal, answers(**options), right)), options
    assert "300/300 sources" in capsys.readouterr().err


def test_baseline_vectors_give_the_same(monkeypatch):
    code = """
import hashlib
graph = rq.generate.kronecker(9).with_weights(None)
found = [rq.betweenness(graph), *rq.closeness(graph), rq.descendant_counts(rq.generate.dag(999, 5))]
found.append(rq.sum_within(rq.generate.road(999), None, 9000, np.arange(999) / 7, decay="linear"))
print(hashlib.sha1(b"".join(map(bytes, found))).hexdigest())
"""
    widest = run_python(code)
    monkeypatch.setenv("RELAXPQ_VECTORS", "baseline")
    assert run_python(code) == widest


def test_float_lengths_tie_only_when_equal_with_no_tolerance():
    assert rq.betweenness(graph_of("0>1:0.1 1>2:0.2 0>2:0.3"), tolerance=0).tolist() == [0, 0, 0]
    assert rq.betweenness(graph_of("0>1:0.25 1>2:0.5 0>2:0.75")).tolist() == [0, 0.5, 0]
    absorbed = graph_of("0>1:1 1>2:1e-30 2>3:1", directed=False)
    assert rq.betweenness(absorbed).tolist() == [0, 4, 4, 0]


def test_what_is_refused():
    for weight in (0, -1):
        with pytest.raises(ValueError, match="above zero"):
            rq.betweenness(graph_of(f"0>1:{weight}"))
    with pytest.raises(ValueError, match="zero or more"):
        rq.closeness(graph_of("0>1:-1"))
    far = graph_of(f"0>1:{2**62} 1>2:{2**62 + 1}")
    for call in (rq.betweenness, rq.closeness):
        with pytest.raises(OverflowError):
            call(far)
        with pytest.raises(IndexError):
            call(far, sources=[3])
    assert rq.closeness(far, sources=1, dtype="int64").farthest.tolist() == [2**62 + 1]


def test_nothing_in_gives_nothing_out():
    empty, lone = rq.Graph([0], []), rq.Graph([0, 0], [])
    assert rq.betweenness(empty).shape == rq.betweenness(lone, links=True).shape == (0,)
    assert rq.betweenness(lone, links=True).dtype == np.float64
    assert rq.betweenness(lone, sources=[]).tolist() == [0]
    assert pickle.loads(pickle.dumps(rq.closeness(empty))).total.shape == (0,)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("weight", [None, "w"])
def test_the_networkx_backend(kind, weight):
    rng, graph = np.random.default_rng(0), kind()
    graph.add_nodes_from(map(str, rng.permutation(40)))
    graph.add_edges_from(
        (str(u), str(v), {"w": w % 3 + 1}) for u, v, w in rng.integers(0, 38, (90, 3))
    )
    few, many = [*"123"], list(graph)[:20]
    calls = [
        *(
            (nx.closeness_centrality, {"distance": weight, **o})
            for o in ({}, {"wf_improved": False}, {"u": "3"})
        ),
        *(
            (nx.harmonic_centrality, {"distance": weight, "nbunch": ends, "sources": starts})
            for ends, starts in [(None, None), (few, None), (few, many), (many, few)]
        ),
    ]
    # Earlier versions scale a sample in another way, and the backend declines.
    takes_samples = tuple(map(int, nx.__version__.split(".")[:2])) >= (3, 6)
    for normalized in (False, True):
        for k in (None, 1, 7) if takes_samples else (None,):
            options = {"weight": weight, "normalized": normalized, "k": k, "seed": 1}
            calls += [
                (nx.betweenness_centrality, {**options, "endpoints": e}) for e in (False, True)
            ]
            calls += [(nx.edge_betweenness_centrality, options)]
    for call, options in calls:
        right = pytest.approx(call(graph, **options), nan_ok=True)
        assert call(graph, **options, backend="relaxpq") == right, (call.__name__, options)


@pytest.mark.parametrize("ends", [None, [0]])
def test_the_backend_on_an_undirected_view_with_another_weight_each_way(ends):
    view = nx.DiGraph([(0, 1, {"w": 1}), (1, 0, {"w": 2})]).to_undirected(as_view=True)
    found = nx.harmonic_centrality(view, ends, "w", backend="relaxpq")
    assert found == nx.harmonic_centrality(view, ends, "w")
