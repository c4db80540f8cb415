"""What a graph or an index keeps for later calls changes no answer, and is never stale."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import FAST_METHODS

import relaxpq as rq

SIZE = 90_000
PATIENCE = 65


@pytest.fixture(scope="module")
def streets():
    """Shuffled, so that a copy in any sensible order is faster."""
    road = rq.generate.road(SIZE)
    vertex = np.random.default_rng(0).permutation(road.num_vertices)
    return rq.Graph.from_edges(vertex[road._tails()], vertex[road.indices], np.array(road.weights))


def copy_of(graph, weights=None):
    weights = graph.weights if weights is None else weights
    return rq.Graph(*map(np.array, (graph.indptr, graph.indices, weights)))


def joined_vertices(graph, count):
    components = rq.strong_components(graph)
    joined = np.flatnonzero(components == np.bincount(components).argmax())
    return np.random.default_rng(1).choice(joined, count).tolist()


def search_until_renumbered(graph, sources):
    """Gives how many searches that took; `None` if they were too few."""
    for count, source in enumerate(sources):
        if rq.shortest_paths(graph, source).stats.get("layout") == "renumbered":
            return count
    return None


@pytest.mark.parametrize("name", FAST_METHODS)
def test_each_method_answers_in_the_users_numbering(streets, name):
    scale = np.float32(0.1) if "lock" in name else 0.1 if "auto" in name else np.int32(1)
    graph = copy_of(streets, np.array(streets.weights).astype(type(scale)) * scale)
    sources = joined_vertices(graph, PATIENCE + 20)
    assert search_until_renumbered(graph, sources) >= 19
    for chosen in sources[0], sources[:3]:
        paths, right = FAST_METHODS[name](graph, chosen), rq.dijkstra(copy_of(graph), chosen)
        assert (paths.stats["layout"], right.stats.get("layout")) == ("renumbered", None)
        assert np.array_equal(paths.distances, right.distances)
        assert np.array_equal(paths.predecessors, right.predecessors)
        assert np.array_equal(paths.parent_links, right.parent_links)


def among_hubs(weights):
    social = rq.generate.kronecker(14)
    return copy_of(social, weights(np.random.default_rng(0), social.num_edges))


HUB_WEIGHTS = {
    "ties and zeros": lambda rng, m: rng.integers(0, 100, m, np.int32),
    "large": lambda rng, m: rng.integers(0, 2**45, m),
    "tenths": lambda rng, m: rng.integers(0, 200, m) * 0.1,
    "float32": lambda rng, m: np.where(rng.random(m) < 0.05, np.inf, rng.random(m)).astype("f4"),
}


@pytest.mark.parametrize("weights", HUB_WEIGHTS)
def test_among_hubs_needless_edges_are_pruned(weights):
    graph = among_hubs(HUB_WEIGHTS[weights])
    sources, seen = joined_vertices(graph, PATIENCE + 4), []
    for source in sources:
        paths, right = rq.shortest_paths(graph, source), rq.dijkstra(copy_of(graph), source)
        assert np.array_equal(paths.distances, right.distances)
        assert np.array_equal(paths.predecessors, right.predecessors)
        if paths.stats.get("layout") == "pruned":
            seen.append(paths.stats["relaxations"] / right.stats["relaxations"])
    assert 0 < len(seen) < len(sources) - 18
    assert max(seen) < 0.6


def test_a_pruned_edge_counts_where_rounding_favours_it():
    social = among_hubs(lambda rng, m: rng.integers(1, 200, m) * 0.1)
    far, hub = social.num_vertices, int(np.diff(social.indptr).argmax())
    # From so far away, light edges are rounded up as often as down.
    ends = np.r_[social._tails(), far], np.r_[social.indices, hub]
    graph = rq.Graph.from_edges(*ends, np.r_[social.weights, 2.0**54])
    for source in joined_vertices(graph, PATIENCE + 1):
        layout = rq.shortest_paths(graph, source).stats.get("layout")
    paths = rq.shortest_paths(graph, far)
    assert (layout, paths.stats.get("layout")) == ("pruned", None)
    assert np.array_equal(paths.distances, rq.dijkstra(copy_of(graph), far).distances)


@pytest.mark.parametrize("changed", ["weights", "indices"])
def test_a_change_to_a_borrowed_array_drops_the_copy(streets, changed):
    arrays = {name: np.array(getattr(streets, name)) for name in ("indptr", "indices", "weights")}
    graph = rq.Graph(**arrays)
    sources = joined_vertices(graph, PATIENCE + 20)
    assert search_until_renumbered(graph, sources)
    before = rq.shortest_paths(graph, sources[0]).distances
    arrays[changed][graph.indptr[sources[0]]] = 0 if changed == "weights" else sources[1]
    paths = rq.shortest_paths(graph, sources[0])
    assert "layout" not in paths.stats
    assert np.array_equal(paths.distances, rq.dijkstra(copy_of(graph), sources[0]).distances)
    assert not np.array_equal(paths.distances, before)


def test_threads_share_the_preparation_and_a_pickle_leaves_it_out(streets):
    graph, sources = copy_of(streets), joined_vertices(streets, PATIENCE + 20)
    size = len(pickle.dumps(graph))
    with ThreadPoolExecutor(4) as pool:
        rows = list(pool.map(lambda it: rq.shortest_paths(graph, it).distances, sources))
    assert np.array_equal(rows, rq.distance_matrix(copy_of(streets), sources))
    assert len(pickle.dumps(graph)) == size


def test_preparing_can_be_turned_off(streets, monkeypatch):
    graph, sources = copy_of(streets), joined_vertices(streets, PATIENCE + 20)
    monkeypatch.setenv("RELAXPQ_PREPARE", "0")
    assert search_until_renumbered(graph, sources) is None
    rq.sum_within(graph, None, 1000, np.ones(graph.num_vertices))
    assert graph._remembered is None
    monkeypatch.setenv("RELAXPQ_PREPARE", "never")
    with pytest.raises(ValueError, match="RELAXPQ_PREPARE must be 0 or 1"):
        rq.shortest_paths(graph, 0)


@pytest.mark.parametrize("scale", [1, 0.1, 2**20])
def test_later_rows_of_an_index_have_the_bits_of_the_first(streets, scale):
    graph = copy_of(streets, np.array(streets.weights, np.int64) * scale)
    index, sources = rq.DistanceIndex(graph), joined_vertices(graph, 20)
    together = rq.distance_matrix(index, sources, threads=1)
    np.testing.assert_allclose(together, rq.distance_matrix(graph, sources), 1e-12)
    limit = np.median(together)
    for source, row in zip(sources, together, strict=True):
        assert np.array_equal(rq.distance_matrix(index, [source], threads=3)[0], row)
        near = rq.distance_matrix(index, [source], limit=limit)[0]
        assert np.array_equal(near, np.where(row <= limit, row, np.inf))
        assert rq.pair_distances(index, source, 7) == rq.pair_distances(index, [source], [7])[0]
    np.testing.assert_allclose(rq.shortest_paths(index, sources).distances, together.min(0), 1e-12)


def test_remembered_neighbourhoods_follow_amounts_limits_and_weights(streets):
    weights, rng = np.array(streets.weights), np.random.default_rng(0)
    graph = rq.Graph(streets.indptr, streets.indices, weights)
    reach, some = 3 * int(np.median(weights)), rng.permutation(SIZE)[: SIZE // 3]

    def check(sources, limit):
        amounts = rng.normal(size=graph.num_vertices)
        found = rq.sum_within(graph, sources, limit, amounts)
        assert graph._remembered.neighbourhoods is not None
        assert np.array_equal(found, rq.sum_within(copy_of(graph), sources, limit, amounts))

    for sources, limit in (None, reach), (None, reach), (None, 2 * reach), (some, 2 * reach):
        check(sources, limit)
    some[:] = some[::-1] // 2
    check(some, 2 * reach)
    weights[::2] //= 2
    check(some, 2 * reach)
