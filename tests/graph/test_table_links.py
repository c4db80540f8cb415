"""Directions, attributes, declared vertices and geometries in data frames."""

import sys
from datetime import date, timedelta

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from shapely import LineString, MultiLineString, Point
from support import named_edges

import relaxpq as rq

each_library = pytest.mark.parametrize("make", [dict, pd.DataFrame, pl.DataFrame, pa.table])
from_table = rq.Graph.from_table
ENDS = {"u": [1, 2, 3], "v": [2, 3, 4]}


def arcs(table, **options):
    return " ".join(f"{a}>{b}:{w:g}" for a, b, w in named_edges(from_table(table, **options)))


@each_library
def test_reverse_cost(make):
    table = make({**ENDS, "cost": [5, -1, -1], "reverse_cost": [7.0, 4.5, -1.0]})
    assert arcs(table) == "1>2:5 2>1:7 3>2:4.5"
    assert (from_table(table).links.tolist(), from_table(table).num_links) == ([0, 0, 1], 3)
    assert arcs(table, reverse_weight_column=False) == "1>2:5 2>3:-1 3>4:-1"
    gaps = {**ENDS, "ab": [1, None, 3], "ba": [None, 5, 6], "dir": [1, -1, 0]}
    options = {"weight_column": "ab", "reverse_weight_column": "ba"}
    assert arcs(make(gaps), **options, direction_column="dir") == "1>2:1 3>2:5 3>4:3 4>3:6"
    with pytest.raises(ValueError, match="'ab' has no value in row 1"):
        from_table(make(gaps), **options)


@each_library
@pytest.mark.parametrize("flags", [[0, 1], [False, True], ["FALSE", " yes"], [0.0, 1.0]])
def test_gmns_directed(make, flags):
    table = {"from_node_id": [1, 2], "to_node_id": [2, 3], "directed": flags}
    assert arcs(make(table)) == "1>2:1 2>1:1 2>3:1"
    assert arcs(make({**table, "length": [5, 4]}), direction_column=False) == "1>2:5 2>3:4"


@each_library
@pytest.mark.parametrize(
    ("name", "cells"),
    [("One-Way", ["yes", "no", "-1"]), ("DIR", [1, 0, -1]), ("direction", ["1", "0.0", "-1"])],
)
def test_direction_column(make, name, cells):
    table = make({**ENDS, name: cells})
    assert arcs(table, direction_column=name) == "1>2:1 2>3:1 3>2:1 4>3:1"
    with pytest.warns(UserWarning, match=f"direction_column='{name}'") as caught:
        assert arcs(table, weighted=False) == "1>2:1 2>3:1 3>4:1"
    assert caught[0].filename == __file__
    assert from_table(table, weighted=False, direction_column=False).num_edges == 3


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({"way": [1, 0, 1]}, {"direction_column": "way"}, "'way' does not say"),
        ({"directed": [True, True, None]}, {}, "'directed' has no value in row 2"),
        ({"dir": [1, 2, 0]}, {"direction_column": "dir"}, "'dir' has 2 in row 1"),
        ({"dir": [1, 0]}, {"direction_column": "dir"}, "differ in length"),
        ({"dir": [1, 1, 0]}, {"direction_column": "dir", "directed": False}, "contradicts"),
        ({"b": [1, 1, 0]}, {"reverse_weight_column": "b", "directed": False}, "contradicts"),
        ({"b": [1, 1, 0]}, {"reverse_weight_column": "b"}, "needs weights"),
        ({}, {"attributes": ["km"]}, "attributes: 'km' is no column"),
        ({"name": ["a"]}, {"attributes": True}, "'name' has 1 values for 3 links"),
        ({}, {"vertices": {"id": [1, 2, 3]}}, "column 'v', row 2 is 4, which is no id"),
        ({}, {"vertices": {"id": [1, 1]}}, "vertices: ids must differ"),
        ({}, {"vertices": {"id": [1, None]}}, "vertices: column 'id' has no value in row 1"),
        ({}, {"vertices": {"x": [1], "y": [1]}}, "vertices: no column has the ids"),
        ({}, {"vertices": {"id": [1], "x": ["?"], "y": [1]}}, "vertices: column 'x', row 0"),
    ],
)
def test_errors_name_their_cause(columns, options, message):
    with pytest.raises(ValueError, match=message):
        from_table(ENDS | columns, **options)


@each_library
def test_attributes(make):
    columns = {
        "km": [1.5, None, 3.0],
        "lanes": [1, None, 2],
        "big": [2**60 + 1, 0, 1],
        "name": ["a", None, "c"],
        "toll": [True, False, True],
        "wait": [timedelta(minutes=1), None, timedelta(0)],
        "built": [date(2020, 1, 2), None, date(2021, 1, 2)],
        "refs": [[1, 2], [3, 4], [5, 6]],
    }
    table = make(ENDS | columns)
    graph = from_table(table, weighted=False, attributes=True)
    expected = columns | {"km": [1.5, np.nan, 3], "lanes": [1, np.nan, 2], "wait": [60, np.nan, 0]}
    expected |= {
        "built": ["2020-01-02", None, "2021-01-02"],
        "refs": ["[1, 2]", "[3, 4]", "[5, 6]"],
    }
    np.testing.assert_equal({k: v.tolist() for k, v in graph.attributes.items()}, ENDS | expected)
    bare = from_table(table, weighted=False)
    assert (len(bare.attributes), sys.getsizeof(bare) < sys.getsizeof(graph)) == (0, True)


