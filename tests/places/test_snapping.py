"""Snapping against shapely and pyproj, and the places that it gives."""

import pickle

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
from support import ROOT

import relaxpq as rq

GEOD = pyproj.Geod(ellps="WGS84")


def graph_of_lines(lines, crs=None, **options):
    table = gpd.GeoDataFrame(geometry=list(map(shapely.LineString, lines)), crs=crs)
    return rq.Graph.from_table(table, weight_column="geometry", **options)


def scribbles(rng, count):
    return rng.uniform(-1, 1, (count, 1, 2)) + rng.normal(0, 0.05, (count, 4, 2)).cumsum(1)


@pytest.mark.parametrize(("crs", "metres"), [(None, 1), ("EPSG:2263", 1200 / 3937)])
@pytest.mark.parametrize("count", [1, 7, 900])
def test_in_the_plane(crs, metres, count):
    rng = np.random.default_rng(count)
    lines, points = 500 * scribbles(rng, count), shapely.points(rng.uniform(-900, 900, (1500, 2)))
    places = graph_of_lines(lines, crs).snap(points)
    shapes = shapely.linestrings(lines)
    apart = shapely.distance(points[:, None], shapes)
    assert np.array_equal(places.links, apart.argmin(1))
    np.testing.assert_allclose(places.gaps, metres * apart.min(1), 1e-9)
    along = shapely.line_locate_point(shapes[places.links], points, normalized=True)
    np.testing.assert_allclose(places.fractions, along, 0, 1e-9)
    moved = shapely.line_interpolate_point(shapes[places.links], along, normalized=True)
    np.testing.assert_allclose(places.coordinates, shapely.get_coordinates(moved), 0, 1e-6)


@pytest.mark.parametrize("centre", [(9, 45), (20, 80), (180, -17), (-180, 80)])
@pytest.mark.parametrize("size", [0.005, 0.5])
def test_on_the_ellipsoid(centre, size):
    rng = np.random.default_rng(0)

    def placed(offsets):
        degrees = centre + offsets * size / [np.cos(np.radians(centre[1])), 1]
        degrees[..., 0] = (degrees[..., 0] + 180) % 360 - 180
        return degrees

    lines, points = placed(scribbles(rng, 12)), placed(rng.uniform(-1, 1, (25, 2)))
    graph = graph_of_lines(lines, "EPSG:4326")
    places = graph.snap(lon=points[:, 0], lat=points[:, 1], limit=1e6)
    ends = {"initial_idx": 0, "terminus_idx": 0}
    dense = [
        [GEOD.npts(*line[at], *line[at + 1], 400, **ends) for at in range(3)] for line in lines
    ]
    dense = np.reshape(dense, (-1, 2))
    for point, place in zip(points, places, strict=True):
        apart = GEOD.inv(*np.broadcast_to(point, dense.shape).T, *dense.T)[2]
        assert apart.min() - 40 * size < place.gaps <= apart.min() + 0.02
        assert GEOD.inv(*point, *place.coordinates)[2] == pytest.approx(place.gaps)
    again = rq.Places(graph, places.links, places.fractions).coordinates
    assert GEOD.inv(*again.T, *places.coordinates.T)[2].max() < 0.01


def test_ties_go_to_the_lowest_link_and_an_end_is_its_vertex():
    lines = np.array([[[3, 0], [3, 2]], [[3, 0], [0, 0]], [[0, 0], [3, 0]], [[3, 2], [0, 2]]])
    for crs, scale in (None, 0.1), ("EPSG:4326", 0.0007):
        graph = graph_of_lines(lines * scale + 7, crs)
        places = graph.snap(
            x=np.array([1.1, 4, -1]) * scale + 7, y=np.array([0.3, -1, 3]) * scale + 7
        )
        assert (places.links.tolist(), places.fractions[1:].tolist()) == ([1, 0, 3], [0, 1])


