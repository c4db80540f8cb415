"""Lines and points, in each form that they are saved in."""

import json
import pickle

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import shapely

import relaxpq as rq

TEXTS = ["LINESTRING (0 0,1 0)", "LINESTRING (1 0,1.5 1,2 0)"]
LINES = shapely.from_wkt(TEXTS)
STREETS = gpd.GeoDataFrame({"name": ["a", "b"], "length": [5, 7]}, geometry=LINES, crs=32632)
FORMS = {
    "text": TEXTS,
    "hex": shapely.to_wkb(LINES, hex=True),
    "postgis": shapely.to_wkb(shapely.set_srid(LINES, 32632), hex=True, include_srid=True),
    "psql": ["\\x" + it.hex() for it in shapely.to_wkb(LINES, byte_order=0)],
    "geojson": shapely.to_geojson(LINES),
    "tagged": ["SRID=32632;" + text for text in TEXTS],
}


def assert_joined(graph):
    assert graph.coordinates.tolist() == [[0, 0], [1, 0], [2, 0]]
    assert rq.route(graph, 0, 2).distance == 12


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", ["WKT", "geometry", "st_astext"])
@pytest.mark.parametrize("delimiter", ",;\t")
def test_a_geometry_is_never_an_id(tmp_path, form, name, delimiter):
    table = pd.DataFrame({name: FORMS[form], "name": ["a", "b"], "length": [5, 7]})
    table.to_csv(path := tmp_path / "streets.csv", sep=delimiter, index=False)
    for make in (lambda **it: rq.read(path, **it), lambda **it: rq.Graph.from_table(table, **it)):
        graph = make(attributes=["name"])
        assert_joined(graph)
        assert graph.attributes["name"].tolist() == ["a", "b"]
        assert graph.crs == ("EPSG:32632" if form in ("postgis", "tagged") else None)
        with pytest.raises(ValueError, match="geometries, which are no ids"):
            make(source_column=name, target_column="name")


@pytest.mark.parametrize("header", ["", "WKT\n", "WKT,\n"])
@pytest.mark.parametrize("quote", ["", '"'])
def test_a_file_of_lines_alone(tmp_path, header, quote):
    (path := tmp_path / "a.csv").write_text(header + "".join(f"{quote}{t}{quote}\n" for t in TEXTS))
    assert rq.route(rq.read(path), 0, 2).distance == 2


@pytest.mark.parametrize("text", ["POINT (0 0)", "MULTICURVE ((0 0,1 0))"])
def test_other_geometries_are_refused(tmp_path, text):
    (path := tmp_path / "a.csv").write_text(f'WKT,name,length\n"{text}",a,5\n')
    with pytest.raises(rq.FormatError, match="column 'WKT' has"):
        rq.read(path)


def test_a_damaged_line_is_named_by_its_line_of_the_file(tmp_path):
    (path := tmp_path / "a.csv").write_text(f'WKT,length\n"{TEXTS[0]}",5\n\n"LINESTRING (1",7\n')
    with pytest.raises(rq.FormatError, match="line 4"):
        rq.read(path)


@pytest.mark.parametrize("blank", ["LINESTRING EMPTY", "MULTILINESTRING Z EMPTY"])
def test_a_row_with_no_line_is_a_closed_link(tmp_path, blank):
    table = pd.DataFrame({"geometry": [blank, *TEXTS], "length": [None, 5, 7]})
    table.to_csv(path := tmp_path / "streets.csv", index=False)
    with pytest.warns(UserWarning, match="no line in row 0"):
        graphs = rq.Graph.from_table(table), rq.read(path, directed=False)
    for graph in graphs:
        assert_joined(graph)
        assert rq.route(graph, 0, 2).links.tolist() == [1, 2]


@pytest.mark.parametrize("encoding", ["WKB", "geoarrow"])
@pytest.mark.parametrize("name", ["geometry", "shape"])
@pytest.mark.parametrize("in_parts", [False, True])
def test_geoparquet_and_arrow_follow_their_metadata(tmp_path, encoding, name, in_parts):
    lines = shapely.multilinestrings(LINES[:, None]) if in_parts else LINES
    table = STREETS.set_geometry(lines, crs=STREETS.crs)
    table = table if name == "geometry" else table.rename_geometry(name)
    table.insert(0, "geom", gpd.GeoSeries(LINES[::-1], crs=4326))
    path = tmp_path / "streets.parquet"
    table.to_parquet(path, geometry_encoding=encoding, write_covering_bbox=True)
    graphs = [rq.read(path)]
    for interleaved in False, True:
        arrow = table.drop(columns="geom").to_arrow(
            geometry_encoding=encoding, interleaved=interleaved
        )
        graphs += map(rq.Graph.from_table, (arrow, pa.table(arrow)))
    for graph in graphs:
        assert_joined(graph)
        assert graph.crs == "EPSG:32632"


