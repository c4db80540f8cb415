"""Every call for paths, with places and turns, on a graph and on an index, against the oracle."""

import itertools
import pickle
from typing import NamedTuple

import numpy as np
import pytest
from driven import Town, random_town
from support import METHODS

import relaxpq as rq

pytestmark = [
    pytest.mark.parametrize("has_turns", [False, True], ids=["plain", "turns"]),
    pytest.mark.parametrize("indexed", [False, True], ids=["graph", "index"]),
]


class Question(NamedTuple):
    town: Town
    network: object
    sources: list
    targets: list
    right: np.ndarray

    @property
    def given(self):
        return self.network, self.town.ends(self.sources), self.town.ends(self.targets)

    @property
    def options(self):
        return {"no_through": self.town.barred}

    def cells(self):
        for row, column in np.ndindex(self.right.shape):
            yield row, column, self.sources[row], self.targets[column]


@pytest.fixture
def questions(has_turns, indexed):
    def ask(count=48, size=5):
        for seed in range(count):
            rng = np.random.default_rng([seed, has_turns, indexed])
            town = random_town(rng, has_turns)
            places = town.random_places(rng, 2 * size)
            vertices = rng.integers(0, town.n, 2 * size).tolist()
            sources = (vertices if seed % 4 == 1 or seed % 8 == 3 else places)[:size]
            targets = (vertices if seed % 4 == 2 or seed % 8 == 3 else places)[size - 1 : -1]
            network = (
                rq.DistanceIndex(town.graph, no_through=town.barred) if indexed else town.graph
            )
            yield Question(town, network, sources, targets, town.matrix(sources, targets))

    return ask


def test_tables_and_pairs(questions):
    for it in questions(160, 9):
        network, sources, targets = it.given
        assert np.array_equal(rq.distance_matrix(*it.given, **it.options), it.right)
        near = rq.distance_matrix(*it.given, limit=3, dtype="float32", **it.options)
        assert np.array_equal(near, np.where(it.right <= 3, it.right, np.inf))
        assert np.array_equal(rq.pair_distances(*it.given, **it.options), it.right.diagonal())
        crossed = rq.pair_distances(network, sources[:, None], targets, **it.options)
        assert np.array_equal(crossed, it.right)
        assert rq.pair_distances(network, sources[1], targets[2], **it.options) == it.right[1, 2]


def test_the_reverse_has_the_same_paths(questions, indexed):
    for it in questions():
        _, sources, targets = it.given
        back = pickle.loads(pickle.dumps(it.town.graph.reversed()))
        back = rq.DistanceIndex(back, no_through=it.town.barred) if indexed else back
        assert np.array_equal(rq.distance_matrix(back, targets, sources, **it.options).T, it.right)


def test_routes_can_be_driven(questions):
    for it in questions():
        network, sources, targets = it.given
        found = rq.routes(network, sources[:, None], targets, **it.options)
        copied = pickle.loads(pickle.dumps(found))
        assert np.array_equal(found.distances, it.right)
        for (row, column, *ends), *both in zip(it.cells(), found, copied, strict=True):
            if it.right[row, column] == np.inf:
                assert both == [None, None]
                with pytest.raises(rq.NoPathError):
                    rq.route(network, sources[row], targets[column], **it.options)
                continue
            for estimates in None, np.zeros(it.town.n):
                options = {"estimates": estimates, **it.options}
                both.append(rq.route(network, sources[row], targets[column], **options))
            for route in pickle.loads(pickle.dumps(both)):
                assert route.distance == it.town.cost_of(route, *ends) == it.right[row, column]


def by_direction(town):
    weights = np.zeros((2, len(town.links)))
    for arc in town.arcs:
        weights[int(arc.is_backward), arc.link] = arc.weight if arc.weight < np.inf else 1000
    return weights


def has_only_bans(town):
    return {town.u_turn, *(rule[2] for rule in town.rules)} <= {0, np.inf}


def test_skims_and_loads_count_the_shares(questions):
    for it in questions(160):
        network, sources, targets = it.given
        weights, is_path = by_direction(it.town), it.right < np.inf
        distances, (sums,) = rq.skim(*it.given, [tuple(weights)], **it.options)
        assert np.array_equal(distances, it.right)
        assert np.array_equal(np.isnan(sums), ~is_path)
        amounts = 1.0 + np.arange(it.right.size).reshape(it.right.shape)
        found = rq.link_loads(network, sources[:, None], targets, amounts, **it.options)
        assert found.unrouted == amounts[~is_path].sum()
        total, cost = (
            np.sum([found.forward, found.backward] * weights),
            (amounts * it.right)[is_path].sum(),
        )
        assert (sums[is_path] <= it.right[is_path]).all()
        assert total <= cost
        if has_only_bans(it.town):
            assert np.array_equal(sums[is_path], it.right[is_path])
            assert total == cost


