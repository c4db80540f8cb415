"""Ordinary files and columns that were misread or refused."""

import json
from datetime import date, timedelta
from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import relaxpq as rq


@pytest.fixture
def saved(saved):
    return lambda text, name="table.txt": saved(text.replace("|", "\n") + "\n", name)


@pytest.mark.parametrize(
    "text",
    [
        "Node \tX \tY \t;|1 \t0.5 \t \t1.5 \t \t; |2 \t2 \t \t3 \t \t; ",
        "Node\tX\tY|1\t\t0.5\t1.5|2\t2\t\t3",
        "1 0.5 1.5|2 2 3",
        "1,0.5,1.5|2,2,3",
        "id,lat,lng|1,1.5,0.5|2,3,2",
    ],
)
def test_the_coordinates_of_a_file_of_vertices(saved, text):
    graph = rq.read(saved("1 2", "edges.txt"), vertices=saved(text))
    assert graph.coordinates.tolist() == [[0.5, 1.5], [2, 3]]


def test_coordinates_are_not_dropped_or_overridden_in_silence(saved):
    edges = saved("1 2", "edges.txt")
    with pytest.warns(UserWarning, match="no header"):
        rq.read(edges, vertices=saved("1 5 6 7|2 5 6 7"))
    with pytest.raises(ValueError, match="both give the coordinates"):
        rq.read(edges, vertices=saved("1 5 6|2 5 6"), coordinates=saved("v 1 0 0|v 2 1 1", "a.co"))


@pytest.mark.parametrize("ids", [[1, 2], ["a", "b"]])
def test_a_row_of_sums_is_no_vertex(saved, ids):
    path = saved("id,x,y,jobs|{},0,0,4|{},1,1,5|Total,,,9".format(*ids), "vertices.csv")
    edges = saved("source,target|{},{}".format(*ids))
    for vertices in path, pd.read_csv(path):
        with pytest.warns(UserWarning, match="'Total', seems to have sums"):
            assert rq.read(edges, vertices=vertices).ids.tolist() == ids


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (",a,b|a,0,4|b,5,0", {}),
        ("zone;a;b|a;;4|b;5;", {}),
        ("origin,b,c,a|a,4,0,0|b,0,0,5", {}),
        ("origin,destination,mode,trips|a,b,car,4|b,a,bus,5", {}),
        ("id,trips,destination,origin|1,4,b,a|2,5,a,b", {}),
        ("origin,destination,cars,trips|a,b,1,4|b,a,2,5", {"amount_column": "trips"}),
        ("n,work,home,m|4,b,a,x|5,a,b,y", {"source_column": "home", "target_column": "work"}),
    ],
)
def test_demand(saved, text, options):
    found = rq.read_demand(saved(text), **options)
    assert [it.tolist() for it in found] == [["a", "b"], ["b", "a"], [4, 5]]


def test_demand_between_numbered_zones_and_with_totals(saved):
    with pytest.warns(UserWarning, match="'All' seems to have sums"):
        found = rq.read_demand(saved("zone,101,2.0,All|1,10,0,10|2,50,30,80|All,60,30,90"))
    assert [it.tolist() for it in found] == [[1, 2, 2], [101, 101, 2], [10, 50, 30]]
    with pytest.raises(rq.FormatError, match=r"line 3: .*n/a"):
        rq.read_demand(saved(",a,b|a,1,4|b,n/a,2"))


def test_demand_with_two_columns_of_numbers_asks(saved):
    with pytest.raises(rq.FormatError, match=r"pass amount_column.*'cars'.*'trips'"):
        rq.read_demand(saved("origin,destination,cars,trips|a,b,1,4"))


def test_ids_of_64_bits_are_found(saved):
    most = 2**64 - 1
    columns = {"u": np.array([1], np.uint64), "v": np.array([most], np.uint64)}
    for graph in rq.read(saved(f"1 {most}")), rq.Graph.from_table(columns):
        assert graph.index_of(most) == 1
        assert graph.index_of(np.array([most, 1], np.uint64)).tolist() == [1, 0]
    with pytest.warns(UserWarning, match="too large for float64"):
        rq.Graph.from_table({"u": [1.0], "v": [float(most)]})


