"""Graphs from data frames."""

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
