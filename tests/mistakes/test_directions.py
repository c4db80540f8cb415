"""Columns that say which ways a link is open, from a frame and from each kind of file."""

import networkx as nx
import pandas as pd
import pytest

import relaxpq as rq


@pytest.fixture(params=["frame", "csv", "parquet", "graphml"])
def load(request, tmp_path):
    def load(columns, **options):
        table, path = pd.DataFrame(columns), tmp_path / f"streets.{request.param}"
        if request.param == "frame":
            return rq.Graph.from_table(table, **options)
        if request.param == "graphml":
            graph = nx.from_pandas_edgelist(
                table.fillna(""), edge_attr=True, create_using=nx.DiGraph
            )
            nx.write_graphml(graph, path)
        else:
            getattr(table, f"to_{request.param}")(path, index=False)
        return rq.read(path, **options)

    return load


def arcs(graph):
    weights = [1] * graph.num_edges if graph.weights is None else graph.weights.tolist()
    ends = graph.ids[graph._tails()].tolist(), graph.ids[graph.indices].tolist()
    return {(tail, head): weight for tail, head, weight in zip(*ends, weights, strict=True)}


def streets(cells, name="oneway"):
    return {
        "source": range(0, 2 * len(cells), 2),
        "target": range(1, 2 * len(cells), 2),
        name: cells,
    }


def ways(graph):
    found = arcs(graph)
    return [
        "<" * ((at + 1, at) in found) + ">" * ((at, at + 1) in found)
        for at in range(0, 2 * graph.num_links, 2)
    ]


@pytest.mark.parametrize(
    ("cost", "back", "right"), [(5, 1, 1), (-1, 3, 3), (2, 2, 2), (-1, -1, None)]
)
def test_an_undirected_link_has_the_lesser_of_its_open_costs(load, cost, back, right):
    table = {"source": [1], "target": [2], "cost": [cost], "reverse_cost": [back]}
    both = {} if right is None else {(1, 2): right, (2, 1): right}
    assert arcs(load(table, directed=False)) == both


def test_one_way_links_are_not_opened_in_silence(load):
    with pytest.warns(UserWarning, match="makes 1 links one-way"):
        assert ways(load(streets(["yes", "no"]), directed=False)) == ["<>", "<>"]
    assert ways(load(streets(["yes", "no"]), directed=False, direction_column=False)) == ["<>"] * 2
    assert ways(load(streets(["no", "no"]), directed=False)) == ["<>", "<>"]


def test_a_reverse_cost_does_not_overrule_a_column_in_silence(load):
    table = streets(["yes"]) | {"cost": [5], "reverse_cost": [5]}
    with pytest.warns(UserWarning, match="that the reverse weights open"):
        load(table)
    assert ways(load(table, direction_column="oneway")) == [">"]
    assert ways(load(table | {"reverse_cost": [-1]})) == [">"]


def test_rows_that_list_both_directions_give_a_warning(load):
    table = {"source": [1, 2, 2], "target": [2, 1, 3], "oneway": [False, False, True]}
    with pytest.warns(UserWarning, match="already list both directions of 1 two-way"):
        load(table, direction_column="oneway")
    assert load(table, direction_column=False).num_edges == load(table).num_edges == 3


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("oneway", ["F", "T", "B"]),
        ("DIR_TRAVEL", ["F", "T", "B"]),
        ("ONEWAY", ["FT", "TF", None]),
        ("direction", ["forward", "backward", "both"]),
        ("oneway", ["yes", "-1", None]),
    ],
)
def test_the_spellings_of_gis_files(load, name, cells):
    assert ways(load(streets(cells, name), direction_column=name)) == [">", "<", "<>"]


def test_f_and_t_alone_give_both_readings(load):
    table, options = streets(["F", "T"]), {"direction_column": "oneway"}
    with pytest.warns(UserWarning, match="false and true.*from and to"):
        assert ways(load(table, **options)) == ["<>", ">"]
    assert ways(load(table, **options, direction_values={"F": "both", "T": "forward"})) == [
        "<>",
        ">",
    ]
    assert ways(load(table, **options, direction_values={"F": "forward", "T": "backward"})) == [
        ">",
        "<",
    ]


def test_the_advice_about_an_unused_column_works(load):
    with pytest.warns(UserWarning, match="pass direction_column='oneway' to follow"):
        load(streets(["yes", None, "no"]))
    assert ways(load(streets(["yes", None, "no"]), direction_column="oneway")) == [">", "<>", "<>"]
    table = streets(["FT", "N", None])
    with pytest.warns(UserWarning, match="with direction_values for 'N'"):
        load(table)
    with pytest.raises(ValueError, match=r"direction_values=\{'N'"):
        load(table, direction_column="oneway")
    graph = load(table, direction_column="oneway", direction_values={"N": "closed"})
    assert ways(graph) == [">", "", "<>"]
    with pytest.raises(ValueError, match="needs direction_column"):
        load(table, direction_values={"N": "closed"})


@pytest.mark.filterwarnings("default")
def test_the_advice_works_as_flags(tmp_path, cli):
    pd.DataFrame(streets(["F", "T"])).to_csv(path := tmp_path / "streets.csv", index=False)
    flags = "info", path, "--direction-column", "oneway"
    assert "--direction-values 'F=forward,T=backward'" in cli(*flags)[2]
    status, _, warned = cli(*flags, "--direction-values", "F=forward,T=backward")
    assert (status, warned) == (0, "")