@pytest.mark.parametrize("k", [1, 3, 12])
def test_nearest(questions, k):
    for it in questions(size=9):
        for limit in None, 2.5:
            right = np.where(it.right <= (limit or np.inf), it.right, np.inf)
            right = np.hstack([right, np.full((len(right), k), np.inf)])
            order = right.argsort(kind="stable")[:, :k]
            positions, distances = rq.nearest(*it.given, k, limit=limit, **it.options)
            assert np.array_equal(distances, np.take_along_axis(right, order, 1))
            assert np.array_equal(positions, np.where(distances < np.inf, order, -1))


def test_what_is_near(questions):
    for it in questions():
        network, sources, _ = it.given
        rows = it.town.matrix(it.sources, range(it.town.n))
        assert np.array_equal(rq.distance_matrix(network, sources, **it.options), rows)
        indptr, vertices, distances = rq.within(network, sources, 4, **it.options)
        for row, (start, stop) in zip(rows, itertools.pairwise(indptr), strict=True):
            right = sorted((distance, at) for at, distance in enumerate(row) if distance <= 4)
            assert list(zip(distances[start:stop], vertices[start:stop], strict=True)) == right
        amounts = 2.0 ** np.arange(it.town.n)
        for decay, shares in (None, rows <= 4), ("linear", (1 - rows / 4).clip(0)):
            sums = rq.sum_within(network, sources, 4, amounts, decay=decay, **it.options)
            assert np.array_equal(sums, shares @ amounts)


def test_closeness(questions):
    for it in questions():
        rows = it.town.matrix(range(it.town.n), range(it.town.n))
        np.fill_diagonal(rows, np.inf)
        for limit in None, 3:
            counted = (rows < np.inf) & (rows <= (limit or np.inf))
            found = rq.closeness(it.network, limit=limit, **it.options)
            assert np.array_equal(found.reached, counted.sum(1))
            assert np.array_equal(found.total, rows.sum(1, where=counted))
            assert np.array_equal(found.farthest, rows.max(1, where=counted, initial=0))


def test_shortest_paths_and_the_checker(questions):
    for it, solve in zip(questions(), itertools.cycle(METHODS.values()), strict=False):
        town, sources = it.town, it.town.ends(it.sources[:2])
        rows = town.matrix(it.sources[:2], range(town.n))
        right, paths = rows.min(0), rq.shortest_paths(it.network, sources, **it.options)
        assert np.array_equal(paths.distances, right)
        if not town.barred:
            assert np.array_equal(solve(it.network, sources).distances, right)
        rq.check.shortest_paths(it.network, sources, right, **it.options)
        with pytest.raises(rq.CheckError):
            rq.check.shortest_paths(it.network, sources, np.r_[right[:-1], 99], **it.options)
        for found in paths, pickle.loads(pickle.dumps(paths)):
            sums, origins = found.sums(tuple(by_direction(town))), found.origins
            assert np.array_equal(origins >= 0, right < np.inf)
            for vertex in np.flatnonzero(right < np.inf).tolist():
                origin = origins[vertex].item()
                source = it.sources[origin] if isinstance(sources, rq.Places) else origin
                path, links = found.path_to(vertex), found.links_to(vertex)
                assert driven_cost(town, source, vertex, path, links) == right[vertex]
                assert sums[vertex] == right[vertex] or not has_only_bans(town)
                if town.graph._turns is None:
                    assert found.predecessors[vertex] == [-1, *path][-2]
                    assert found.parent_links[vertex] == [-1, *links][-1]


class Path(NamedTuple):
    vertices: np.ndarray
    links: np.ndarray
    shares: np.ndarray


def driven_cost(town, source, target, vertices, links):
    is_inside = isinstance(town.node(source), tuple)
    firsts = [source[1], 1 - source[1]] if is_inside else [1]
    shares = (np.r_[first, np.ones(len(links))][: len(links)] for first in firsts)
    return np.fmin.reduce(
        [town.cost_of(Path(vertices, links, it), source, target) for it in shares]
    )


def test_k_shortest_paths(questions):
    for it in questions(size=3):
        network, sources, targets = it.given
        for row, column, *ends in it.cells():
            found = rq.k_shortest_paths(network, sources[row], targets[column], 5, **it.options)
            distances, simple = [route.distance for route in found], it.town.simple_costs(*ends)[:5]
            assert [*distances, np.inf][0] == it.right[row, column]
            assert distances == sorted(distances)
            assert all(it.town.cost_of(route, *ends) <= route.distance for route in found)
            if it.town.graph._turns is None:
                assert distances == simple
            else:
                assert all(np.less_equal(distances[: len(simple)], simple))
