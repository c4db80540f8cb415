"""`lines`, against shapely's substrings and pyproj's lengths."""

import pickle

import geopandas as gpd
import numpy as np
import pyproj
import pytest
import shapely
from shapely.ops import substring
from support import ROOT

import relaxpq as rq

TOWN = rq.read(ROOT / "datasets" / "town.osm.gz")
SHAPES = ["0 0, 0 5, 10 5", "10 9, 20 9, 10 5", "10 9, 0 9, 0 20, 10 9"]
BENT = rq.Graph.from_table(
    gpd.GeoDataFrame(geometry=shapely.from_wkt([f"LINESTRING ({it})" for it in SHAPES]), crs=32632),
    weight_column="geometry",
    directed=False,
)


def random_places(graph, count, seed):
    rng = np.random.default_rng(seed)
    fractions = np.where(rng.random(count) < 0.2, rng.integers(0, 2, count), rng.random(count))
    return rq.Places(graph, rng.integers(0, graph.num_links, count), fractions)


def test_a_line_follows_its_links_in_the_direction_of_travel():
    start, end = rq.Places(BENT, [1, 0], [0.0, 0.2])
    assert rq.lines(BENT, rq.route(BENT, start, end))[0].wkt == (
        "LINESTRING (10 9, 20 9, 10 5, 0 5, 0 3)"
    )
    near = rq.Places(BENT, 0, [0.8, 0.1])
    right = substring(BENT.to_frame().geometry[0], 0.8, 0.1, normalized=True)
    assert rq.lines(BENT, rq.route(BENT, *near))[0].equals_exact(right, 1e-9)


@pytest.mark.parametrize("change", [lambda it: it, rq.Graph.reversed, rq.DistanceIndex])
def test_its_length_is_the_routes_metres(change):
    graph, ends = change(TOWN), (random_places(TOWN, 200, 0), random_places(TOWN, 200, 1))
    found = rq.routes(graph, *ends)
    lines = rq.lines(graph, found)
    metres = [TOWN.attributes["metres"][it.links] @ it.shares for it in found]
    np.testing.assert_allclose(
        list(map(pyproj.Geod(ellps="WGS84").geometry_length, lines)), metres, 1e-6, 1e-6
    )
    for at, places in zip((0, -1), ends, strict=True):
        points = shapely.get_coordinates(shapely.get_point(lines.array, at))
        np.testing.assert_allclose(points, places.coordinates, 0, 1e-9)
    assert lines.crs == TOWN.crs
    for same in list(found), pickle.loads(pickle.dumps(found)):
        assert rq.lines(graph, same).geom_equals_exact(lines, 0).all()


def test_no_path_is_empty_and_no_move_is_not():
    graph = rq.Graph([0, 1, 1], [1], coordinates=[[0, 0], [3, 4]])
    found = rq.routes(graph, [0, 1, 1], [1, 0, 1])
    right = ["LINESTRING (0 0, 3 4)", "LINESTRING EMPTY", "LINESTRING (3 4, 3 4)"]
    assert rq.lines(graph, found).to_wkt().tolist() == right
    assert rq.lines(graph, list(found)).to_wkt().tolist() == right
    assert rq.lines(graph, rq.routes(graph, rq.Places(graph, [-1], 0), 1))[0].is_empty
    assert len(rq.lines(graph, [])) == 0


def test_what_cannot_be_drawn_is_refused():
    with pytest.raises(ValueError, match="do not follow this graph's links"):
        rq.lines(BENT, rq.route(TOWN, 0, 100))
    with pytest.raises(ValueError, match="do not follow this graph's links"):
        rq.lines(TOWN, rq.route(rq.Graph([0, 0, 0, 1], [0]), 2, 0))
    own, other = (rq.Graph([0, 1, 2, 2], it, coordinates=np.eye(3, 2)) for it in ([1, 2], [2, 0]))
    with pytest.raises(ValueError, match="do not follow this graph's links"):
        rq.lines(other, rq.route(own, *rq.Places(own, [0, 1], 0.5)))
    with pytest.raises(ValueError, match="needs coordinates"):
        rq.lines(rq.Graph([0, 0], []), [])
    with pytest.raises(TypeError, match="a Route, Routes or a list"):
        rq.lines(TOWN, [0, 1])


def test_shapes_that_do_not_fit_give_a_memory_error(monkeypatch):
    def fail(*_, **__):
        raise shapely.errors.GEOSException(b"std::bad_alloc")

    graph = rq.Graph([0, 1, 1], [1], coordinates=[[0, 0], [0, 4]])
    monkeypatch.setattr(shapely, "linestrings", fail)
    with pytest.raises(MemoryError):
        rq.lines(graph, rq.route(graph, 0, 1))
