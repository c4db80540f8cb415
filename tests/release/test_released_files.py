"""What each release wrote or pickled still loads, and holds the same values."""

import io
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import samples
from support import closure

import relaxpq as rq

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture(params=RELEASES[1:], ids=lambda folder: folder.name)
def with_links(request):
    """The first release had none."""
    return request.param


@pytest.fixture(params=RELEASES[2:], ids=lambda folder: folder.name)
def with_maps(request):
    return request.param


def unpickled(release, group):
    return pickle.loads((release / "pickles" / f"{group}.pickle").read_bytes())


@pytest.mark.parametrize("name", samples.GRAPHS)
def test_graphs(release, name):
    given = samples.GRAPHS[name]
    ids = list(given.get("ids", range(4)))
    for graph in rq.read(release / "graphs" / f"{name}.rpq"), unpickled(release, "graphs")[name]:
        assert (graph.indptr.tolist(), graph.indices.tolist()) == (samples.INDPTR, samples.INDICES)
        assert graph.indices.dtype == given.get("index_type", np.int32)
        assert repr(graph.weights) == repr(given.get("weights"))
        assert repr(graph.ids.tolist()) == repr(ids)
        assert graph.index_of(ids[2]) == 2
        places = None if graph.coordinates is None else graph.coordinates.tolist()
        assert places == given.get("coordinates")
        assert rq.descendants(graph, 0).tolist() == [1, 2]


@pytest.mark.parametrize("name", samples.INDEXES)
def test_indexes(release, name):
    shape, filters = samples.INDEXES[name]
    expected, everyone = closure(rq.Graph.from_edges(*samples.EDGES[shape])), np.arange(6)
    saved = rq.ReachabilityIndex.load(release / "indexes" / f"{name}.index")
    for index in saved, unpickled(release, "indexes")[name]:
        assert np.array_equal(index.reaches(everyone[:, None], everyone), expected)
        assert index.intervals.shape == (6, 3, 2)
        assert ("filters" in repr(index)) == filters


def test_shortest_paths(release):
    paths = unpickled(release, "results")["paths"]
    assert paths.distances.tolist() == [0, 1, 3, np.inf]
    assert paths.predecessors.tolist() == [-1, 0, 1, -1]
    assert paths.path_to(2).tolist() == [0, 1, 2]
    assert paths.stats["method"] == "dijkstra"


def test_a_path_that_passes_beyond_the_limit(release):
    paths = unpickled(release, "results")["limited"]
    assert paths.distances.tolist() == [0, rq.UNREACHABLE, 2, rq.UNREACHABLE]
    assert paths.predecessors.tolist() == [-1, -1, 1, -1]
    assert paths.path_to(2).tolist() == [0, 1, 2]


def test_other_results(release):
    results, current = unpickled(release, "results"), samples.objects()["results"]
    assert all(type(result) is type(current[name]) for name, result in results.items())
    distance, vertices = results["route"]
    assert (distance, vertices.tolist()) == (10, [3, 0, 1, 2])
    within = [part.tolist() for part in results["within"]]
    assert within == [[0, 3, 5], [0, 1, 2, 3, 0], [0, 1, 3, 0, 7]]
    assert {name: ranks.tolist() for name, ranks in vars(results["labels"]).items()} == {
        "parent": [3, 0, 1, -1],
        "preorder": [1, 2, 3, 0],
        "postorder": [2, 1, 0, 3],
        "subtree_size": [3, 2, 1, 4],
        "inner": [1, 1, 1, 1],
        "outer": [3, 2, 1, 4],
    }


def test_a_graph_with_links(with_links):
    for graph in (
        rq.read(with_links / "graphs" / "links.rpq"),
        unpickled(with_links, "links")["graph"],
        rq.DistanceIndex.load(with_links / "indexes" / "index.rpd").graph,
    ):
        assert graph.ids.tolist() == ["Inn", "Mill", "Farm"]
        assert graph.coordinates.tolist() == [[0, 0], [1, 1], [2, 0]]
        assert graph.attributes["metres"].tolist() == [900.5, 400, 800]
        assert graph.attributes["name"].tolist() == ["High Street", "Mill Lane", "Bypass"]
        loads = rq.link_loads(graph, [0, 2], [2, 1], [10, 1])
        assert (loads.forward.tolist(), loads.backward.tolist()) == ([0, 11, 10], [1, 0, 0])