def test_two_one_way_links_with_the_same_line_are_one_street():
    there, bent = [[0, 0], [4, 0], [8, 0]], [[8, 0], [4, 3], [0, 0]]
    graph = graph_of_lines([there, bent, there[::-1]])
    places = graph.snap(x=[2, 6, 4], y=[-1, -1, 4])
    assert rq.distance_matrix(graph, places, places).tolist() == [[0, 4, 11], [4, 0, 7], [7, 11, 0]]
    assert rq.route(graph, places[1], places[0]).links.tolist() == [2]
    assert rq.pair_distances(graph, rq.Places(graph, 2, 0.75), places[0]) == 0


def test_closed_links_and_islands_are_passed_over():
    ring = [[[at, 0], [(at + 1) % 30, 0]] for at in range(29)]
    graph = graph_of_lines([*ring, [[0, 5], [1, 5]], [[29, 0], [29, 5]]], directed=False)
    assert [graph.snap(x=0.5, y=5, islands=it).links for it in (False, True)] == [0, 29]
    closed = np.where(np.arange(31) == 0, np.inf, 1)
    assert graph.with_weights(closed).snap(x=0.5, y=1, islands=True).links == 1
    assert graph.snap(x=29, y=4).links == 30
    assert graph.with_turns([[30, 28], [28, 30]]).snap(x=29, y=4).links == 28


def test_every_form_of_points():
    town = rq.read(ROOT / "datasets" / "town.osm.gz")
    lon, lat = pd.Series([9.17, None, 9.2], dtype="Float64"), [45.46, 45.46, 45.47]
    right = town.snap(lon=lon, lat=lat)
    assert (right.links[1], np.isnan(right.gaps).tolist()) == (-1, [False, True, False])
    shapes = [shapely.Point(9.17, 45.46), None, shapely.MultiPoint([[9.2, 45.47]])]
    frame = gpd.GeoDataFrame(geometry=shapes, crs=4326, index=[7, 3, 5]).to_crs(32632)
    projected = rq.Graph.from_table(town.to_frame().to_crs(32632), weight_column="geometry")
    for graph, points in (town, shapes), (town, frame), (town, frame.geometry), (projected, frame):
        found = graph.snap(points, islands=True)
        np.testing.assert_allclose([found.links, found.gaps], [right.links, right.gaps], 1e-3)
    assert projected.snap(lon=lon, lat=lat, islands=True).links.tolist() == right.links.tolist()
    assert town.snap(shapes[0]).links == right.links[0]
    assert town.snap(shapes, limit=right.gaps[[0, 2]].min()).links.tolist().count(-1) == 2
    assert rq.distance_matrix(town, town.snap([]), right).shape == (0, 3)
    for wrong, error in (
        ({"points": [[9.17, 45.46]]}, TypeError),
        ({"points": shapes, "x": 1, "y": 1}, TypeError),
        ({"lon": 9}, TypeError),
        ({"points": [shapely.box(0, 0, 1, 1)]}, ValueError),
        ({"x": 5e5, "y": 5e6}, ValueError),
        ({"lon": 9, "lat": 45, "limit": -1}, ValueError),
    ):
        with pytest.raises(error):
            town.snap(**wrong)
    with pytest.warns(UserWarning, match="swapped"):
        town.snap(lon=45.46, lat=9.17)
    with pytest.warns(UserWarning, match="call them lon and lat"):
        projected.snap(x=9.17, y=45.46)
    with pytest.warns(UserWarning, match="over 5,000 m.*Pass limit"):
        town.snap(lon=[9.17, 9.4], lat=45.46)


def test_degrees_with_no_crs_and_no_coordinates():
    for scale in 1, 10**6:
        graph = rq.Graph(
            [0, 1, 1], [1], coordinates=np.round(np.array([[-74, 40], [-73.99, 40]]) * scale, 2)
        )
        place = graph.snap(lon=-73.995, lat=40.001)
        assert (place.fractions, place.gaps) == (pytest.approx(0.5), pytest.approx(111, abs=0.1))
        np.testing.assert_allclose(place.coordinates / scale, [-73.995, 40])
    with pytest.raises(ValueError, match="needs coordinates"):
        rq.Graph([0, 1, 1], [1]).snap(x=0, y=0)