@pytest.mark.parametrize("encoding", ["WKB", "geoarrow"])
def test_geoparquet_as_other_libraries_read_it(tmp_path, encoding):
    STREETS.to_parquet(path := tmp_path / "streets.parquet", geometry_encoding=encoding)
    plain = pa.parquet.read_table(path).to_pydict()
    for table in pd.read_parquet(path), pl.DataFrame(plain), plain:
        assert_joined(rq.Graph.from_table(table))


def crossing(*heights):
    ends = (-1, 0), (1, 0), (0, -1), (0, 1)
    lines = [
        shapely.LineString([(*end, 0), (0, 0, z)]) for end, z in zip(ends, heights, strict=True)
    ]
    return {"geometry": lines}


def test_a_bridge_is_not_joined_to_the_road_below():
    graph = rq.Graph.from_table(crossing(0, 0.01, 6, 6), directed=False)
    assert rq.shortest_paths(graph, 0).reached.sum() == 3
    assert graph.num_vertices == 6
    with pytest.warns(UserWarning, match="only at another height, as in row 3"):
        rq.Graph.from_table(crossing(0, 0, 0, 6))
    mixed = crossing(200, 200, 200, 200)
    mixed["geometry"][0] = shapely.force_2d(mixed["geometry"][0])
    assert rq.Graph.from_table(mixed).num_vertices == 5


def test_vertices_at_two_heights_go_to_their_own_lines():
    places = [(-1, 0, 0), (1, 0, 0), (0, -1, 0), (0, 1, 0), (0, 0, 6), (0, 0, 0)]
    vertices = pd.DataFrame({"id": list("wesnUD"), "geometry": shapely.points(places)})
    graph = rq.Graph.from_table(crossing(0, 0, 6, 6), vertices=vertices)
    assert graph.ids[graph.indices].tolist() == list("DDUU")
    with pytest.raises(ValueError, match="at different heights"):
        rq.Graph.from_table(crossing(0, 0, 6, 6), vertices=vertices[:5])


def test_a_line_that_ends_between_the_parts_of_another_gives_a_warning():
    texts = ["MULTILINESTRING ((0 0,1 0),(1 0,2 0))", "LINESTRING (1 1,1 0)"]
    table = gpd.GeoDataFrame(geometry=shapely.from_wkt(texts))
    with pytest.warns(UserWarning, match="split"):
        rq.Graph.from_table(table)
    assert rq.shortest_paths(rq.Graph.from_table(table.explode(), directed=False), 0).reached.all()


def projected_town():
    table = pd.DataFrame({"id": [1, 2], "x": [9.1, 9.2], "y": [45.0, 45.1]})
    return gpd.GeoDataFrame(table, geometry=shapely.points(table.x, table.y), crs=4326).to_crs(
        32632
    )


def test_the_geometry_wins_over_stale_columns(tmp_path):
    vertices = projected_town()
    vertices.to_csv(path := tmp_path / "vertices.csv", index=False)
    (edges := tmp_path / "edges.txt").write_text("1 2\n")
    for given in vertices, path:
        found = rq.read(edges, vertices=given).coordinates
        assert np.allclose(found, vertices.get_coordinates())


def test_degrees_on_a_projected_graph(tmp_path):
    graph = rq.Graph.from_table({"u": [1], "v": [2]}, vertices=projected_town())
    with pytest.warns(UserWarning, match="far away.*pass them as lon and lat"):
        graph.nearest_vertex(x=9.2, y=45.1)
    with pytest.warns(UserWarning, match="lon and lat swapped"):
        graph.nearest_vertex(lon=45.1, lat=9.2)
    rq.write(graph, path := tmp_path / "town.rpq")
    for same in graph.reversed(), rq.read(path), pickle.loads(pickle.dumps(graph)):
        assert same.crs == "EPSG:32632"
        vertex, metres = same.nearest_vertex(lon=9.2, lat=45.1, return_distance=True)
        assert vertex == 1
        assert metres < 0.001


def test_a_vertex_with_no_position_leaves_the_others_theirs(tmp_path):
    drawn = nx.path_graph("abc")
    for name in "ac":
        drawn.nodes[name]["viz"] = {"position": {"x": 1.0, "y": 2.0, "z": 0.0}}
        drawn.nodes[name].update(x=1.0, y=2.0)
    nx.write_gexf(drawn, gexf := tmp_path / "drawn.gexf")
    (other := tmp_path / "drawn.json").write_text(
        json.dumps(nx.node_link_data(drawn, edges="edges"))
    )
    for make, given in (rq.read, gexf), (rq.read, other), (rq.Graph.from_networkx, drawn):
        with pytest.warns(UserWarning, match="vertex 'b' has no position"):
            found = make(given).coordinates
        assert np.array_equal(found, [[1, 2], [np.nan, np.nan], [1, 2]], equal_nan=True)
