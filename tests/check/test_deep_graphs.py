"""On a deep graph, the checkers take no numpy step for each level."""

import numpy as np
import pytest
from support import closure, path_graph, random_dag, textbook_dijkstra, tilted

import relaxpq as rq
from relaxpq.check import _edges, _reachability, _shortest_paths


@pytest.fixture
def steps(monkeypatch):
    taken, edges_from = [], _edges.edges_from
    for module in (_edges, _shortest_paths):
        monkeypatch.setattr(module, "edges_from", lambda *a: taken.append(1) or edges_from(*a))
    return taken


def test_reachability_on_a_long_path(steps):
    graph, last = path_graph(200_000), 199_999
    rq.check.reachability(graph, [0, last], [last, 0], [True, False])
    with pytest.raises(rq.CheckError, match="vertex 0 reaches 199999"):
        rq.check.reachability(graph, 0, last, False)
    assert len(steps) < 5


def test_a_limit_on_a_long_path_with_a_negative_edge(steps):
    graph = path_graph(20_000)
    graph.weights[-1] = -1
    claim = np.r_[0, 1, 2, np.full(19_997, np.inf)]
    rq.check.shortest_paths(rq.Graph(graph.indptr, graph.indices, graph.weights), 0, claim, limit=2)
    graph.weights[-1] = -19_997
    with pytest.raises(rq.CheckError, match="vertex 19999 is unreached, but a path gives 1"):
        rq.check.shortest_paths(
            rq.Graph(graph.indptr, graph.indices, graph.weights), 0, claim, limit=2
        )
    assert len(steps) < 5


@pytest.mark.parametrize("narrow", [0, 3, 10**6])
def test_both_kinds_of_step_agree_with_an_oracle(monkeypatch, narrow):
    for module in (_reachability, _shortest_paths):
        monkeypatch.setattr(module, "NARROW", narrow)
    rng = np.random.default_rng(0)
    for dtype in (np.int32, np.float64) * 4:
        graph = random_dag(rng, 100)
        reach, everyone = closure(graph), np.arange(graph.num_vertices)
        rq.check.reachability(graph, everyone[:, None], everyone, reach)
        reach[tuple(rng.choice(everyone, 2))] ^= True
        with pytest.raises(rq.CheckError):
            rq.check.reachability(graph, everyone[:, None], everyone, reach)

        source, weights = reach.sum(axis=1).argmax(), rng.integers(0, 9, graph.num_edges)
        level = rq.Graph(graph.indptr, graph.indices, weights.astype(dtype))
        graph, heights = tilted(level, rng)
        claim = np.array(textbook_dijkstra(level, [source]), float) + heights - heights[source]
        claim[claim > 10] = np.inf
        rq.check.shortest_paths(graph, source, claim, limit=10)
        claim[rng.choice(np.flatnonzero(claim < np.inf))] = np.inf
        with pytest.raises(rq.CheckError):
            rq.check.shortest_paths(graph, source, claim, limit=10)
