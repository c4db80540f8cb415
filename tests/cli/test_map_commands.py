"""Points in, and maps out."""

import csv
import io
import json

import geopandas as gpd
import numpy as np
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal
from matplotlib.image import imread
from support import ROOT

import relaxpq as rq
from relaxpq._files.points import read_points

pytestmark = pytest.mark.filterwarnings("default:.*(no path leads|cannot hold turns)")

TOWN = ROOT / "datasets" / "town.osm.gz"
TRIP = "--source-point", "9.2017,45.469", "--target-point", "9.1824,45.4575"
LON, LAT = [9.2017, 9.1824], [45.469, 45.4575]


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.mark.parametrize(
    "content",
    [
        "id,lon,lat\na,9.2017,45.469\né,9.1824,45.4575\n",
        "Lat;Lng;ID\r\n45,469;9,2017;a\r\n45,4575;9,1824;é\r\n;;\r\n".encode("cp1252"),
        'sep=,\nstop_id,stop_lat,stop_lon\na,"45,469","9,2017"\né,45.4575 N,9.1824°E',
        "Latitude (deg)\tLongitude (deg)\tid\n45.469\t9.2017\ta\n45.4575\t9.1824\té\n".encode(
            "utf-16"
        ),
        "Homes, by x and y\n\nx  y  id\n9.2017  45.469  a\n9.1824  45.4575  é\n",
        "\ufeffWKT,id\nPOINT (9.2017 45.469),a\nPOINT (9.1824 45.4575),é\n",
        "id,x,y,lon,lat\na,1,2,9.2017,45.469\n\né,3,4,9.1824,45.4575\n",
    ],
)
def test_points_are_read_however_they_were_saved(content, saved):
    names, points, _ = read_points(saved(content, "points.csv"))
    assert names.tolist() == ["a", "é"]
    assert points.coordinates.T.tolist() == [LON, LAT]


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        ("9.2,45.4\n", "expected a header"),
        ("lon,lat\n9,2,45,4\n", "2.*expected 2 cells, found 4"),
        ("lon,lat\n9.2,45.4\neast,45\n", "3.*'east' is no coordinate"),
        ("lon,lat\n514000,5034000\n", "no longitude 514000"),
        ('x,y\n"514,250",7\n', "decimals or thousands"),
        ("x;y\n514.850;5.034.000\n", "marks for thousands"),
        ("lon,lat\n45.46N,9.19E\n", "the other coordinate's column"),
        ("a_lon,a_lat,b_lon,b_lat\n1,2,3,4\n", "several columns"),
        ('id,lon,lat\n"a,1,2\nb,3,4\n', "quotes"),
    ],
)
def test_points_that_are_unclear_are_refused(content, fault, saved):
    with pytest.raises(rq.FormatError, match=fault):
        read_points(saved(content, "points.csv"))


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "shp", "parquet"])
def test_a_table_between_files_of_points(suffix, cli, saved, tmp_path):
    homes = saved(f"lat,lon\n{LAT[0]},{LON[0]}\n,\n9.2,45.46\n", "homes.csv")
    clinics = gpd.GeoDataFrame({"id": ["=a", "b"]}, geometry=shapely.points(LON, LAT), crs=4326)
    projected, path = clinics.to_crs(32632), tmp_path / f"clinics.{suffix}"
    (projected.to_parquet if suffix == "parquet" else projected.to_file)(path)
    ends = "--source-points", homes, "--target-points", path, "-o", "-"
    status, out, err = cli("matrix", TOWN, *ends)
    town, rows = rq.read(TOWN), rows_of(out)
    right = rq.distance_matrix(town, town.snap(clinics)[0], town.snap(clinics))[0]
    assert [(it["source"], it["target"]) for it in rows] == [
        (a, b) for a in "012" for b in ("'=a", "b")
    ]
    assert [float(it["distance"]) for it in rows[1:]] == pytest.approx([right[1], *[np.inf] * 4])
    assert status == 0
    assert "from 1: without coordinates" in err
    assert "from 2: over 5,000 m from every open link. They would fit with" in err
    assert [it["target"] for it in rows_of(cli("nearest", TOWN, *ends)[1])] == ["'=a", "", ""]


@pytest.mark.parametrize("suffix", ["geojson", "gpkg"])
def test_a_route_has_its_real_lines(suffix, cli, tmp_path):
    town = rq.read(TOWN)
    route = rq.route(town, *town.snap(lon=LON, lat=LAT))
    out = tmp_path / f"trip.{suffix}"
    assert cli("route", TOWN, *TRIP, "-o", out)[0] == 0
    table = gpd.read_file(out)
    assert (table.crs, table.link.tolist()) == ("EPSG:4326", route.links.tolist())
    assert table.weight.sum() == pytest.approx(route.distance)
    joined = shapely.line_merge(shapely.multilinestrings(table.geometry.array), directed=True)
    assert joined.equals_exact(rq.lines(town, route)[0], 1e-12)


def test_a_projected_map_west_of_greenwich(cli, tmp_path):
    bent = shapely.from_wkt(["LINESTRING (-3.7 40.4, -3.7 40.41, -3.69 40.41)"])
    columns = {"name": ["=1+1"], "Geom": [7]}
    gpd.GeoDataFrame(columns, geometry=bent, crs=4326).to_crs(25830).to_parquet(
        tmp_path / "a.parquet"
    )
    graph = tmp_path / "a.parquet", "--weight-column", "geometry", "--attributes", "name,Geom"
    trip = "--source-point", "-3.7,40.405", "--target-point", "-3.695,40.41"
    assert cli("route", *graph, *trip, "-o", tmp_path / "a.geojson")[0] == 0
    (feature,) = json.loads((tmp_path / "a.geojson").read_text())["features"]
    right = [[-3.7, 40.405], [-3.7, 40.41], [-3.695, 40.41]]
    np.testing.assert_allclose(feature["geometry"]["coordinates"], right, 0, 1e-6)
    assert cli("route", *graph, *trip, "-o", tmp_path / "a.gpkg")[0] == 0
    table = gpd.read_file(tmp_path / "a.gpkg")
    assert (table.crs, table.name[0], table.attribute_Geom[0]) == ("EPSG:25830", "=1+1", 7)
    assert rows_of(cli("route", *graph, *trip, "-o", "-")[1])[0]["name"] == "'=1+1"


