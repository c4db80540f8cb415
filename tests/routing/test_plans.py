"""Which plan each shape of question gets, and the work that it then takes.

Work is counted on one thread, in searches of the whole graph. Nothing here is timed.
"""

import functools
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

import relaxpq as rq
from relaxpq import _core
from relaxpq._network.call import Call
from relaxpq._plans.pairs import plan_pairs
from relaxpq._plans.plan import BACKWARD, FORWARD, TWO_SIDED, WHOLE, Plan
from relaxpq._routing.vertices import table
from relaxpq._routing.vertices.pairs import Pairs
from relaxpq._routing.vertices.table import Table
from relaxpq._support import exact_sums

COUNT = 16_384
EVERY = np.arange(COUNT)
MANY, OTHERS = np.random.default_rng(0).integers(0, COUNT, (2, 400))
FEW = MANY[:3]


@functools.cache
def network(name):
    kind, _, change = name.rpartition(" ")
    if not kind:
        return rq.generate.road(COUNT) if name == "road" else rq.generate.kronecker(14)
    graph = network(kind)
    if change == "index":
        return rq.DistanceIndex(graph)
    one_negative = np.where(np.arange(graph.num_edges) == 7, -1, graph.weights)
    weights = {"floats": graph.weights / 10, "hops": None, "negative": one_negative}[change]
    return rq.Graph(graph.indptr, graph.indices, weights)


def work(call, *arguments, **options):
    return _core.count_work(None, lambda: call(*arguments, **options))


def whole_search(graph):
    unsigned = rq.Graph(graph.indptr, graph.indices)
    return work(rq.dijkstra, unsigned, int(np.diff(graph.indptr).argmax()))


def searches(call, graph, *arguments, **options):
    if call is not rq.route:
        options["threads"] = 1
    plain = getattr(graph, "graph", graph)
    # The first call may make what the graph then keeps.
    call(graph, *arguments, **options)
    whole = whole_search(plain)
    spent = work(call, graph, *arguments, **options)
    assert spent > 0, "the call's work is not counted"
    return spent / whole


def vertices(given):
    return None if given is None else np.asarray(given, np.uint32)


@pytest.mark.parametrize(
    ("name", "sources", "targets", "plan"),
    [
        ("road", FEW, MANY, FORWARD),
        ("road", MANY, FEW, BACKWARD),
        ("road floats", EVERY, FEW[:1], BACKWARD),
        ("road", np.tile(FEW, 200), MANY[:100], FORWARD),
        ("road", MANY[:100], np.tile(FEW, 200), BACKWARD),
        ("road", EVERY[1:30], [0], FORWARD),
        ("road negative", FEW[:1], MANY, WHOLE),
        ("road negative", MANY, FEW, BACKWARD),
        ("social", FEW[:2], OTHERS[:2], TWO_SIDED),
        ("social hops", MANY, None, Plan("bit-parallel")),
        ("social hops", EVERY, MANY, Plan("bit-parallel", is_backward=True)),
        ("road index", MANY[:20], OTHERS[:20], Plan("table")),
        ("road index", FEW, None, Plan("sweeps")),
        ("road index", EVERY, FEW, Plan("sweeps", is_backward=True)),
    ],
)
@pytest.mark.parametrize("threads", [1, 7])
def test_the_plan_of_a_table(name, sources, targets, plan, threads):
    call = Call(network(name), threads=threads)
    assert Table(call, vertices(sources), vertices(targets)).plan == plan


def plans(name, sources, targets):
    ends = map(vertices, np.broadcast_arrays(sources, targets))
    pairs = Pairs(Call(network(name)), *ends, needs_paths=True)
    return [(plan, len(fans)) for plan, fans in plan_pairs(pairs.call, pairs.question, "paths")]


def test_each_pair_goes_with_the_end_that_more_pairs_share():
    assert plans("road", 5, MANY) == [(FORWARD, 1)]
    assert plans("road", MANY, 5) == [(BACKWARD, 1)]
    depot = np.full(len(MANY), 5)
    assert plans("road", np.r_[depot, MANY], np.r_[MANY, depot]) == [(FORWARD, 1), (BACKWARD, 1)]
    assert [plan for plan, _ in plans("social", MANY, OTHERS)] == [TWO_SIDED]
    assert [plan for plan, _ in plans("road index", MANY, OTHERS)] == [Plan("climbs")]


