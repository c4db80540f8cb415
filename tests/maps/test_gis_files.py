"""GIS files, and the joining, splitting and measuring of lines."""

import gzip
import warnings
import zipfile
from collections import Counter
from itertools import pairwise

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pyogrio
import pyproj
import pytest
import shapely
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

import relaxpq as rq

UTM = "EPSG:32632"


def streets(*texts, crs=UTM, **columns):
    shapes = [
        None if it is None else it if it[0].isalpha() else f"LINESTRING ({it})" for it in texts
    ]
    return gpd.GeoDataFrame(columns, geometry=gpd.GeoSeries.from_wkt(shapes), crs=crs)


def write(table, path, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if path.suffix == ".parquet":
            table.to_parquet(path)
        else:
            table.to_file(
                path, **options, **{"SPATIAL_INDEX": "NO"} if path.suffix == ".fgb" else {}
            )
    return path


CROSS = streets(
    "0 0, 30 0, 100 0",
    "30 -10, 30 0, 30 30",
    "100 0, 100 5",
    name=["a", "é", None],
    cost=[10, 8, 1],
)
each_format = pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "fgb", "parquet"])


@each_format
def test_each_format_is_read_as_its_table_is(suffix, tmp_path):
    path = write(CROSS, tmp_path / f"streets.{suffix}")
    for options in {}, {"split": True}, {"weight_column": "geometry", "directed": False}:
        graph = rq.read(path, attributes=["name"], **options)
        right = rq.Graph.from_table(CROSS, attributes=["name"], **options).to_frame()
        pd.testing.assert_frame_equal(graph.to_frame(), right, check_dtype=False)
        assert pyproj.CRS(graph.crs) == UTM
    part = rq.read(path, split=True, bounds=(99, -1, 101, 1)).to_frame()
    assert (part.row.tolist(), part.weight.tolist(), part.source.max()) == ([0, 2], [7, 1], 1)


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "fgb"])
def test_under_another_name_and_compressed(suffix, tmp_path, saved):
    content = write(CROSS, tmp_path / f"streets.{suffix}").read_bytes()
    for copy in saved(content, "a!b.json"), saved(gzip.compress(content), "download"):
        assert rq.read(copy).link_weights.tolist() == [10, 8, 1]


