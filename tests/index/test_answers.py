"""An index gives the answers of the plain search."""

import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from small_networks import cases, each_weights, everything, nearest_of
from support import PUBLIC_DATA, public, run_python

import relaxpq as rq
from relaxpq._plans import pairs as planning
from relaxpq._plans import tables

WEIGHTS = {
    "none": lambda rng, m: None,
    "mostly zero": lambda rng, m: rng.integers(0, 9, m) * (rng.random(m) < 0.3),
    "near 2^31": lambda rng, m: rng.integers(0, 2 ** rng.integers(24, 33), m),
    "near 2^63": lambda rng, m: rng.integers(0, 2 ** rng.integers(50, 63), m),
    "floats": lambda rng, m: np.where(rng.random(m) < 0.1, np.inf, rng.random(m)),
    "float32 and zeros": lambda rng, m: rng.random(m, np.float32) * (rng.random(m) < 0.6),
    "absorbed": lambda rng, m: rng.choice([1e-300, 1e-17, 0.1, 0.3, 1e17], m),
}
ROADS = sorted(
    path.name
    for path in PUBLIC_DATA.glob("road/*")
    if {".gr", ".tntp", ".graphml"} & set(path.suffixes)
) or ["rome99.gr"]


@pytest.fixture
def loads_by_index(monkeypatch):
    """On graphs this small, many calls would rather search the graph."""
    monkeypatch.setattr(planning, "_graph_is_faster", lambda *_: False)
    monkeypatch.setattr(tables, "_CLEARLY", np.inf)


def random_network(rng, weights, most):
    """Near or far links, one-way or not, with loops, repeats and many components."""
    n = int(rng.integers(1, most))
    tails = rng.integers(0, n, int(n * rng.choice([0.7, 1.5, 3, 6])))
    steps = rng.choice(
        [[0, 1, -1, 2], [1, -1, 12, -12], rng.integers(0, n, 4)][rng.integers(3)], len(tails)
    )
    heads = rng.integers(0, n, len(tails)) if rng.random() < 0.2 else (tails + steps) % n
    lengths = WEIGHTS[weights](rng, len(tails))
    return rq.Graph.from_edges(tails, heads, lengths, num_vertices=n, directed=rng.random() < 0.6)


def assert_same(found, right):
    if right.dtype.kind == "i":
        assert np.array_equal(found, right)
    else:
        np.testing.assert_allclose(found, right, 1e-13)


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.usefixtures("loads_by_index")
def test_distances_on_thousands_of_small_graphs(weights):
    rng = np.random.default_rng(list(WEIGHTS).index(weights))
    for trial in range(300):
        graph = random_network(rng, weights, 40 if trial % 10 else 700)
        index, options = rq.DistanceIndex(graph), {"dtype": graph._exact_dtype}
        sources, targets = rng.integers(0, graph.num_vertices, (2, 20))
        try:
            right = rq.distance_matrix(graph, sources, **options)
        except OverflowError:
            with pytest.raises(OverflowError):
                rq.distance_matrix(index, sources, **options)
            continue
        assert_same(rq.distance_matrix(index, sources, **options), right)
        assert_same(rq.skim(index, sources, targets, [], **options)[0], right[:, targets])
        assert_same(rq.distance_matrix(index, sources, targets, **options), right[:, targets])
        assert_same(
            rq.pair_distances(index, sources[:, None], targets, **options), right[:, targets]
        )
        found = rq.routes(index, sources, targets, **options)
        assert_same(found.distances, right[:, targets].diagonal())
        loads = np.zeros(graph.num_links)
        for route in filter(None, found):
            assert len(set(route.vertices)) == len(route.vertices)
            loads[route.links] += 1
        assert np.array_equal(rq.link_loads(index, sources, targets, 1).loads, loads)


