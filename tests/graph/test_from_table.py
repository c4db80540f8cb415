"""Graphs from data frames."""

from datetime import datetime, time, timedelta
from decimal import Decimal

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from support import named_edges

import relaxpq as rq


@pytest.mark.parametrize("make", [dict, pd.DataFrame, pl.DataFrame, pa.table])
def test_from_table(make):
    table = make({"length": [1.5, 2], "to": ["b", "c"], "from": ["c", "a"], "Type": ["x", "y"]})
    graph = rq.Graph.from_table(table)
    assert (graph.ids.tolist(), named_edges(graph)) == (
        ["c", "b", "a"],
        [("c", "b", 1.5), ("a", "c", 2)],
    )
    numbered = rq.Graph.from_table(make({"a": [30, 10], "b": [20.0, 30.0]}), directed=False)
    assert (numbered.ids.tolist(), numbered.num_edges) == ([10, 20, 30], 4)
    gephi = make({"source": [1, 2], "target": [2, 3], "type": ["Undirected", "Directed"]})
    assert named_edges(rq.Graph.from_table(gephi)) == [(1, 2, 1), (2, 1, 1), (2, 3, 1)]
    for columns, message in [
        ({"u": [1, 2], "v": [2, 3], "weight": [1.0, None]}, "'weight' has no value in row 1"),
        ({"u": ["a", None], "v": ["b", "c"]}, "'u' has no value in row 1"),
        ({"u": [1], "v": [2], "time": [3]}, "weight_column"),
    ]:
        with pytest.raises(ValueError, match=message):
            rq.Graph.from_table(make(columns))


def test_from_table_with_odd_types():
    nulls = pa.table({"u": pa.array(["a", None]).dictionary_encode(), "v": ["b", "c"]})
    with pytest.raises(ValueError, match="row 1"):
        rq.Graph.from_table(nulls)
    assert rq.Graph.from_table({"u": [2**53 + 1, 2**53, 1.0], "v": [1, 1, 1]}).num_vertices == 3
    mixed = rq.Graph.from_table(
        {"u": [1, 2], "v": ["2", "x"], "cost": [Decimal("1.5"), Decimal(2)]}
    )
    assert named_edges(mixed) == [("1", "2", 1.5), ("2", "x", 2)]
    with pytest.raises(ValueError, match="weight_column"):
        rq.Graph.from_table(pd.DataFrame({"u": [1], "v": [2], "km": [3]}, dtype=object))


def test_ends_in_the_pandas_index():
    streets = {"u": [7, 8], "v": [8, 9], "key": [0, 0], "osmid": [55, 66], "length": [1.5, 2]}
    frame, edges = pd.DataFrame(streets), [(7, 8, 1.5), (8, 9, 2)]
    for index in (["u", "v", "key"], ["u"], ["v"], ["osmid"]):
        assert named_edges(rq.Graph.from_table(frame.set_index(index))) == edges
    indexed = frame.set_index(["u", "v", "key"])
    turned = rq.Graph.from_table(indexed, source_column="v", target_column="u")
    assert named_edges(turned) == [(8, 7, 1.5), (9, 8, 2)]
    trips = pd.DataFrame({"origin": [7, 8], "destination": [8, 9], "cost": [1.5, 2]})
    for index in (["origin"], ["origin", "destination"]):
        assert named_edges(rq.Graph.from_table(trips.set_index(index))) == edges
    unclear = pd.DataFrame({"a": [7, 8], "b": [8, 9], "km": [3, 4]}).set_index("a")
    with pytest.raises(ValueError, match="source_column"):
        rq.Graph.from_table(unclear)


@pytest.mark.parametrize("make", [dict, pd.DataFrame, pl.DataFrame, pa.table])
@pytest.mark.parametrize(
    "times",
    [
        [timedelta(minutes=4), timedelta(days=1, seconds=0.5)],
        ["00:04:00", "1 days 00:00:00.5"],
        ["240", " 86400.5"],
        ["240", "86.400,5"],
    ],
)
def test_durations_and_numbers_as_text(make, times):
    table = make({"from": [1, 2], "to": [2, 3], "time": times})
    with pytest.raises(ValueError, match="weight_column"):
        rq.Graph.from_table(table)
    assert rq.Graph.from_table(table, weight_column="time").weights.tolist() == [240, 86400.5]
    with pytest.raises(ValueError, match="'time' has no value in row 1"):
        rq.Graph.from_table(
            make({"from": [1, 2], "to": [2, 3], "time": [times[0], None]}), weight_column="time"
        )


def test_text_that_is_no_weight():
    with pytest.raises(ValueError, match=r"'cost', row 1: .*4:30"):
        rq.Graph.from_table({"u": [1, 2], "v": [2, 3], "cost": ["4", "4:30"]})


def test_ids_are_found_as_they_were_given():
    graph = rq.Graph.from_table(pd.DataFrame({"u": [1, 2], "v": ["2", "3"]}))
    assert graph.index_of([1, 2, "2", "3"]).tolist() == [0, 1, 1, 2]
    with pytest.raises(ValueError, match="column 'u' has both 2 and '2'"):
        rq.Graph.from_table({"u": [2, "2"], "v": ["a", "b"]})
    days = pd.Series([datetime(2020, 1, day) for day in (1, 2, 3)], dtype="datetime64[ns]")
    graph = rq.Graph.from_table({"u": days[:2], "v": days[1:]})
    assert (graph.index_of(days[1]), graph.index_of(days).tolist()) == (1, [0, 1, 2])
    with pytest.raises(ValueError, match="'v' has no value in row 1"):
        rq.Graph.from_table(pd.DataFrame({"u": days[:2], "v": [days[1], pd.NaT]}))


@pytest.mark.parametrize("index", [["day"], ["day", "hour"]])
def test_an_index_that_only_labels_the_rows(index):
    columns = {"day": [30, 31], "hour": [9, 9], "a": [1, 2], "b": [2, 3], "weight": [4, 5]}
    frame = pd.DataFrame(columns).set_index(index)
    assert named_edges(rq.Graph.from_table(frame[["a", "b", "weight"]])) == [(1, 2, 4), (2, 3, 5)]
    assert named_edges(rq.Graph.from_table(frame[["a", "b"]])) == [(1, 2, 1), (2, 3, 1)]


def test_a_matrix_is_not_taken_for_edges():
    table = pd.DataFrame([[0, 4], [5, None]], index=["a", "b"], columns=["a", "b"])
    with pytest.raises(ValueError, match="matrix") as caught:
        rq.Graph.from_table(table)
    advised = eval(str(caught.value).partition(" pass ")[2], {"table": table})
    assert named_edges(rq.Graph.from_table(advised)) == [("a", "b", 4), ("b", "a", 5)]


def test_durations_as_a_spreadsheet_gives_them():
    table = pd.DataFrame({"from": [1], "to": [2], "time": [time(1, 4, 2)]})
    with pytest.raises(ValueError, match="weight_column"):
        rq.Graph.from_table(table)
    assert rq.Graph.from_table(table, weight_column="time").weights.tolist() == [3842]