@pytest.mark.parametrize("suffix", ["geojson", "gpkg"])
def test_isochrones_name_their_points(suffix, cli, saved, tmp_path):
    points, out = (
        saved(f"id,lon,lat\na,{LON[0]},{LAT[0]}\nb,,\n", "a.csv"),
        tmp_path / f"a.{suffix}",
    )
    assert (
        cli("isochrones", TOWN, "--source-points", points, "--limits", "60,120", "-o", out)[0] == 0
    )
    table, town = gpd.read_file(out), rq.read(TOWN)
    assert (table.source.tolist(), table.limit.tolist()) == ([*"aabb"], [60, 120] * 2)
    right = rq.isochrones(town, town.snap(lon=LON[0], lat=LAT[0]), [60, 120])
    assert table[:2].geom_equals(right).all()
    assert (table[2:].is_empty | table[2:].geometry.array.isna()).all()


@pytest.mark.parametrize("suffix", ["geojson", "gpkg"])
def test_a_converted_map_reads_back_the_same(suffix, cli, tmp_path):
    out = tmp_path / f"a.{suffix}"
    assert "cannot hold turns" in cli("convert", TOWN, out)[2]
    again = rq.read(out, attributes=["osmid", "metres", "highway", "name"])
    assert_geodataframe_equal(again.to_frame(), rq.read(TOWN).to_frame(), check_dtype=False)


@pytest.mark.parametrize("command", ["route", "isochrones", "loads"])
def test_a_picture_has_its_answer_in_colour(command, cli, saved, tmp_path):
    flags = {
        "route": TRIP,
        "isochrones": (*TRIP[:2], "--limits", "60,120"),
        "loads": (saved("source,target,amount\n1000,1431,5\n", "trips.csv"),),
    }
    assert cli(command, TOWN, *flags[command], "-o", tmp_path / "a.png")[0] == 0
    pixels = imread(tmp_path / "a.png")[..., :3]
    assert np.count_nonzero(np.ptp(pixels[:, :900], axis=2) > 0.2) > 2000


@pytest.mark.parametrize(
    ("flags", "status", "fault"),
    [
        ("route --source-point 45.46,9.2 --target 1000", 1, "two coordinates swapped"),
        ("route --source-point 9.2 --target 1000", 2, "must be LON,LAT"),
        ("route --source 1000 --source-point 9,45 --target 1000", 2, "not allowed with"),
        ("route --source 1000 --target 1000 --snap-limit 5", 2, "is for points"),
        ("matrix --source-points a.csv --dtype int64", 2, "contradicts points"),
        ("matrix -o a.png", 2, "written as CSV"),
        ("isochrones --sources 1000 --limits 60 -o a.csv", 2, "areas are written as"),
    ],
)
def test_mistakes_are_named(flags, status, fault, cli):
    command, *rest = flags.split()
    found = cli(command, TOWN, *rest)
    assert (found[0], fault in found[2]) == (status, True)


@pytest.mark.parametrize(
    ("header", "names"),
    [("name,district_id", [0]), ("stop_id,zone_id", [7]), ("name,OBJECTID", [8])],
)
def test_only_a_points_own_id_names_it(header, names, saved):
    assert read_points(saved(f"{header},@lon,@lat\n7,8,9,45\n", "a.csv")).names.tolist() == names


def test_no_targets_leave_each_source_its_row(cli, saved):
    ends = "--sources", "1000", "--target-points", saved("lon,lat\n", "none.csv")
    assert cli("nearest", TOWN, *ends, "-o", "-")[1].splitlines()[1:] == ["1000,1,,inf"]


def test_degrees_do_not_snap_to_a_plane_with_no_crs(cli, saved):
    graph = saved('id,wkt\n1,"LINESTRING (5000 5000, 5100 5000)"\n', "a.csv")
    status, _, err = cli("route", graph, *TRIP)
    assert (status, "The graph has no CRS" in err) == (1, True)


def test_geojson_cuts_a_line_at_the_antimeridian(cli, tmp_path):
    across = shapely.from_wkt(["LINESTRING (179.5 0, -179.5 2)"])
    gpd.GeoDataFrame(geometry=across, crs=4326).to_parquet(tmp_path / "a.parquet")
    (line,) = json.loads(cli("convert", tmp_path / "a.parquet", "-", "--to", "geojson")[1])[
        "features"
    ]
    assert line["geometry"]["coordinates"] == [[[179.5, 0], [180, 1]], [[-180, 1], [-179.5, 2]]]


def test_a_point_is_at_no_distance_from_itself_in_another_crs():
    town, table = (
        rq.read(TOWN),
        np.loadtxt(TOWN.with_name("homes.csv"), delimiter=",", skiprows=1, usecols=(1, 2)),
    )
    homes = gpd.GeoSeries(shapely.points(np.vstack([table, town.coordinates])), crs=4326)
    assert rq.pair_distances(town, town.snap(homes), town.snap(homes.to_crs(32632))).max() < 1e-5