def test_later_changes_to_the_table_do_not_reach_the_graph():
    table = pd.DataFrame({**ENDS, "cost": [1.0, 2, 3], "name": ["a", "b", "c"]})
    graph = from_table(table, attributes=["cost", "name"])
    table.loc[0, ["u", "cost", "name"]] = 9, 9.0, "z"
    assert (graph.attributes["cost"][0], graph.attributes["name"][0]) == (1, "a")
    with pytest.raises(ValueError, match="read-only"):
        graph.attributes["cost"][0] = 5


@each_library
@pytest.mark.parametrize("axes", [("x", "y"), ("LON", "LAT"), ("x_coord", "y_coord")])
@pytest.mark.parametrize("ids", [[4, 9, 3, 2, 1], ["4", "9", "3", "2", "1"]])
def test_declared_vertices(make, axes, ids):
    vertices = make({axes[1]: [5, 6, 7, 8, None], axes[0]: [0, 1, 2, 3, 4], "node_id": ids})
    graph = from_table(make(ENDS), vertices=vertices)
    assert (graph.ids.tolist(), graph.indices.tolist()) == (ids, [0, 2, 3])
    assert graph.links.tolist() == [2, 1, 0]
    np.testing.assert_equal(graph.coordinates, [[0, 5], [1, 6], [2, 7], [3, 8], [4, np.nan]])


def test_osmnx_tables():
    gpd = pytest.importorskip("geopandas")
    places = [Point(0, 0), Point(1, 0), Point(1, 1)]
    nodes = gpd.GeoDataFrame(geometry=places, index=pd.Index([30, 10, 20], name="osmid"))
    edges = gpd.GeoDataFrame(
        {"osmid": [[1, 2], [1, 2], 3], "oneway": [False, False, True], "length": [4.0, 4, 2]},
        geometry=[LineString([places[a], places[b]]) for a, b in [(0, 1), (1, 0), (1, 2)]],
        index=pd.MultiIndex.from_tuples(
            [(30, 10, 0), (10, 30, 0), (10, 20, 0)], names=["u", "v", "key"]
        ),
    )
    graph = from_table(edges, vertices=nodes, attributes=True)
    assert named_edges(graph) == [(30, 10, 4), (10, 30, 4), (10, 20, 2)]
    assert graph.coordinates.tolist() == [[0, 0], [1, 0], [1, 1]]
    assert list(graph.attributes) == ["u", "v", "key", "osmid", "oneway", "length"]
    assert graph.attributes["osmid"].tolist() == ["[1, 2]", "[1, 2]", "3"]


def test_lines_are_joined_at_their_ends():
    gpd = pytest.importorskip("geopandas")
    lines = [
        LineString([(5, 5), (9, 9), (0.0, 1)]),
        MultiLineString([[(-0.0, 1), (2, 2)], [(2, 2), (3, 3)]]),
        LineString([(3, 3), (5, 5)]),
    ]
    streets = gpd.GeoDataFrame({"name": list("abc"), "length": [1, 2, 3]}, geometry=lines)
    for table in streets, streets.rename_geometry("shape"), streets.to_wkb(), streets.to_wkt():
        assert arcs(table) == "0>1:1 1>2:2 2>0:3"
        assert from_table(table).coordinates.tolist() == [[5, 5], [0, 1], [3, 3]]
    assert from_table(streets[:0]).num_vertices == 0
    crossings = {"id": ["p", "q", "r"], "x": [3, 0, 5], "y": [3, 1, 5]}
    assert arcs(streets, vertices=crossings) == "p>r:3 q>p:2 r>q:1"
    with pytest.raises(ValueError, match=r"a line ends at \(3.0, 3.0\)"):
        from_table(streets, vertices=crossings | {"x": [4, 0, 5]})
    apart = MultiLineString([[(0, 0), (1, 1)], [(2, 2), (3, 3)]])
    for shape, message in (None, "no line in"), (Point(0, 0), "Point in"), (apart, "String in"):
        with pytest.raises(ValueError, match=f"{message} row 2"):
            from_table(streets.set_geometry([*lines[:2], shape]))


def test_columns_that_name_the_ends_of_lines_are_the_ids():
    lines = ["LINESTRING (0 0, 1 0)", "LINESTRING (1 0, 1 1)"]
    for shapes in (lines, ["POINT (0 0)", "POINT (1 1)"]):
        table = {"here": [7, 8], "there": [8, 9], "geometry": shapes}
        assert rq.Graph.from_table(table).ids.tolist() == [7, 8, 9]
    table = {"street": [1, 2], "lanes": [2, 1], "geometry": lines}
    assert rq.Graph.from_table(table, weighted=False).num_vertices == 3