def test_pairs_of_floats_on_an_index_are_retraced_where_they_share_their_ends():
    index = network("road floats index")
    depots = np.resize(MANY[:5], COUNT)
    for ends, is_backward in (((depots, EVERY), False), ((EVERY, depots), True)):
        pairs = Pairs(Call(index), *map(vertices, ends), needs_paths=False)
        ((plan, _),) = plan_pairs(pairs.call, pairs.question, "distances")
        assert plan == Plan("retraced", is_backward)
    for ends, plan in (
        ((FEW, EVERY), Plan("retraced")),
        ((EVERY, FEW), Plan("retraced", is_backward=True)),
        ((MANY, OTHERS), Plan("table")),
    ):
        assert Table(Call(index), *map(vertices, ends), like_pairs=True).plan == plan


def to_one_target(graph):
    return {
        rq.distance_matrix: (),
        rq.pair_distances: (),
        rq.skim: ([np.ones(graph.num_links)],),
        rq.link_loads: (1,),
        rq.routes: (),
    }.items()


@pytest.mark.parametrize(("name", "most"), [("road", 3), ("road floats", 5), ("road negative", 8)])
@pytest.mark.parametrize("barred", [None, OTHERS])
def test_many_sources_share_the_search_from_their_target(name, most, barred):
    for call, more in to_one_target(graph := network(name)):
        assert searches(call, graph, MANY, 5000, *more, no_through=barred) < most, call


def test_floats_from_every_vertex_cost_about_their_paths():
    assert searches(rq.distance_matrix, network("road floats"), None, 5000) < 100


def test_repeated_ends_are_searched_once():
    sources, targets = np.tile(FEW, 100), np.tile(OTHERS[:3], 100)
    graph = network("road")
    assert searches(rq.distance_matrix, graph, sources, targets) < 4
    assert searches(rq.routes, graph, sources, targets) < 4
    assert searches(rq.within, graph, sources, np.inf) < 8
    assert searches(rq.sum_within, graph, sources, 1e18, np.ones(COUNT)) < 8


@pytest.mark.parametrize("name", ["social", "social floats", "social hops"])
def test_a_pair_among_hubs_reads_little(name):
    graph = network(name)
    sources, targets = np.random.default_rng(0).choice(graph.indices, (2, 100))
    assert searches(rq.pair_distances, graph, sources, targets) / 100 < 0.03
    each = [searches(rq.route, graph, *pair) for pair in zip(sources[:9], targets, strict=False)]
    assert np.mean(each) < 0.05


@pytest.mark.parametrize("name", ["social", "road"])
@pytest.mark.parametrize(("sources", "targets"), [(None, MANY), (MANY, FEW), (MANY, OTHERS)])
def test_the_three_nearest_take_a_few_searches(name, sources, targets):
    assert searches(rq.nearest, network(name), sources, targets, 3) < 12


def test_the_nearest_of_few_targets_come_from_a_table():
    assert searches(rq.nearest, network("road"), None, FEW[:1]) < 2
    assert searches(rq.nearest, network("social"), MANY[1], np.tile(OTHERS[:2], 50)) < 0.1
    assert searches(rq.nearest, network("road index"), FEW, EVERY) < 0.1


def test_a_small_skim_reads_little_of_an_index():
    index = network("road index")
    values = np.random.default_rng(0).integers(0, 9, index.graph.num_links)
    assert Table(Call(index), vertices(FEW[:1]), vertices(FEW[1:]), [values]).plan == Plan("climbs")
    for limit in None, 0, rq.pair_distances(index, *FEW[:2]).item():
        few = rq.skim(index, FEW[:1], FEW, [values], limit=limit)
        many = rq.skim(index, MANY[:40], MANY[:40], [values], limit=limit)
        assert np.array_equal(few[0], many[0][:1, :3])
        assert np.array_equal(few[1][0], many[1][0][:1, :3], equal_nan=True)


def test_the_last_level_by_hops_is_not_scanned():
    graph = network("social hops")
    assert searches(rq.within, graph, int(np.diff(graph.indptr).argmax()), 1) < 0.05