@pytest.mark.parametrize(
    ("name", "distances"),
    [
        ("index", [[0, 2, 5], [2, 0, 3], [7, 9, 0]]),
        ("barred index", [[0, 400, 900.5], [400, 0, 800], [900.5, np.inf, 0]]),
    ],
)
def test_distance_indexes(with_links, name, distances):
    saved = rq.DistanceIndex.load(with_links / "indexes" / f"{name.replace(' ', '-')}.rpd")
    for index in saved, unpickled(with_links, "links")[name]:
        assert rq.distance_matrix(index, [0, 1, 2]).tolist() == distances
        assert rq.route(index.with_weights([9, 1, 1]), 0, 2).links.tolist() == [1, 2]


def test_results_with_links(with_links):
    results = unpickled(with_links, "links")
    assert results["paths"].parent_links.tolist() == [-1, 1, 2]
    assert results["paths"].sums([1, 10, 100]).tolist() == [0, 10, 110]
    assert results["route"].links.tolist() == [1, 2]
    assert results["routes"].distances.tolist() == [5, 9]
    assert [route.links.tolist() for route in results["routes"]] == [[1, 2], [0, 1]]
    assert (results["loads"].loads.tolist(), results["loads"].unrouted) == ([1, 11, 10], 0)
    assert results["closeness"].total.tolist() == [7, 5, 16]


def test_a_map(with_maps):
    pickled = unpickled(with_maps, "maps")
    for stored in (
        rq.read(with_maps / "graphs" / "map.rpq"),
        rq.DistanceIndex.load(with_maps / "indexes" / "map.rpd"),
        pickled["graph"],
        pickled["index"],
    ):
        graph = getattr(stored, "graph", stored)
        assert graph.crs == "EPSG:32632"
        assert graph.to_frame().geometry[1].wkt == "LINESTRING (10 0, 15 5, 20 0)"
        assert rq.route(stored, 0, 2).vertices.tolist() == [0, 1, 3, 1, 2]
        assert rq.pair_distances(stored, [0, 2], [2, 0]).tolist() == [11, 3]


def test_results_on_a_map(with_maps):
    results = unpickled(with_maps, "maps")
    graph, places = results["graph"], results["places"]
    assert (places.links.tolist(), places.fractions.tolist()) == ([0, 1], [0.5, 0.5])
    assert rq.pair_distances(graph, places, places[::-1]).tolist() == [9.5, 1.5]
    assert results["routes"].distances.tolist() == [9.5, 1.5]
    assert results["paths"].distances.tolist() == [0.5, 0.5, 10.5, 4.5]
    assert results["turns"].links[results["turns"].costs > 0].tolist() == [[0, 1]]
    for route in results["route"], results["routes"][0]:
        assert rq.lines(graph, route)[0].coords[:][-1] == (15, 5)


def test_errors(release):
    errors = unpickled(release, "errors")
    assert all(type(error) is getattr(rq, name) for name, error in errors.items())
    assert (errors["FormatError"].line, errors["FormatError"].path) == (3, "roads.gr")
    assert str(errors["FormatError"]) == "roads.gr, line 3: expected a weight"
    assert sorted(errors["NegativeCycleError"].cycle) == [1, 2]
    assert sorted(errors["CycleError"].cycle) == [1, 2]
    assert str(errors["NoPathError"]) == "no path leads from vertex 2 to vertex 0"
    assert str(errors["CheckError"]).startswith("vertex 2 is at 2")


def test_functions_classes_and_methods(release):
    loaded, current = unpickled(release, "callables"), samples.callables()
    assert loaded == {name: current[name] for name in loaded}
    assert {"route", "Route", "read", "check.dfs_labels", "Graph.reversed"} <= set(loaded)


def test_a_pickle_loads_before_the_package_is_imported(release):
    code = """
import pickle, sys
for path in sys.argv[1:]:
    with open(path, "rb") as file:
        pickle.load(file)
    print("loaded")
"""
    paths = sorted((release / "pickles").iterdir())
    command = [sys.executable, "-W", "error", "-c", code, *paths]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.stderr, done.stdout.count("loaded")) == ("", 5 + RELEASES.index(release))


def test_new_pickles_name_only_public_modules():
    modules = set()

    class Watcher(pickle.Unpickler):
        def find_class(self, module, name):
            modules.add(module)
            return super().find_class(module, name)

    Watcher(io.BytesIO(pickle.dumps([samples.objects(), samples.callables()]))).load()
    assert "relaxpq" in modules
    assert [name for name in modules if name.startswith("relaxpq") and "._" in name] == []