def test_places_are_indexed_pickled_and_belong_to_their_graph(tmp_path):
    graph = rq.Graph.from_edges([0, 1], [1, 2], [8, 4], directed=False)
    places = rq.Places(graph, [0, 1, -1], [0.25, 0.5, np.nan])
    assert (len(places), places[places.links > 0].fractions.tolist(), len(list(places))) == (
        3,
        [0.5],
        3,
    )
    assert (repr(places), repr(places[0])) == (
        "<Places: 3, of which 1 are missing>",
        "<Places: one, at 0.25 of link 0>",
    )
    rq.DistanceIndex(graph).save(tmp_path / "a.rpd")
    copied = pickle.loads(pickle.dumps(places))
    for network in (
        rq.DistanceIndex.load(tmp_path / "a.rpd"),
        graph.with_turns([[1, 0]]),
        graph.reversed(),
    ):
        assert rq.pair_distances(network, copied[0], copied).tolist() == [0, 8, np.inf]
    with pytest.raises(ValueError, match="places of another graph"):
        rq.distance_matrix(rq.Graph.from_edges([0, 2], [1, 1]), places)
    with pytest.raises(ValueError, match="floats"):
        rq.distance_matrix(graph, places, dtype="int64")
    with pytest.raises(ValueError, match="one place, not 3"):
        rq.route(graph, places, 0)
    for call in rq.route, rq.routes, rq.distance_matrix:
        with pytest.raises(TypeError, match=r"pass graph\.snap"):
            call(graph, shapely.Point(0, 0), 1)
    with pytest.raises(TypeError, match="only the calls for paths"):
        rq.closeness(graph, sources=places)
    for links, fractions, error in (
        (2, 0, IndexError),
        (0, 1.5, ValueError),
        ([0, 1], [0] * 3, ValueError),
    ):
        with pytest.raises(error):
            rq.Places(graph, links, fractions)


def test_a_two_way_loop_of_one_arc_is_travelled_both_ways():
    graph = rq.Graph.from_edges([0], [0], [8], directed=False)
    places = rq.Places(graph, 0, [0.125, 0.25, 0.875])
    assert rq.distance_matrix(graph, places, places).tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


def test_a_large_table_goes_in_blocks(monkeypatch):
    town = rq.read(ROOT / "datasets" / "town.osm.gz")
    places = rq.Places(town, np.arange(300), 0.4)
    whole = rq.skim(town, places, places[:20], ["metres"])
    monkeypatch.setattr("relaxpq._routing.choices.table._CELLS", 1)
    np.testing.assert_allclose(rq.skim(town, places, places[:20], ["metres"])[1], whole[1])
    out = np.empty((20, 300), np.float32).T
    np.testing.assert_allclose(
        rq.distance_matrix(town, places, places[:20], out=out), whole[0], 1e-6
    )


def test_a_square_of_amounts_is_a_matrix_only_between_the_same_places():
    graph, amounts = rq.Graph.from_edges([0, 1, 2], [1, 2, 3]), [[1, 10], [100, 1000]]
    sources, targets = rq.Places(graph, [0, 1], 0), rq.Places(graph, [1, 2], 1)
    with pytest.warns(UserWarning, match="amounts is square"):
        assert rq.link_loads(graph, sources, targets, amounts).loads.tolist() == [101, 1111, 1010]
    assert rq.link_loads(graph, sources, sources, amounts).loads.tolist() == [10, 0, 0]


@pytest.mark.parametrize("weight", [0, 1])
@pytest.mark.parametrize("directed", [True, False])
def test_the_nearest_of_many_places_on_one_link(weight, directed):
    graph, rng = (
        rq.Graph.from_edges([0], [1], [weight], directed=directed),
        np.random.default_rng(0),
    )
    sources, targets = (rq.Places(graph, 0, rng.integers(1, 32, 90) / 32) for _ in range(2))
    table, (positions, distances) = (
        rq.distance_matrix(graph, sources, targets),
        rq.nearest(graph, sources, targets, 4),
    )
    assert np.array_equal(distances, np.sort(table)[:, :4])
    assert np.array_equal(
        positions, np.where(distances < np.inf, table.argsort(kind="stable")[:, :4], -1)
    )