@each_weights
@pytest.mark.usefixtures("loads_by_index")
def test_paths_sums_loads_and_nearest_with_barred_vertices(weights):
    for case in cases(weights, count=30, most=40):
        old = rq.DistanceIndex(case.graph.with_weights(None), no_through=case.barred)
        index, right = old.with_weights(case.weights), case.matrix()
        assert_same(rq.distance_matrix(old), rq.distance_matrix(old.graph, no_through=case.barred))
        assert np.array_equal(
            rq.distance_matrix(index, limit=9), np.where(right <= 9, right, np.inf)
        )
        assert np.array_equal(rq.shortest_paths(index, 0).distances, right[0])
        sources, targets = case.rng.integers(0, case.n, (2, 25))
        loads, values = (
            np.zeros((2, len(case.weights))),
            case.rng.integers(1, 99, (2, len(case.weights))),
        )
        distances, (lengths, sums) = rq.skim(
            index, sources, targets, [np.minimum(case.weights, 1e9), tuple(values)]
        )
        assert np.array_equal(distances, right[sources][:, targets])
        assert np.array_equal(np.nan_to_num(lengths, nan=np.inf), distances)
        for at, route in enumerate(rq.routes(index, sources, targets)):
            if route is None:
                assert distances[at, at] == np.inf
                with pytest.raises(rq.NoPathError):
                    rq.route(index, sources[at], targets[at])
                continue
            backward = case.check(route, sources[at], targets[at]).astype(int)
            assert np.array_equal(rq.route(index, sources[at], targets[at]).links, route.links)
            loads[backward, route.links] += at
            if weights == "integers":
                assert sums[at, at] == values[backward, route.links].sum()
        found = rq.link_loads(index, sources, targets, np.arange(25))
        assert np.array_equal([found.forward, found.backward], loads)
        assert found.unrouted == np.flatnonzero(distances.diagonal() == np.inf).sum()
        for chosen in (np.arange(200) % case.n, [0]):
            for k, limit in [(1, None), (4, 9)]:
                expected = nearest_of(right[chosen][:, targets[:6]], k, limit or np.inf)
                assert np.array_equal(
                    rq.nearest(index, chosen, targets[:6], k, limit=limit), expected
                )


def assert_agrees_on_a_sample(graph, index):
    rng = np.random.default_rng(0)
    sources, targets = rng.integers(0, graph.num_vertices, (2, 400))
    right = rq.distance_matrix(graph, sources[:10], no_through=index._barred)
    assert_same(rq.distance_matrix(index, sources[:10]), right)
    assert_same(rq.pair_distances(index, sources[:10, None], targets), right[:, targets])
    weights = np.zeros(graph.num_links)
    weights[graph.links] = 1 if graph.weights is None else graph.weights
    distances, (sums,) = rq.skim(index, sources, targets, [weights])
    assert_same(distances[:10], right[:, targets])
    assert_same(np.nan_to_num(sums, nan=np.inf), distances)
    loads = rq.link_loads(index, sources[:50, None], targets, 1).loads
    assert loads @ weights == pytest.approx(np.nansum(sums[:50]), 1e-12)
    assert_same(rq.nearest(index, None, targets, 3)[1][sources], nearest_of(distances, 3)[1])


@pytest.mark.parametrize("name", ROADS)
def test_every_public_road_network(name):
    graph = rq.read(
        public(f"road/{name}"), **({"weight_column": "length"} if "graphml" in name else {})
    )
    assert_agrees_on_a_sample(graph, rq.DistanceIndex(graph, no_through=graph.no_through))


@pytest.mark.parametrize("scale", [1, 0.1, 2**14, 2**33])
def test_a_grid_in_each_type_of_length(scale):
    road = rq.generate.road(20_000)
    graph = rq.Graph(road.indptr, road.indices, road.weights.astype(np.int64) * scale)
    assert_agrees_on_a_sample(graph, rq.DistanceIndex(graph))


@pytest.mark.parametrize("shape", ["path", "star", "apart", "hubs", "complete"])
def test_shapes_that_are_not_roads(shape):
    n, rng = 300 if shape == "complete" else 30_000, np.random.default_rng(0)
    line = np.arange(1, n)
    ends = {
        "path": lambda: (line - 1, line),
        "star": lambda: (line * 0, line),
        "apart": lambda: (line[::2] - 1, line[::2]),
        "hubs": lambda: (np.tile(np.arange(4), n - 1), line.repeat(4)),
        "complete": lambda: np.triu_indices(n),
    }[shape]()
    graph = rq.Graph.from_edges(*ends, rng.integers(1, 99, len(ends[0])), directed=False)
    index = rq.DistanceIndex(graph)
    assert index.stats["height"] <= (n if shape == "complete" else 60)
    assert_agrees_on_a_sample(graph, index)


