"""Tables and files of lines that could be misread in silence."""

import json

import geopandas as gpd
import pytest
import shapely

import relaxpq as rq

TWO_STREETS = ["0 0, 100 0", "100 0, 200 0", "0 500, 100 500", "100 500, 200 500"]


def table_of(texts, crs="EPSG:32632", **columns):
    shapes = shapely.from_wkt([it if it[0].isalpha() else f"LINESTRING ({it})" for it in texts])
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=crs)


def feature(*points):
    geometry = {"type": "LineString", "coordinates": points}
    return {"type": "Feature", "properties": {}, "geometry": geometry}


@pytest.mark.parametrize(
    "ends",
    [
        {"FROM": ["1st", "2nd"] * 2, "TO": ["2nd", "3rd"] * 2},
        {"source": [0] * 4, "target": [0] * 4},
    ],
)
def test_columns_that_only_look_like_ends(ends, tmp_path):
    table = table_of(TWO_STREETS, **ends)
    with pytest.warns(UserWarning, match="seem to name the ends.*tolerance=0.001"):
        rq.Graph.from_table(table)
    table.to_file(path := tmp_path / "a.gpkg")
    with pytest.raises(rq.FormatError, match="seem to name the ends"):
        rq.read(path)
    assert rq.read(path, tolerance=0.001).num_vertices == 6


def test_a_graphs_own_frame_is_not_made_one_way_in_silence():
    frame = rq.Graph.from_edges([0], [1], [2], directed=False).to_frame()
    with pytest.warns(UserWarning, match="reverse_weight_column='reverse_weight'"):
        rq.Graph.from_table(frame)
    assert rq.Graph.from_table(frame, reverse_weight_column="reverse_weight").num_edges == 2


def test_lines_that_only_cross_get_a_hint():
    rows = [", ".join(f"{x} {y}" for x in range(-1, 7)) for y in range(6)]
    columns = [", ".join(f"{x} {y}" for y in range(-1, 7)) for x in range(6)]
    with pytest.warns(UserWarning, match="cross at inner points.*split=True"):
        rq.Graph.from_table(table_of(rows + columns))


def test_a_layer_of_mixed_lines_is_a_rival(tmp_path):
    path = tmp_path / "a.gpkg"
    table_of(TWO_STREETS).to_file(path, layer="rail")
    mixed = table_of([*TWO_STREETS, "MULTILINESTRING ((5 5, 6 6))"])
    mixed.to_file(path, layer="roads", promote_to_multi=False)
    with pytest.raises(rq.FormatError, match=r"pass layer.*'rail'.*'roads'"):
        rq.read(path)


def test_missing_features_are_noticed(tmp_path):
    table_of(TWO_STREETS[:2], name=[*"ab"]).to_file(tmp_path / "b.shp")
    table_of(TWO_STREETS, name=[*"abcd"]).to_file(tmp_path / "a.shp")
    (tmp_path / "b.dbf").replace(tmp_path / "a.dbf")
    with pytest.raises(rq.FormatError, match=r"4 shapes, but its \.dbf 2 rows"):
        rq.read(tmp_path / "a.shp")
    records = "\n".join(json.dumps(feature([at, 0], [at + 1, 0])) for at in range(3))
    (tmp_path / "a.geojsonl").write_text(records[:-9])
    with pytest.raises(rq.FormatError, match="cut short"):
        rq.read(tmp_path / "a.geojsonl")


@pytest.mark.parametrize(
    ("start", "point", "warning"),
    [
        ({}, [37, -122], "no longitudes and latitudes"),
        ({"crs": None}, [30, 0], "taken for degrees"),
    ],
)
def test_a_guess_at_the_crs_is_told(start, point, warning, tmp_path):
    whole = {"type": "FeatureCollection", **start, "features": [feature([0, 0], point)]}
    (tmp_path / "a.geojson").write_text(json.dumps(whole))
    with pytest.warns(UserWarning, match=warning):
        rq.read(tmp_path / "a.geojson")
