"""Paths, links and sums along them, against oracles that look at every path or every edge."""

import itertools
import math
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
from small_networks import cases, each_weights, everything, nearest_of

import relaxpq as rq


@each_weights
@pytest.mark.parametrize("negative", [False, True])
def test_no_through_in_the_calls_for_distances(weights, negative):
    for case in cases(weights, negative=negative):
        graph, right, bar = case.graph, case.matrix(), {"no_through": case.barred}
        assert np.array_equal(rq.distance_matrix(graph, **bar), right)
        assert np.array_equal(
            rq.distance_matrix(graph, limit=9, **bar), np.where(right <= 9, right, np.inf)
        )
        assert np.array_equal(rq.pair_distances(graph, *np.indices(right.shape), **bar), right)
        near = rq.within(graph, range(case.n), 9, **bar)
        for source in range(case.n):
            paths = rq.shortest_paths(graph, source, **bar)
            assert np.array_equal(paths.distances, right[source])
            rq.check.shortest_paths(graph, source, paths.distances, **bar)
            own = slice(*near.indptr[source : source + 2])
            expected = sorted((d, v) for v, d in enumerate(right[source]) if d <= 9)
            assert list(zip(near.distances[own], near.vertices[own], strict=True)) == expected


def test_the_checker_knows_of_barred_vertices():
    graph = rq.Graph.from_edges([0, 1, 0], [1, 2, 2], [1, 1, 5])
    with pytest.raises(rq.CheckError):
        rq.check.shortest_paths(graph, 0, [0, 1, 2], no_through=[1])


@each_weights
@pytest.mark.parametrize("negative", [False, True])
def test_routes_skims_and_loads_describe_shortest_paths(weights, negative):
    for case in cases(weights, negative=negative):
        graph, right, bar = case.graph, case.matrix(), {"no_through": case.barred}
        sources, targets = np.indices(right.shape)
        values, amounts = (
            case.rng.integers(1, 99, (2, graph.num_links)),
            case.rng.integers(-2, 9, right.shape),
        )
        found = rq.routes(graph, sources, targets, **bar)
        distances, (sums,) = rq.skim(graph, None, None, [tuple(values)], **bar)
        assert np.array_equal(found.distances, right)
        assert np.array_equal(distances, right)
        loads = np.zeros((2, graph.num_links))
        for route, source, target in zip(found, sources.flat, targets.flat, strict=True):
            assert (
                (route is None)
                == math.isnan(sums[source, target])
                == (right[source, target] == np.inf)
            )
            if route is not None:
                backward = case.check(route, source, target).astype(int)
                assert sums[source, target] == values[backward, route.links].sum()
                loads[backward, route.links] += amounts[source, target]
        given = rq.link_loads(graph, sources, targets, amounts, **bar)
        assert np.array_equal(given[:3], [loads.sum(axis=0), *loads])
        assert given.unrouted == amounts[right == np.inf].sum()
        limited = rq.skim(graph, None, None, [values[0]], limit=9, **bar)
        assert np.array_equal(np.isnan(limited[1][0]), right > 9)


@each_weights
@pytest.mark.parametrize("negative", [False, True])
def test_the_links_of_one_search(weights, negative):
    for case in cases(weights, negative=negative):
        sources = case.rng.integers(0, case.n, 1 if negative else 3)
        live = rq.shortest_paths(case.graph, sources, no_through=case.barred)
        values = case.rng.random((2, case.graph.num_links))
        for paths in (live, pickle.loads(pickle.dumps(live))):
            sums = paths.sums(tuple(values))
            assert np.array_equal(np.isnan(sums), ~paths.reached)
            assert np.array_equal(paths.origins < 0, ~paths.reached)
            assert np.array_equal(paths.parent_links < 0, paths.predecessors < 0)
            for vertex in np.flatnonzero(paths.reached):
                route = rq.Route(paths.distances[vertex], paths.path_to(vertex))
                route._links = paths.links_to(vertex)
                backward = case.check(route, paths.origins[vertex], vertex).astype(int)
                assert sums[vertex] == np.r_[0, values[backward, route.links]].cumsum()[-1]