@pytest.mark.parametrize("key", ["name", "label"])
def test_node_link_json_with_ids_under_another_key(saved, key):
    data = nx.node_link_data(nx.DiGraph([(20, 10)]), name=key, edges="links")
    graph = rq.read(saved(json.dumps(data), "graph.json"))
    assert (graph.ids.tolist(), graph.indices.tolist()) == ([20, 10], [1])


def test_a_weight_inside_a_gml_list(saved):
    text = "graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 %s [ weight 9 ] ] ]"
    with pytest.raises(rq.FormatError, match=r"pass weight_column.*'data\.weight'"):
        rq.read(saved(text % "data"))
    assert rq.read(saved(text % "data"), weight_column="data.weight").weights.tolist() == [9, 9]
    assert rq.read(saved(text % "graphics")).weights is None


NUMBERS = [
    *(pd.array([1, 2], dtype) for dtype in ["Int8", "UInt64", "Float32", "int64[pyarrow]"]),
    pd.Categorical([1, 2]),
    pd.arrays.SparseArray([1, 2]),
    pd.array([Decimal(1), Decimal(2)], object),
    *(pl.Series([1, 2], dtype=it) for it in [pl.UInt8, pl.Int128, pl.Float32, pl.Decimal(5, 2)]),
    pa.array([1, 2]).dictionary_encode(),
    pa.array([Decimal(1), Decimal(2)]),
    pa.array(np.array([1, 2], np.float16)),
    pa.chunked_array([[1], [2]]),
]
DURATIONS = [
    make([timedelta(seconds=1), timedelta(seconds=2)]) for make in (pd.Series, pl.Series, pa.array)
]
NAMES = [
    *(pd.Series(["a", "b"], dtype=it) for it in ["string", "category", object]),
    *(pl.Series(["a", "b"], dtype=it) for it in [pl.String, pl.Categorical, pl.Enum(["b", "a"])]),
    pa.array(["a", "b"], pa.large_string()).dictionary_encode(),
    pa.array([b"a", b"b"]),
    *(make([date(2020, 1, 1), date(2020, 1, 2)]) for make in (pd.Series, pl.Series, pa.array)),
]
NESTED = [
    make(cells)
    for make in (pd.Series, pl.Series, pa.array)
    for cells in ([{"a": 1}, {"a": 2}], [[1, 2], [3, 4]])
]


@pytest.mark.parametrize("column", NUMBERS + DURATIONS)
def test_each_kind_of_number_as_weights_and_values(column):
    graph = rq.Graph.from_table({"u": [0, 1], "v": [1, 2], "weight": column}, attributes=True)
    others = rq.Graph.from_edges([0, 1], [1, 2], column), graph.with_weights(column)
    for same in graph, graph.with_weights("weight"), *others:
        assert same.weights.tolist() == [1, 2]
    assert rq.link_loads(graph, [0, 1], [1, 2], column).loads.tolist() == [1, 2]


@pytest.mark.parametrize("column", NUMBERS + NAMES)
def test_each_kind_of_column_as_ids(column):
    graph = rq.Graph.from_table({"u": column, "v": column})
    assert graph.indices.tolist() == [0, 1]
    assert graph.index_of(column).tolist() == [0, 1]


@pytest.mark.parametrize("column", NESTED)
def test_nested_columns_are_kept_as_text_and_are_no_ids(column):
    graph = rq.Graph.from_table({"u": [0, 1], "v": [1, 2], "tags": column}, attributes=True)
    assert graph.weights is None
    assert graph.attributes["tags"][0] in ("{'a': 1}", "[1, 2]")
    with pytest.raises(ValueError, match="cannot be ids"):
        rq.Graph.from_table({"u": column, "v": [1, 2]})


@pytest.mark.parametrize("name", ["collect", "active_geometry_name", "column_names", "schema"])
def test_a_column_may_be_called_like_a_method(name):
    table = pd.DataFrame({"u": [0], "v": [1], name: ["x"]}, index=["clone"])
    assert rq.Graph.from_table(table, attributes=True).attributes[name].tolist() == ["x"]