def test_answers_do_not_depend_on_threads_or_executors():
    road = rq.generate.road(20_000)
    graph = rq.Graph(road.indptr, road.indices, (road.weights % 3 + 1) * 0.1)
    index, alone = (
        rq.DistanceIndex(graph, no_through=range(0, 900, 30), threads=t) for t in (5, 1)
    )
    right = [*everything(alone, threads=1), rq.distance_matrix(alone, range(40))]
    with ThreadPoolExecutor(3) as threads, ProcessPoolExecutor(2) as processes:
        for options in [{}, {"progress": True}, {"executor": threads}, {"executor": processes}]:
            found = [*everything(index, **options), rq.distance_matrix(index, range(40), **options)]
            for one, expected in zip(found, right, strict=True):
                assert np.array_equal(one, expected, equal_nan=True), options


def test_baseline_vectors_give_the_same(monkeypatch):
    code = """
import hashlib
road = rq.generate.road(10_000)
for weights in (road.weights, road.weights * 0.1):
    index = rq.DistanceIndex(rq.Graph(road.indptr, road.indices, weights))
    _, sums = rq.skim(index, range(99), range(0, 9999, 50), [weights])
    found = [rq.distance_matrix(index, range(9)), *sums]
    print(hashlib.sha1(b"".join(map(bytes, found))).hexdigest())
"""
    widest = run_python(code)
    monkeypatch.setenv("RELAXPQ_VECTORS", "baseline")
    assert run_python(code) == widest


def test_a_hub_costs_little():
    road, rng = rq.generate.road(20_000), np.random.default_rng(0)
    tails = np.r_[road._tails(), rng.choice(20_000, 3000, replace=False)]
    graph = rq.Graph.from_edges(
        tails, np.r_[road.indices, [20_000] * 3000], np.r_[road.weights, [1] * 3000]
    )
    index = rq.DistanceIndex(graph)
    assert index.stats["height"] < 1.5 * rq.DistanceIndex(road).stats["height"]
    assert_agrees_on_a_sample(graph, index)


def test_what_is_refused():
    tangle = np.random.default_rng(0).integers(0, 10_000, (2, 30_000))
    with pytest.raises(ValueError, match="no small separators"):
        rq.DistanceIndex(rq.Graph.from_edges(*tangle, num_vertices=1_000_000))
    with pytest.raises(ValueError, match=r"no small separators.*use the graph itself"):
        rq.DistanceIndex(rq.generate.kronecker(14))
    with pytest.raises(ValueError, match=r"zero or more.*use the graph itself"):
        rq.DistanceIndex(rq.Graph.from_edges([0], [0], [-1]))
    index = rq.DistanceIndex(rq.Graph.from_edges([0, 1], [1, 2]), no_through=[1])
    with pytest.raises(ValueError, match="zero or more"):
        index.with_weights([1, -1])
    for call in (rq.route, rq.distance_matrix, rq.routes):
        with pytest.raises(ValueError, match="no_through differs"):
            call(index, 0, 1, no_through=[])
        call(index, 0, 1, no_through=[1, 1])


def test_other_calls_use_its_graph_and_its_barred_vertices():
    index = pickle.loads(
        pickle.dumps(rq.DistanceIndex(rq.Graph.from_edges([0, 1], [1, 2]), no_through=[1]))
    )
    assert rq.dijkstra(index, 0).reached.tolist() == [True, True, False]
    assert rq.within(index, 0, 5).vertices.tolist() == [0, 1]
    assert rq.k_shortest_paths(index, 0, 2, 3) == []
    assert rq.descendants(index, 0).tolist() == [1]
    rq.check.shortest_paths(index, 0, [0, 1, np.inf])


def test_an_empty_graph():
    index = rq.DistanceIndex(rq.Graph([0], []), progress=True)
    assert rq.distance_matrix(index.with_weights([])).shape == (0, 0)
    assert len(rq.routes(index, [], [])) == 0