@each_weights
def test_one_route_with_and_without_estimates(weights):
    for case in cases(weights):
        right = case.matrix()
        for source, target in case.rng.integers(0, case.n, (12, 2)):
            # Exact for some vertices and useless for others, so not consistent.
            bounds = np.where(case.rng.random(case.n) < 0.5, right[:, target], 0)
            for estimates in (None, bounds, right[:, target]):
                options = {"estimates": estimates, "no_through": case.barred}
                if right[source, target] == np.inf:
                    with pytest.raises(rq.NoPathError):
                        rq.route(case.graph, source, target, **options)
                    continue
                route = pickle.loads(pickle.dumps(rq.route(case.graph, source, target, **options)))
                assert route.distance == right[source, target]
                case.check(route, source, target)


def test_inconsistent_estimates_on_a_large_graph():
    graph, rng = rq.generate.road(20_000), np.random.default_rng(0)
    for source, target in rng.integers(0, 20_000, (20, 2)):
        rest = rq.shortest_paths(graph.reversed(), target).distances
        if rest[source] < np.inf:
            estimates = rest * rng.choice([0.1, 0.9, 1], 20_000)
            assert rq.route(graph, source, target, estimates=estimates).distance == rest[source]


def all_lengths(case, vertices, target):
    if vertices[-1] == target:
        yield 0
    elif len(vertices) == 1 or vertices[-1] not in case.barred:
        for link, tail, head, _ in case.arcs():
            if tail == vertices[-1] and head not in vertices and case.weights[link] < np.inf:
                yield from (
                    case.weights[link] + rest
                    for rest in all_lengths(case, [*vertices, head], target)
                )


@each_weights
def test_k_shortest_paths_are_the_first_of_all_paths(weights):
    for case in cases(weights, count=60, most=8):
        for source, target in case.rng.integers(0, case.n, (3, 2)):
            right = sorted(all_lengths(case, [source], target))
            for k in (0, 1, 4, 2000):
                found = rq.k_shortest_paths(case.graph, source, target, k, no_through=case.barred)
                assert [route.distance for route in found] == right[:k]
            assert len({tuple(route.links) for route in found}) == len(found)
            for route in found[:20]:
                case.check(route, source, target, lightest=False)


def test_k_shortest_paths_agree_with_scipy():
    csgraph = pytest.importorskip("scipy.sparse.csgraph")
    if not hasattr(csgraph, "yen"):
        pytest.skip("this scipy has no yen")
    graph = rq.generate.geometric(600, degree=6)
    for source, target in [(0, 599), (5, 300), (17, 18)]:
        found = [route.distance for route in rq.k_shortest_paths(graph, source, target, 25)]
        np.testing.assert_allclose(found, csgraph.yen(graph.to_scipy(), source, target, 25), 1e-12)


@each_weights
def test_nearest_and_sums_within(weights):
    for case in cases(weights):
        right, bar = case.matrix(), {"no_through": case.barred}
        targets = case.rng.integers(0, case.n, case.rng.integers(0, 7))
        # Many sources are answered from the targets, and few from themselves.
        for sources, k, limit in itertools.product(
            [np.arange(60) % case.n, [0]], [1, 3, 9], [None, 9]
        ):
            found = rq.nearest(case.graph, sources, targets, k, limit=limit, **bar)
            assert np.array_equal(found, nearest_of(right[sources][:, targets], k, limit or np.inf))
        amounts, inside = case.rng.random(case.n), np.where(right <= 9, right, np.nan)
        for decay, shares in [
            (None, inside * 0 + 1),
            ("linear", 1 - inside / 9),
            (0.3, np.exp(-0.3 * inside)),
        ]:
            found = rq.sum_within(case.graph, None, 9, amounts, decay=decay, **bar)
            np.testing.assert_allclose(found, np.nansum(shares * amounts, axis=1), 1e-12)


@pytest.mark.parametrize("decay", [None, "linear", 1e-4])
@pytest.mark.parametrize("scale", [1, 0.1])
def test_sums_from_every_vertex_are_those_from_a_few(decay, scale):
    road, rng = rq.generate.road(12_000), np.random.default_rng(0)
    graph, few = road.with_weights(road.weights * scale), rng.integers(0, 12_000, 200)
    given = 12_000 * scale, rng.normal(size=12_000)
    options = {"decay": decay, "no_through": range(0, 12_000, 40)}
    sums = rq.sum_within(graph, None, *given, **options)
    np.testing.assert_allclose(sums[few], rq.sum_within(graph, few, *given, **options), atol=1e-11)
    again = rq.sum_within(graph, rng.permutation(12_000)[::-1], *given, progress=True, **options)
    assert np.array_equal(np.sort(again), np.sort(sums))


