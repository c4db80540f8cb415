"""Each plan, forced on small hostile graphs, gives what Dijkstra gives from the source."""

import itertools

import numpy as np
import pytest

import relaxpq as rq
from relaxpq._plans.pairs import Part
from relaxpq._plans.plan import BACKWARD, FORWARD, TWO_SIDED, Plan
from relaxpq._routing.vertices import nearest, pairs, table

WEIGHTS = {
    "hops": lambda rng, m: None,
    "ties": lambda rng, m: rng.integers(0, 3, m),
    "large integers": lambda rng, m: rng.integers(0, 2**44, m),
    "equal tenths": lambda rng, m: np.full(m, 0.1),
    "tenths": lambda rng, m: rng.integers(0, 4, m) / 10,
    "single floats": lambda rng, m: rng.random(m, np.float32),
    "every size": lambda rng, m: 10.0 ** rng.integers(-20, 20, m) * rng.integers(0, 4, m),
    "subnormal": lambda rng, m: rng.integers(0, 9, m) * 5e-324,
    "nearly infinite": lambda rng, m: rng.choice([0.1, 2e292, 6e307, 1.7e308, np.inf], m),
}
PLANS = [FORWARD, BACKWARD, TWO_SIDED]
HOPS = [Plan(method, back) for method in ("whole", "bit-parallel") for back in (False, True)]


def graphs(weights):
    """Sparse, with hubs, and grids, in which very many paths tie."""
    for seed in range(18):
        rng = np.random.default_rng(seed)
        n = int(rng.integers(2, 60))
        tails, heads = rng.integers(0, n, (2, n * [1, 3, 25][seed % 3]))
        if seed % 6 == 0:
            n, cells = 81, np.arange(81).reshape(9, 9)
            tails = np.r_[cells[:, :-1].flat, cells[:-1].flat]
            heads = np.r_[cells[:, 1:].flat, cells[1:].flat]
        lengths = WEIGHTS[weights](rng, len(tails))
        graph = rq.Graph.from_edges(tails, heads, lengths, num_vertices=n, directed=seed % 4 == 1)
        yield graph, rng.integers(0, n, [0, 0, 4][seed % 5 % 3]), rng


def plain_matrix(graph, barred):
    """Bellman and Ford in numpy, which adds each path up from its source."""
    n, tails, weights = graph.num_vertices, graph._tails(), weights_of(graph)
    rows = np.where(np.eye(n), 0, np.inf)
    may_leave = ~np.isin(tails, barred) | (tails == np.arange(n)[:, None])
    for _ in range(n):
        with np.errstate(over="ignore"):
            offers = np.where(may_leave, rows[:, tails] + weights, np.inf)
        before = rows.copy()
        np.minimum.at(rows, (slice(None), graph.indices), offers)
        if np.array_equal(rows, before):
            break
    return rows


def weights_of(graph):
    return np.ones(graph.num_edges) if graph.weights is None else graph.weights.astype(float)


def by_link(graph):
    weights = np.zeros(graph.num_links)
    weights[graph.links] = weights_of(graph)
    return weights


@pytest.fixture
def force(monkeypatch):
    def force(plan):
        def plan_pairs(_, question, __):
            return [Part(plan, question.backward if plan.is_backward else question.forward)]

        monkeypatch.setattr(table, "plan_table", lambda *_: plan)
        monkeypatch.setattr(pairs, "plan_pairs", plan_pairs)
        monkeypatch.setattr(pairs, "is_a_table", lambda *_: False)

    return force


@pytest.mark.parametrize("plan", [*PLANS, *HOPS], ids=str)
@pytest.mark.parametrize("weights", WEIGHTS)
def test_tables(force, weights, plan):
    force(plan)
    for graph, barred, rng in graphs(weights):
        sources, targets = rng.integers(0, graph.num_vertices, (2, 40))
        right = plain_matrix(graph, barred)[sources][:, targets]
        limits = rng.choice(right.ravel(), 2)
        for limit in [None, *limits, np.nextafter(limits[0], 0)]:
            found = rq.distance_matrix(graph, sources, targets, limit=limit, no_through=barred)
            within = right if limit is None else np.where(right <= limit, right, np.inf)
            assert np.array_equal(found, within)
        if weights != "nearly infinite":
            found, (sums,) = rq.skim(graph, sources, targets, [by_link(graph)], no_through=barred)
            assert np.array_equal(found, right)
            assert np.array_equal(sums, np.where(right < np.inf, right, np.nan), equal_nan=True)