@each_format
def test_a_file_that_is_cut_short(suffix, tmp_path):
    many = streets(*(f"{at} 0, {at + 1} 0" for at in range(3000)))
    content = (path := write(many, tmp_path / f"streets.{suffix}")).read_bytes()
    path.write_bytes(content[: len(content) * 2 // 3])
    with pytest.raises(rq.FormatError, match="streets"):
        rq.read(path)


def test_layers(tmp_path):
    path = write(streets("POINT (0 0)"), tmp_path / "town.gpkg", layer="stops")
    write(CROSS, path, layer="roads")
    assert rq.read(path).num_links == 3
    write(CROSS[:1], path, layer="rails")
    with pytest.raises(rq.FormatError, match=r"pass layer.*'stops'.*'roads'.*'rails'"):
        rq.read(path)
    assert rq.read(path, layer="rails").num_links == 1
    with pytest.raises(ValueError, match=r"no layer 'road'.*'roads'"):
        rq.read(path, layer="road")


def test_a_shapefile_in_a_zip_with_its_names_cut_off(tmp_path):
    table = CROSS.assign(
        reverse_cost=[-1, 2, 3], travel_time_s=[4, 5, 6], travel_mode_a=0, travel_mode_b=1
    )
    write(table, tmp_path / "roads.shp")
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for file in tmp_path.glob("roads.*"):
            archive.write(file, f"data/{file.name.upper()}")
        archive.writestr("readme.txt", "")
    frame = rq.read(tmp_path / "all.zip", attributes=["travel_time_s"]).to_frame()
    assert (frame.reverse_weight.tolist(), frame.travel_time_s.tolist()) == (
        [np.inf, 2, 3],
        [4, 5, 6],
    )
    with pytest.raises(rq.FormatError, match=r"may be any of.*travel_m_1"):
        rq.read(tmp_path / "all.zip", weight_column="travel_mode_b")


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
@pytest.mark.filterwarnings("ignore:.*so it has no CRS")
@pytest.mark.parametrize(("crs", "metres"), [(None, 500), ("EPSG:2263", 152.4003048), (UTM, 500)])
def test_lengths_go_by_the_unit(suffix, crs, metres, tmp_path):
    table = streets("LINESTRING Z (1000 1000 0, 1300 1400 77)", crs=crs)
    graph = rq.read(write(table, tmp_path / f"a.{suffix}"), weight_column="geometry")
    assert (graph.weights[0], graph.crs) == (pytest.approx(metres), crs)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:4267", "EPSG:4807"])
def test_lengths_in_degrees_are_those_on_the_ellipsoid(crs):
    rng, system = np.random.default_rng(0), pyproj.CRS(crs)
    starts = np.c_[rng.choice([-179.9999, 0, 179.9999], 500), rng.uniform(-85, 85, 500)]
    points = starts[:, None] + rng.normal(size=(500, 3, 2)) * 10 ** rng.uniform(-6, 0, (500, 1, 1))
    points[..., 0] = (points[..., 0] + 180) % 360 - 180
    unit = np.degrees(system.axis_info[0].unit_conversion_factor)
    table = gpd.GeoDataFrame(geometry=shapely.linestrings(points / unit), crs=crs)
    right = list(map(system.get_geod().geometry_length, shapely.linestrings(points)))
    np.testing.assert_allclose(
        rq.Graph.from_table(table, weight_column="geometry").link_weights, right, 1e-8, 1e-8
    )
    with pytest.raises(ValueError, match="longitudes and latitudes"):
        rq.Graph.from_table(streets("0 0, 5000 5000", crs=crs), weight_column="geometry")


def test_measures_empty_features_and_several_parts(tmp_path):
    texts = [
        "MULTILINESTRING ZM ((1 0 0 7, 2 0 0 7), (0 0 0 7, 1 0 0 7))",
        "LINESTRING EMPTY",
        "MULTILINESTRING M ((2 0 9, 2 3 9), (5 5 9, 6 5 9))",
        "POINT (1 1)",
    ]
    cells = shapely.to_wkb(shapely.from_wkt(texts), flavor="iso")
    pyogrio.raw.write(
        tmp_path / "a.gpkg", np.append(cells, None), [], [], geometry_type="Unknown", crs=UTM
    )
    with pytest.warns(UserWarning, match="row") as caught:
        frame = rq.read(tmp_path / "a.gpkg", weight_column="geometry").to_frame()
    assert [
        "do not join up" in str(caught[0].message),
        "left out (3)" in str(caught[1].message),
    ] == [True] * 2
    assert frame[["source", "target", "weight", "row"]].to_numpy().tolist() == [
        [0, 1, 2, 0],
        [1, 2, 3, 2],
        [3, 4, 1, 2],
    ]


def test_split_against_a_count_of_the_lines_at_each_point():
    rng = np.random.default_rng(0)
    for _ in range(60):
        walks = [
            rng.integers(-1, 2, (rng.integers(2, 9), 2)).cumsum(0)
            for _ in range(rng.integers(1, 9))
        ]
        walks = [list(map(tuple, walk.astype(float))) for walk in walks]
        lines_at, right = Counter(point for walk in walks for point in set(walk)), []
        for row, walk in enumerate(walks):
            inner = range(1, len(walk) - 1)
            cuts = [at for at in inner if lines_at[walk[at]] > 1 and walk[at] != walk[at - 1]]
            cuts = [0, *(at for at in cuts if set(walk[at:]) != {walk[at]}), len(walk) - 1]
            right += [(row, walk[start : stop + 1]) for start, stop in pairwise(cuts)]
        table = {"geometry": list(map(shapely.LineString, walks)), "cost": rng.random(len(walks))}
        graph = rq.Graph.from_table(table, split=True, attributes=["cost"])
        frame = graph.to_frame()
        assert (
            list(zip(frame.row, (list(it.coords) for it in frame.geometry), strict=True)) == right
        )
        assert graph.num_vertices == len({piece[end] for _, piece in right for end in (0, -1)})
        assert np.array_equal(graph.coordinates[frame.target], [piece[-1] for _, piece in right])
        np.testing.assert_allclose(np.bincount(frame.row, frame.weight), table["cost"])
        assert np.array_equal(frame.cost, table["cost"][frame.row])


def test_split_keeps_directions_and_levels_apart():
    table = CROSS.assign(reverse_cost=[-1, 4, 1])
    frame = rq.Graph.from_table(table, split=True).to_frame()
    assert frame.reverse_weight.tolist() == [np.inf, np.inf, 1, 3, 1]
    bridge = streets("LINESTRING Z (0 0 0, 1 0 6, 2 0 0)", "LINESTRING Z (1 -1 0, 1 0 0, 1 1 0)")
    assert rq.Graph.from_table(bridge, split=True).num_links == 2


def test_lines_that_were_never_split_give_a_warning():
    main = ", ".join(f"{at} 0" for at in range(20))
    with pytest.warns(UserWarning, match="18 places.*pass split=True"):
        rq.Graph.from_table(streets(main, *(f"{at} 0, {at} 1" for at in range(20))))


@pytest.mark.parametrize("tolerance", [0.5, 3, 9, 1e6])
@pytest.mark.parametrize("crs", ["EPSG:2263", "EPSG:4326"])
def test_tolerance_joins_the_ends_that_steps_of_it_lead_between(tolerance, crs):
    metres = np.random.default_rng(0).uniform(-300, 300, (3000, 2))
    to_units = np.array([3937 / 1200] * 2)
    ends = metres * to_units
    apart = cdist(metres, metres)
    if crs == "EPSG:4326":
        ends = np.c_[(metres[:, 0] / 19_000 + 360) % 360 - 180, 80 + metres[:, 1] / 111_000]
        first, second = np.nonzero(apart < 12)
        apart[first, second] = pyproj.Geod(ellps="WGS84").inv(*ends[first].T, *ends[second].T)[2]
    table = gpd.GeoDataFrame(geometry=shapely.linestrings(ends.reshape(-1, 2, 2)), crs=crs)
    frame = rq.Graph.from_table(table, tolerance=tolerance).to_frame()
    assert np.array_equal(
        frame[["source", "target"]].to_numpy().ravel(), connected_components(apart <= tolerance)[1]
    )


def test_options_that_cannot_apply_are_refused(saved):
    with pytest.raises(ValueError, match="split needs a column of lines"):
        rq.Graph.from_table({"source": [0], "target": [1]}, split=True)
    with pytest.raises(ValueError, match="tolerance contradicts source_column"):
        rq.Graph.from_table(CROSS, source_column="name", target_column="cost", tolerance=1)
    with pytest.raises(ValueError, match="'row' is to number the rows"):
        rq.Graph.from_table(CROSS.assign(row=1), split=True, attributes=True)
    for option in {"split": True}, {"layer": "a"}, {"bounds": (0, 0, 1, 1)}, {"turns": False}:
        for content in "1 2\n", "p sp 2 1\na 1 2 1\n":
            with pytest.raises(ValueError, match=f"{next(iter(option))} does not apply"):
                rq.read(saved(content), **option)


def test_lines_beside_named_ends_are_kept_and_turned():
    table = streets("0 0, 0 1, 3 1", "3 5, 3 1", None, "3 1, 9 1", u=[7, 8, 9, 8], v=[8, 9, 7, 6])
    graph = rq.Graph.from_table(table, weight_column="geometry")
    assert graph.coordinates.tolist() == [[9, 1], [0, 0], [3, 1], [3, 5]]
    np.testing.assert_allclose(graph.link_weights, [4, 4, 34**0.5, 6])
    assert graph.to_frame().geometry[1].coords[0] == (3, 1)
    theirs = nx.DiGraph(crs=UTM)
    theirs.add_nodes_from([(7, {"x": 0, "y": 0}), (8, {"x": 3, "y": 1})])
    theirs.add_edges_from([(7, 8), (8, 7, {"geometry": table.geometry[0]})])
    assert [len(it.coords) for it in rq.Graph.from_networkx(theirs).to_frame().geometry] == [2, 3]


def test_to_frame_has_every_link():
    table = {
        "source": list("abcc"),
        "target": list("bcac"),
        "cost": [1, -1, -1, 4],
        "reverse_cost": [2, 3, -1, -1],
        "weight": [0] * 4,
    }
    frame = rq.Graph.from_table(
        table, weight_column="cost", attributes=["source", "weight"]
    ).to_frame()
    assert type(frame) is pd.DataFrame
    assert frame.to_dict("list") == {
        "source": table["source"],
        "target": table["target"],
        "weight": [1, np.inf, np.inf, 4],
        "reverse_weight": [2, 3, np.inf, np.inf],
        "weight_attribute": [0] * 4,
    }
    assert rq.Graph.from_edges([0], [0], directed=False).to_frame().reverse_weight.tolist() == [1]
    placed = rq.Graph([0, 1, 1], [1], coordinates=[[0, 0], [3, 4]]).to_frame()
    assert (placed.length.tolist(), placed.crs) == ([5], None)