@pytest.mark.parametrize(
    ("sources", "targets"),
    [((), (80,)), ((9, 1), (8,)), ((8,), (9, 1)), ((3, 1, 4), (1, 7, 1)), ((70,), (1, 1))],
)
@pytest.mark.parametrize("name", ["road floats", "road floats index"])
def test_pairs_that_broadcast_to_a_table_keep_their_shape(name, sources, targets):
    rng = np.random.default_rng(0)
    ends = [rng.integers(0, COUNT, shape) for shape in (sources, targets)]
    listed = rq.pair_distances(network(name), *np.broadcast_arrays(*ends))
    assert np.array_equal(rq.pair_distances(network(name), *ends), listed)


def test_floats_that_tie_cost_k_shortest_paths_no_more_than_integers():
    floats = rq.Graph.from_raster(np.ones((80, 80)))
    integers = rq.Graph(floats.indptr, floats.indices, (floats.weights * 1000).astype(int))
    question = 0, 48 * 80 + 79, 10
    spent = [searches(rq.k_shortest_paths, graph, *question) for graph in (floats, integers)]
    assert spent[0] < 3 * spent[1]


def test_the_first_of_k_paths_has_the_distance_of_route():
    cells = np.arange(400).reshape(20, 20)
    ends = np.r_[cells[:-1].flat, cells[:, :-1].flat], np.r_[cells[1:].flat, cells[:, 1:].flat]
    for seed in range(40):
        graph = rq.Graph.from_edges(*ends, np.random.default_rng(seed).integers(1, 4, 760) / 10)
        paths = rq.k_shortest_paths(graph, 0, 399, 3)
        assert paths[0].distance == rq.dijkstra(graph, 0).distances[399]
        assert len({tuple(path.links) for path in paths}) == 3
        assert [path.distance for path in paths] == sorted(path.distance for path in paths)


def test_an_index_serves_whole_rows():
    index, graph = network("road index"), network("road")
    found, right = (rq.shortest_paths(it, FEW, threads=1) for it in (index, graph))
    assert found.stats["method"] == "index"
    assert np.array_equal(found.distances, right.distances)
    assert np.array_equal(found.predecessors, right.predecessors)
    assert rq.shortest_paths(index, FEW, limit=10).stats["method"] != "index"
    found, right = (rq.closeness(it, sources=MANY) for it in (index, graph))
    for name in "reached", "total", "farthest":
        assert np.array_equal(getattr(found, name), getattr(right, name))
    assert np.allclose(found.harmonic, right.harmonic, rtol=1e-12, atol=0)
    assert searches(rq.closeness, index, sources=MANY) < len(MANY) / 3


@pytest.mark.parametrize("make", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_an_executor_runs_the_same_plans(make):
    with make(2) as executor:
        for name, ends in ("road floats", (MANY, FEW[:, None])), ("social", (MANY, OTHERS)):
            graph = network(name)
            here, there = (rq.link_loads(graph, *ends, 0.1, executor=it) for it in (None, executor))
            assert all(map(np.array_equal, here, there))
            here, there = (
                rq.distance_matrix(graph, MANY, FEW, executor=it) for it in (None, executor)
            )
            assert np.array_equal(here, there)


def test_a_backward_table_streams_in_order(monkeypatch):
    monkeypatch.setattr(table, "_STREAMED_CELLS", 500)
    graph = network("road floats")
    streamed = Table(Call(graph), vertices(MANY), vertices(FEW), is_streamed=True)
    blocks = [rows for _, (rows,) in streamed.stream()]
    assert streamed.plan == BACKWARD
    assert len(blocks) > 2
    assert np.array_equal(np.vstack(blocks), rq.distance_matrix(graph, MANY)[:, FEW])


def test_the_amounts_of_repeated_pairs_are_added_exactly():
    rng = np.random.default_rng(0)
    units = rng.integers(-(2**52), 2**52, 500) * 2.0 ** rng.integers(0, 50, 500)
    groups = rng.integers(0, 7, 500)
    owners, parts = exact_sums.merged(units, groups)
    for group in range(7):
        right = sum(map(Fraction, units[groups == group]))
        assert sum(map(Fraction, parts[owners == group])) == right
