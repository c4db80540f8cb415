"""Natural mistakes get a message that says what to do, and never a wrong answer."""

import pandas as pd
import pytest

import relaxpq as rq

TASKS = {"source": ["b", "a"], "target": ["c", "c"]}
COSTS = {"source": [1, 2], "target": [2, 3], "cost": [5, -1], "reverse_cost": [7, 4], "m": [1, 1]}


@pytest.mark.parametrize("cell", ["$4.50", "3 km", "4:30", "45%"])
def test_a_frame_of_dressed_numbers_does_not_count_hops(cell):
    frame = pd.DataFrame({"from": ["a"], "to": ["b"], "fare": [cell]})
    with pytest.raises(ValueError, match=r"'fare'.*weighted=False"):
        rq.Graph.from_table(frame)
    assert rq.Graph.from_table(frame, weighted=False).weights is None


@pytest.mark.parametrize("options", [{"weighted": False}, {"weight_column": "m"}])
def test_an_unused_reverse_cost_warns(options, tmp_path):
    pd.DataFrame(COSTS).to_csv(path := tmp_path / "ways.csv", index=False)
    for read, table in (rq.Graph.from_table, COSTS), (rq.read, path):
        with pytest.warns(UserWarning, match="reverse_weight_column=False"):
            assert read(table, **options).num_edges == 2
        assert read(table, **options, reverse_weight_column=False).num_edges == 2


@pytest.mark.filterwarnings("always::UserWarning")
def test_a_warning_names_a_flag_that_works(cli, tmp_path):
    (path := tmp_path / "streets.csv").write_text("from,to,oneway\na,b,no\n")
    assert "or --no-direction-column" in cli("info", path)[2]
    assert cli("info", path, "--no-direction-column")[::2] == (0, "")


@pytest.mark.parametrize(
    "call",
    [
        lambda graph, values: rq.longest_path(graph, vertex_weights=values),
        lambda graph, values: rq.sum_within(graph, None, 1, values),
        lambda graph, values: rq.route(graph, 0, graph.index_of("c"), estimates=values),
    ],
)
def test_a_series_by_ids_is_not_read_by_position(call):
    graph, values = rq.Graph.from_table(TASKS), pd.Series({"a": 1, "b": 0, "c": 0})
    with pytest.raises(ValueError, match=r"loc\[graph.ids\]"):
        call(graph, values)
    assert repr(call(graph, values.loc[graph.ids])) == repr(call(graph, list(values[graph.ids])))


def test_a_column_of_a_shuffled_table_of_vertices_goes_by_position():
    vertices = pd.DataFrame({"id": [2, 0, 1], "people": [100, 1, 10]}, index=[1, 2, 0])
    graph = rq.Graph.from_table({"from": [0], "to": [1]}, vertices=vertices)
    assert rq.sum_within(graph, None, 1, vertices.people).tolist() == [100, 11, 10]


@pytest.mark.parametrize("ids", [["a"], pd.Series(["a"]), [7]], ids=["text", "Series", "integer"])
def test_ids_in_place_of_vertices(ids):
    with pytest.raises((TypeError, IndexError), match="index_of"):
        rq.nearest(rq.Graph.from_table(TASKS), ids, [0])
