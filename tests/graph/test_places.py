"""The nearest vertex, and graphs of grids."""

import numpy as np
import pytest
from support import public

import relaxpq as rq


def placed(coordinates):
    return rq.Graph(np.zeros(len(coordinates) + 1, int), [], coordinates=coordinates)


@pytest.mark.parametrize("count", [1, 2, 200])
def test_nearest_in_the_plane_with_many_ties(count):
    places = np.random.default_rng(count).integers(8, size=(count, 2)).astype(float)
    places[2::7] = np.nan
    x, y = np.arange(-2, 18)[:, None] / 2, np.arange(-2, 18) / 2
    squares = (x[..., None] - places[:, 0]) ** 2 + (y[:, None] - places[:, 1]) ** 2
    found, distances = placed(places).nearest_vertex(x=x, y=y, return_distance=True)
    np.testing.assert_array_equal(found, np.nanargmin(squares, axis=-1))
    np.testing.assert_allclose(distances**2, np.nanmin(squares, axis=-1))


@pytest.mark.parametrize("unit", [1, 1e6])
def test_nearest_on_the_sphere(unit):
    rng = np.random.default_rng(0)
    places, points = rng.uniform([-180, -90], [180, 90], (2, 300, 2)).round(6)
    (lon, lat), (own_lon, own_lat) = np.radians(points).T[..., None], np.radians(places).T
    haversine = np.sin((lat - own_lat) / 2) ** 2
    haversine += np.cos(lat) * np.cos(own_lat) * np.sin((lon - own_lon) / 2) ** 2
    metres = 2 * 6_371_008.8 * np.arcsin(np.sqrt(haversine))
    graph = placed(places if unit == 1 else (places * unit).round())
    found, distances = graph.nearest_vertex(
        lon=points[:, 0], lat=points[:, 1], return_distance=True
    )
    np.testing.assert_array_equal(found, metres.argmin(axis=1))
    np.testing.assert_allclose(distances, metres.min(axis=1))


def test_ties_on_the_sphere_go_to_the_lowest_vertex():
    for places, lon, lat in [
        ([[11, 47], [9, 47]], 10, 47),
        ([[180, 3], [-180, 3]], -179, 3),
        ([[lon, 80] for lon in range(0, 360, 10)], 5, 90),
    ]:
        for graph in placed(places), placed(places[::-1]):
            assert graph.nearest_vertex(lon=lon, lat=lat) == 0
    assert graph.nearest_vertex(lon=[], lat=[]).shape == (0,)


def test_nearest_in_new_york():
    road = public("road/USA-road-d.NY.gr.gz")
    graph = rq.read(road, coordinates=public("road/USA-road-d.NY.co.gz"))
    assert graph.nearest_vertex(lon=-73.9855, lat=40.758, return_distance=True)[1] < 100


@pytest.mark.parametrize(
    ("places", "point", "error", "message"),
    [
        ([[0, 0]], {"lon": [0, 0], "lat": [0, 91]}, ValueError, r"lat\[1\] is 91.0.*degrees"),
        ([[0, 0]], {"x": np.nan, "y": 0}, ValueError, "x is nan"),
        ([[0, 0]], {"x": 1e300, "y": 0}, ValueError, "too far"),
        ([[0, 0]], {"x": [1, 2], "y": [1, 2, 3]}, ValueError, "x and y have shapes"),
        ([[0, 0]], {"x": "1", "y": 0}, TypeError, "x must be a number"),
        ([[0, 0]], {"x": 0, "lat": 0}, TypeError, "either x and y, or lon and lat"),
        ([[500_000, 5_200_000]], {"lon": 9, "lat": 47}, ValueError, "cannot be longitudes"),
        ([[np.nan, 0]], {"x": 0, "y": 0}, ValueError, "no vertex"),
        (None, {"x": 0, "y": 0}, ValueError, "no coordinates"),
    ],
)
def test_bad_points(places, point, error, message):
    with pytest.raises(error, match=message):
        rq.Graph([0, 0], [], coordinates=places).nearest_vertex(**point)


@pytest.mark.parametrize("neighbours", [4, 8])
@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (9, 1), (9, 2), (13, 7), (250, 301)])
def test_rasters_agree_with_scikit_image(shape, neighbours, monkeypatch):
    monkeypatch.setenv("RELAXPQ_THREADS", "7")
    rng = np.random.default_rng(1)
    costs, walls = rng.uniform(0, 9, shape), rng.random(shape) < 0.15
    walls[-2:, -2:] = False
    solver = pytest.importorskip("skimage.graph").MCP_Geometric
    peer = solver(np.where(walls, np.inf, costs), fully_connected=neighbours == 8)
    expected = peer.find_costs([(shape[0] - 1, shape[1] - 1)])[0]
    for grid in (
        np.where(walls, np.inf, costs),
        np.asfortranarray(np.where(walls, np.nan, costs)),
        np.ma.array(np.where(walls, -9999, costs), mask=walls),
    ):
        graph = rq.Graph.from_raster(grid, neighbours=neighbours)
        found = rq.shortest_paths(graph, costs.size - 1).distances
        np.testing.assert_allclose(found.reshape(shape), expected, rtol=1e-12)


def test_odd_rasters():
    assert rq.Graph.from_raster(np.empty((3, 0))).num_vertices == 0
    assert rq.Graph.from_raster(np.uint8([[200, 255]])).weights.tolist() == [227.5, 227.5]
    with pytest.raises(ValueError, match=r"costs\[1, 0\] is -9"):
        rq.Graph.from_raster([[np.nan, 1], [-9, 1]])
    with pytest.raises(ValueError, match="two dimensions"):
        rq.Graph.from_raster([1, 2])
    with pytest.raises(ValueError, match="neighbours must be 4 or 8"):
        rq.Graph.from_raster([[1]], neighbours=6)