@pytest.mark.parametrize("plan", PLANS, ids=str)
@pytest.mark.parametrize("weights", WEIGHTS)
def test_pairs_routes_and_loads(force, weights, plan):
    force(plan)
    for graph, barred, rng in graphs(weights):
        ends = rng.integers(0, graph.num_vertices, (2, 60))
        right, lengths = plain_matrix(graph, barred)[tuple(ends)], by_link(graph)
        assert np.array_equal(rq.pair_distances(graph, *ends, no_through=barred), right)
        routes = rq.routes(graph, *ends, no_through=barred)
        assert np.array_equal(routes.distances, right)
        amounts, loads = rng.integers(1, 9, 60), np.zeros(graph.num_links)
        steps = list(zip(graph._tails(), graph.indices, graph.links, strict=True))
        for route, source, target, amount in zip(routes, *ends, amounts, strict=True):
            if route is None:
                continue
            alone = rq.route(graph, source, target, no_through=barred)
            for (distance, vertices), links in (route, route.links), (alone, alone.links):
                assert np.cumsum([0, *lengths[links]])[-1] == distance == route.distance
                assert (vertices[0], vertices[-1]) == (source, target)
                assert len(set(vertices)) == len(vertices)
                assert not set(vertices[1:-1]) & set(barred)
                for link, pair in zip(links, itertools.pairwise(vertices), strict=True):
                    parallel = [step[2] for step in steps if step[:2] == pair]
                    assert link == min(parallel, key=lambda link: (lengths[link], link))
            loads[route.links] += amount
        found = rq.link_loads(graph, *ends, amounts, no_through=barred)
        assert found.unrouted == amounts[right == np.inf].sum()
        assert np.array_equal(found.loads, loads)


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_the_nearest_from_a_table(monkeypatch, weights, dtype):
    monkeypatch.setattr(nearest, "plan_nearest", lambda *_: None)
    for graph, barred, rng in graphs("tenths" if weights == "nearly infinite" else weights):
        targets = rng.integers(0, min(graph.num_vertices, 5), rng.integers(1, 9))
        table = plain_matrix(graph, barred)[:, targets]
        for k, limit in (1, np.inf), (3, rng.choice(table.ravel())), (10, np.inf):
            right = np.c_[np.where(table <= limit, table, np.inf), np.full((len(table), k), np.inf)]
            order = right.argsort(axis=1, kind="stable")[:, :k]
            right = np.take_along_axis(right, order, axis=1)
            found = rq.nearest(graph, None, targets, k, limit=limit, dtype=dtype, no_through=barred)
            assert np.array_equal(found[0], np.where(right < np.inf, order, -1))
            assert np.array_equal(found[1], right.astype(dtype))


@pytest.mark.parametrize("plan", PLANS, ids=str)
def test_only_a_distance_that_is_asked_for_overflows(force, plan):
    force(plan)
    graph = rq.Graph.from_edges([0, 1, 2], [1, 2, 3], [2**62, 2**62 - 2, 5])
    assert rq.pair_distances(graph, [0, 1], [2, 3], dtype="int64").tolist() == [
        2**63 - 2,
        2**62 + 3,
    ]
    for call in rq.pair_distances, rq.routes, rq.distance_matrix:
        with pytest.raises(OverflowError):
            call(graph, [0], [3], dtype="int64")
    with pytest.raises(OverflowError):
        rq.link_loads(graph, 0, 3, 1)


@pytest.mark.parametrize("plan", [BACKWARD, TWO_SIDED], ids=str)
@pytest.mark.parametrize("scale", [1, 0.1])
@pytest.mark.parametrize("make", [rq.generate.road, lambda _: rq.generate.kronecker(11)])
def test_weights_that_are_changed_in_place_are_followed(force, plan, scale, make):
    force(plan)
    base, rng = make(2500), np.random.default_rng(0)
    weights = base.weights * scale
    graph = rq.Graph(base.indptr, base.indices, weights)
    for count in [1, 2, 3, 50] * 8:
        sources, target = rng.integers(0, 2000, count), rng.choice(graph.indices)
        rq.pair_distances(graph, sources, target)
        near = np.isin(graph.indices, [target, *graph._tails()[graph.indices == target]])
        weights[near] = rng.integers(1, 300, near.sum()) * scale
        right = [rq.dijkstra(graph, source).distances[target] for source in sources]
        assert rq.pair_distances(graph, sources, target).tolist() == right


@pytest.mark.parametrize("plan", PLANS, ids=str)
@pytest.mark.parametrize("scale", [1, 1.0, 0.1])
@pytest.mark.parametrize("limit", [None, -3, 40])
def test_reweighted_distances_do_not_depend_on_the_plan(force, plan, scale, limit):
    rng = np.random.default_rng(0)
    tails, heads = rng.integers(0, 60, (2, 200))
    heights = rng.integers(0, 50, 60)
    weights = (rng.integers(1, 30, 200) + heights[heads] - heights[tails]) * scale
    graph, options = rq.Graph.from_edges(tails, heads, weights), {"limit": limit and limit * scale}
    force(FORWARD)
    right = rq.distance_matrix(graph, None, range(9), **options)
    rows = [rq.bellman_ford(graph, source, **options).distances[:9] for source in range(60)]
    assert np.allclose(right, rows, rtol=1e-12, atol=1e-12) or (scale == 0.1 and limit)
    force(plan)
    assert np.array_equal(rq.distance_matrix(graph, None, range(9), **options), right)
    if scale == 1:
        distances, (sums,) = rq.skim(graph, None, range(9), [weights], **options)
        assert np.array_equal(distances, right)
        assert np.array_equal(np.nan_to_num(sums, nan=np.inf), right)


@pytest.mark.parametrize("scale", [1, 0.1])
def test_pairs_that_fill_a_table_round_as_each_alone_does_on_an_index(scale):
    road, rng = rq.generate.road(3000), np.random.default_rng(0)
    index = rq.DistanceIndex(
        rq.Graph(road.indptr, road.indices, road.weights * scale), no_through=[5]
    )
    sources, targets = np.r_[5, rng.integers(0, 3000, 30)], np.r_[5, rng.integers(0, 3000, 30)]
    alone = [[rq.pair_distances(index, source, target) for target in targets] for source in sources]
    assert np.array_equal(rq.pair_distances(index, sources[:, None], targets), alone)