def test_nearest_on_a_large_graph():
    graph, rng = rq.generate.road(60_000), np.random.default_rng(0)
    targets = rng.integers(0, 60_000, 30)
    right = nearest_of(rq.distance_matrix(graph.reversed(), targets).T, 3)
    assert np.array_equal(rq.nearest(graph, None, targets, 3), right)
    assert np.array_equal(rq.nearest(graph, range(50), targets, 3), np.array(right)[:, :50])


def test_loads_are_exact_whatever_the_amounts():
    graph, amounts = (
        rq.Graph.from_edges([0, 1, 2], [1, 2, 3]),
        [1e300, 0.1, 1e-300, -1e300, 0.2, 5e-324],
    )
    found = rq.link_loads(graph, [0, 0, 1, 0, 0, 2], [1, 1, 2, 1, 1, 3], amounts)
    assert found.loads.tolist() == [float(Fraction(0.1) + Fraction(0.2)), 1e-300, 5e-324]


def test_answers_do_not_depend_on_threads_or_executors(capsys):
    road = rq.generate.road(20_000)
    # Many ties, and sums that round.
    graph = rq.Graph(road.indptr, road.indices, (road.weights % 3 + 1) * 0.1)
    right = everything(graph, threads=1)
    with ThreadPoolExecutor(3) as threads, ProcessPoolExecutor(2) as processes:
        for options in [
            {"threads": 5},
            {"progress": True},
            {"executor": threads},
            {"executor": processes},
        ]:
            for found, expected in zip(everything(graph, **options), right, strict=True):
                assert np.array_equal(found, expected, equal_nan=True), options
    assert "sources" in capsys.readouterr().err


def test_nothing_in_gives_nothing_out():
    graph = rq.Graph.from_edges([0], [1])
    assert list(rq.routes(graph, [], [])) == []
    assert rq.skim(graph, [0], [], [[1]])[1][0].shape == (1, 0)
    assert rq.skim(graph, [], [0], [])[0].shape == (0, 1)
    assert rq.link_loads(graph, [], [], []).loads.tolist() == [0]
    assert rq.nearest(graph, [], [0], 2)[0].shape == (0, 2)
    assert rq.sum_within(graph, [], 1, [1, 2]).shape == (0,)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda g: rq.skim(g, 0, 1, [[1]]), r"values\[0\] has 1 values"),
        (lambda g: rq.skim(g, 0, 1, [[1, np.nan]]), r"values\[0\] is NaN"),
        (lambda g: rq.skim(g, 0, 1, ["metres"]), "no attribute 'metres'"),
        (lambda g: rq.skim(g, 0, 1, "metres"), "values must be a list"),
        (lambda g: rq.link_loads(g, [0, 1], [1, 0], [1, 2, 3]), "amounts has shape"),
        (lambda g: rq.link_loads(g, 0, [1, 0], [1, np.nan]), "amounts must be finite.*NaN"),
        (lambda g: rq.sum_within(g, 0, 1, [1]), "amounts has 1 values"),
        (lambda g: rq.sum_within(g, 0, 1, [1, 1], decay="flat"), "decay"),
        (lambda g: rq.nearest(g, 0, 1, 0), "k must be"),
        (lambda g: rq.route(g, 0, 1, estimates=[0]), "estimates has 1 values"),
        (lambda g: rq.route(g, 0, 1, estimates=[np.nan, 0]), "estimates is NaN"),
        (lambda g: rq.route(g, 0, 1, estimates=[0, 1]), "lower bounds"),
        (lambda g: rq.route(g, 0, 1, no_through=[2]), "no_through 2 is out of range"),
    ],
)
def test_bad_input_names_its_argument(call, message):
    with pytest.raises((ValueError, TypeError, IndexError), match=message):
        call(rq.Graph.from_edges([0, 1], [1, 0]))


def test_calls_that_cannot_take_negative_weights_say_so():
    graph = rq.Graph.from_edges([0], [1], [-1])
    for call in [
        lambda: rq.nearest(graph, 0, 1),
        lambda: rq.sum_within(graph, 0, 1, [1, 1]),
        lambda: rq.k_shortest_paths(graph, 0, 1, 2),
        lambda: rq.route(graph, 0, 1, estimates=[0, 0]),
    ]:
        with pytest.raises(ValueError, match="zero or more"):
            call()
