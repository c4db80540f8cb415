"""`isochrones`, against shapely's buffers around every part of a link that is reached."""

import geopandas as gpd
import numpy as np
import pyproj
import pytest
import shapely
from shapely.ops import substring
from support import ROOT

import relaxpq as rq

UTM, STEPS = "EPSG:32632", 40


def tangle(seed):
    """Bent lines in metres between the points of a grid, some of them one-way."""
    rng = np.random.default_rng(seed)
    starts = rng.integers(0, 5, (45, 2))
    ends = starts + rng.permuted(np.tile([0, 1], (45, 1)), axis=1)
    middles = (starts + ends) / 2 + rng.normal(0, 0.15, (45, 2))
    shapes = shapely.linestrings(400 * np.stack([starts, middles, ends], axis=1))
    costs = {"cost": rng.integers(0, 9, 45), "reverse_cost": rng.integers(-2, 9, 45)}
    return gpd.GeoDataFrame(costs, geometry=shapes, crs=UTM)


def reached_streets(graph, shapes, source, limit):
    """The steps along each link that are reached at both ends, and at either."""
    fractions = np.linspace(1e-9, 1 - 1e-9, STEPS + 1)
    places = rq.Places(graph, np.arange(graph.num_links)[:, None], fractions)
    is_reached = rq.pair_distances(graph, source, places) <= limit
    found = []
    for chosen in is_reached[:, 1:] & is_reached[:, :-1], is_reached[:, 1:] | is_reached[:, :-1]:
        steps = np.argwhere(chosen).tolist()
        found.append([substring(shapes[a], *fractions[b : b + 2], True) for a, b in steps])
    return list(map(shapely.GeometryCollection, found))


def filled(shape):
    return shapely.union_all(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(shape))))


@pytest.mark.parametrize(
    ("seed", "origin"),
    [
        *((seed, None) for seed in range(4)),
        *((seed, (9, 45)) for seed in (0, 1)),
        *((seed, (20, 80)) for seed in (2, 3)),
        *((seed, (179.99, -60)) for seed in (0, 1, 2)),
    ],
)
def test_areas_are_the_buffers_of_what_is_reached(seed, origin):
    planar = table = tangle(seed)
    if origin:
        local = pyproj.CRS(proj="aeqd", lon_0=origin[0], lat_0=origin[1], datum="WGS84")
        table = planar.set_crs(local, allow_override=True).to_crs(4326)
    graph, shapes = rq.Graph.from_table(table, weight_column="cost"), planar.geometry.array
    if seed % 2:
        turns = graph.turns()
        graph = graph.with_turns(
            turns.links[::3], np.resize([2, np.inf], len(turns.via[::3])), via=turns.via[::3]
        )
    if seed == 3:
        graph, shapes = graph.reversed(), shapely.reverse(shapes)
    source, limits = rq.Places(graph, seed, 0.3), [12.5, 1.5, 6.5]
    with_holes = rq.isochrones(graph, source, limits, holes=True)
    without = rq.isochrones(graph, source, limits)
    assert (without.crs, without.limit.tolist()) == (table.crs, limits)
    assert with_holes.is_valid.all()
    assert without.is_valid.all()
    areas = without.geometry
    assert areas[0].covers(areas[2])
    assert areas[2].covers(areas[1])
    if origin:
        assert np.abs(without.total_bounds[::2]).max() <= 180
        with_holes, without = with_holes.to_crs(local), without.to_crs(local)
    for limit, *found in zip(limits, with_holes.geometry, without.geometry, strict=True):
        # The two sides of the antimeridian meet only to within rounding.
        holed, whole = (shapely.make_valid(it).buffer(0.2) for it in found)
        least, most = reached_streets(graph, shapes, source, limit)
        assert holed.covers(least.buffer(40))
        assert most.buffer(60).covers(holed)
        assert whole.buffer(0.1).covers(holed)
        assert filled(most.buffer(60)).covers(whole)
        assert filled(whole).area == pytest.approx(whole.area, 1e-3)


def test_together_is_the_union_and_an_index_gives_the_same():
    town = rq.read(ROOT / "datasets" / "town.osm.gz")
    sources = rq.Places(town, [3, 300, -1], 0.5)
    each = rq.isochrones(town, sources, [60, 120], holes=True)
    assert (each.source.tolist(), each.is_empty.tolist()) == ([0, 0, 1, 1, 2, 2], [0] * 4 + [1] * 2)
    assert rq.isochrones(rq.DistanceIndex(town), sources, [60, 120], holes=True).equals(each)
    together = rq.isochrones(town, sources, [60, 120], holes=True, together=True)
    assert list(together.columns) == ["limit", "geometry"]
    for limit, area in zip(together.limit, together.geometry, strict=True):
        union = each[each.limit == limit].union_all()
        assert union.symmetric_difference(area).area < 0.02 * union.area
    assert len(rq.isochrones(town, [], 60)) == 0
    assert rq.isochrones(town, [], 60, together=True).is_empty.tolist() == [True]


def test_a_margin_that_is_lost_beside_the_coordinates_is_refused():
    graph = rq.Graph([0, 1, 1], [1], [60], coordinates=[[1e18, 1e18], [1e18, 1e18 + 1024]])
    with pytest.raises(ValueError, match="lost in the rounding"):
        rq.isochrones(graph, 0, 30)


def test_a_source_that_leads_nowhere_has_an_empty_area():
    graph = rq.Graph([0, 1, 1], [1], coordinates=[[0, 0], [900, 0]])
    assert rq.isochrones(graph, [0, 1], np.inf).is_empty.tolist() == [False, True]
    closed = rq.Graph([0, 0], [], coordinates=[[0, 0]])
    assert rq.isochrones(closed, rq.Places(closed, -1, 0), 1).is_empty.all()


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"limits": []}, "one or more"),
        ({"limits": [1, -1]}, "zero or more"),
        ({"limits": np.nan}, "not nan"),
        ({"margin": 0}, "above zero"),
        ({"margin": 1e-9}, "margin"),
    ],
)
def test_bad_arguments_are_named(options, fault):
    graph = rq.Graph([0, 1, 1], [1], coordinates=[[0, 0], [900, 0]])
    with pytest.raises(ValueError, match=fault):
        rq.isochrones(graph, 0, **{"limits": 1, **options})
    with pytest.raises(ValueError, match="has a negative one"):
        rq.isochrones(graph.with_weights([-1]), 0, 1)
