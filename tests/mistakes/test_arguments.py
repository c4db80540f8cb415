"""Arguments that are easily passed by mistake, and answers that were wrong in silence."""

import copy
import pickle
from datetime import timedelta
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import relaxpq as rq

STREETS = pd.DataFrame({"from": [1, 0], "to": [2, 1], "weight": [10, 1], "x": [2, 1]})


def chain():
    return rq.Graph.from_table(STREETS)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_lengths_that_differ_by_rounding_tie(dtype):
    graph = rq.Graph.from_edges([0, 1, 0, 2], [1, 3, 2, 3], np.array([0.1, 0.2, 0.15, 0.15], dtype))
    assert rq.betweenness(graph).tolist() == [0, 0.5, 0.5, 0]
    assert sorted(rq.betweenness(graph, tolerance=0)) == [0, 0, 0, 1]


@pytest.mark.parametrize("links", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_betweenness_does_not_depend_on_the_unit(seed, links):
    ends = np.array(nx.convert_node_labels_to_integers(nx.grid_2d_graph(10, 10)).edges).T
    metres = np.random.default_rng(seed).choice([100, 300], ends.shape[1])
    graph = rq.Graph.from_edges(*ends, metres, directed=False)
    for barred in None, [11, 45]:
        right, found = (
            rq.betweenness(it, links=links, no_through=barred)
            for it in (graph, graph.with_weights(metres / 1000))
        )
        assert np.allclose(found, right, rtol=1e-12)


def test_a_length_ties_with_the_shortest_and_not_with_another_that_ties():
    graph = rq.Graph.from_edges([0, 0, 0, 1, 2, 3], [1, 2, 3, 4, 4, 4], [1, 2, 3, 10.6, 8.8, 7])
    assert rq.betweenness(graph, tolerance=0.1).tolist() == [0, 0, 0.5, 0.5, 0]
    with pytest.raises(ValueError, match="tolerance must be"):
        rq.betweenness(graph, tolerance=-1)


def test_a_loop_may_weigh_nothing():
    graph = rq.Graph.from_edges([0, 1, 1], [1, 1, 2], [1, 0, 1])
    assert rq.betweenness(graph).tolist() == [0, 1, 0]
    assert rq.betweenness(graph, links=True, no_through=[1]).tolist() == [1, 0, 1]
    with pytest.raises(ValueError, match="has 0 from vertex 1 to vertex 2"):
        rq.betweenness(graph.with_weights([1, 0, 0]))


def test_a_matrix_of_amounts_is_loaded_whole():
    graph, zones = rq.Graph.from_edges([0, 1], [1, 2], directed=False), np.array([0, 2])
    assert rq.link_loads(graph, zones, zones, [[0, 4], [5, 0]]).loads.tolist() == [9, 9]
    assert rq.link_loads(graph, [0, 1], [2], [[4], [5]]).loads.tolist() == [4, 9]
    with pytest.warns(UserWarning, match=r"\[:, None\]"):
        assert rq.link_loads(graph, [0, 1], [1, 2], [[1, 2], [3, 4]]).loads.tolist() == [4, 6]
    with pytest.raises(ValueError, match="pass the column itself"):
        rq.link_loads(graph, [0, 1], [1, 2], STREETS[["weight"]])
    with pytest.warns(UserWarning, match="columns are in another order"):
        rq.link_loads(graph, zones, zones, pd.DataFrame([[4, 0], [0, 5]], ["a", "b"], ["b", "a"]))


@pytest.mark.parametrize(
    "doubled",
    [
        lambda w: w * 2,
        lambda w: w + w,
        lambda w: np.select([w > 0], [w * 2], w).flatten(),
        lambda w: copy.deepcopy(w * 2).reshape(-1),
        lambda w: np.where(w > 0, 2.0 * w, np.inf),
        lambda w: np.clip(w.astype(float) * 2, 0, 99).round(),
        lambda w: np.multiply(w, 2, out=w.copy()),
    ],
)
def test_what_is_made_from_the_weights_goes_by_arc(doubled):
    graph = chain()
    values = doubled(graph.weights)
    assert rq.route(graph.with_weights(values), 0, 1).distance == 2
    assert rq.route(rq.DistanceIndex(graph).with_weights(values), 0, 1).distance == 2
    assert rq.skim(graph, 0, 1, [values])[1][0].item() == 2
    assert rq.shortest_paths(graph, 0).sums(values).tolist() == [0, 2, 22]


def test_weights_that_mix_the_two_orders_are_refused():
    graph = chain()
    closed = graph.weights.astype(float)
    closed[0] = np.inf
    for values in closed, graph.weights * np.array([1, 3]):
        with pytest.raises(ValueError, match="link_weights"):
            graph.with_weights(values)
    assert graph.with_weights(graph.link_weights * [1, 3]).link_weights.tolist() == [10, 3]


def test_weights_that_were_put_in_the_links_order_are_taken():
    graph = chain()
    for by_link in graph.weights.copy(), np.empty_like(graph.weights):
        by_link[graph.links] = graph.weights
        assert graph.with_weights(by_link).weights.tolist() == [1, 10]
    for write in np.put, np.add.at, lambda out, _, values: np.copyto(out, values[::-1]):
        write(by_link := graph.weights * 0, graph.links, graph.weights)
        assert graph.with_weights(by_link).weights.tolist() == [1, 10]
    assert (graph.weights * np.ma.array([1, 2], mask=[0, 1])).sum() == 1
    assert graph.with_weights(graph.weights[[1, 0]]).weights.tolist() == [1, 10]
    assert graph.with_weights([2, 20]).weights.tolist() == [20, 2]
    assert type(pickle.loads(pickle.dumps(graph.weights))) is np.ndarray
    assert repr(graph.weights) == "array([ 1, 10])"


def test_weights_that_have_lost_their_mark_give_a_warning():
    rng = np.random.default_rng(0)
    graph = rq.Graph.from_edges(*rng.integers(0, 30, (2, 200)), rng.random(200))
    plain = np.array(graph.weights)
    for values in (plain * 60).tolist(), plain**2, plain + rng.random(200):
        with pytest.warns(UserWarning, match="seems to be made from"):
            graph.with_weights(values)
    with pytest.warns(UserWarning, match="use graph.link_weights"):
        graph.weights + pd.Series(plain)
    graph.with_weights(rng.random(200))
    assert np.array_equal(graph.with_weights(graph.link_weights).weights, graph.weights)


def test_link_weights_are_forward_where_that_is_open():
    table = {"u": [0, 1, 2], "v": [1, 2, 0], "cost": [4, -1, -1], "reverse_cost": [5, 6, -1]}
    graph = rq.Graph.from_table(table)
    with pytest.warns(UserWarning, match="reverse_weight as reverse"):
        assert graph.link_weights.tolist() == [4, 6, np.inf]
    frame = graph.to_frame()
    doubled = graph.with_weights(frame.weight * 2, reverse=frame.reverse_weight * 2)
    assert np.array_equal(doubled.weights, graph.weights * 2)


@pytest.mark.parametrize("index", [[0, 1], [7, 3], ["b", "a"], [[1, 0], [2, 1]]])
def test_a_series_in_another_order_gives_a_warning(index):
    table = STREETS.set_axis(index)
    graph, wrong = rq.Graph.from_table(table), table.sort_values("x")["weight"]
    calls = [
        graph.with_weights,
        lambda values: graph.with_weights([1, 1], reverse=values),
        graph.reversed().with_weights,
        rq.DistanceIndex(graph).with_weights,
        rq.shortest_paths(graph, 0).sums,
        lambda values: rq.skim(graph, 0, 2, [values]),
        lambda values: rq.link_loads(graph, table["from"], table["to"], values),
        lambda values: rq.Graph.from_edges(table["from"], table["to"], values),
        lambda values: rq.Graph.from_table({"u": table["from"], "v": table["to"], "cost": values}),
    ]
    for call in calls:
        call(table["weight"])
        call(wrong.to_numpy())
        with pytest.warns(UserWarning, match="in another order") as caught:
            call(wrong)
        assert caught[0].filename == __file__


def test_values_of_vertices_and_ends_in_another_order_give_a_warning():
    graph, jobs = chain(), pd.Series([5, 1, 3])
    places = rq.Graph.from_table({"u": ["a", "b"], "v": ["b", "c"]})
    with pytest.warns(UserWarning, match="in another order"):
        rq.sum_within(places, 0, 1, jobs.sort_values())
    with pytest.warns(UserWarning, match="in another order"):
        rq.pair_distances(graph, STREETS["from"], STREETS["to"].sort_values())
    with pytest.warns(UserWarning, match="table of one column"):
        rq.pair_distances(graph, STREETS[["from"]], STREETS["to"])
    with pytest.raises(TypeError, match="not a mapping"):
        rq.sum_within(graph, 0, 1, {0: 1, 1: 1, 2: 1})


def test_an_index_that_bars_vertices_is_obeyed_or_refused(tmp_path):
    index = rq.DistanceIndex(rq.Graph.from_edges([0, 1, 2], [1, 2, 3]), no_through=[1])
    assert rq.descendants(index, 0).tolist() == [1]
    assert rq.descendants(index, 1).tolist() == [2, 3]
    assert rq.ancestors(index, 3).tolist() == [1, 2]
    assert rq.ancestors(index, 1).tolist() == [0]
    for call in (
        rq.descendant_counts,
        rq.ancestor_counts,
        rq.ReachabilityIndex,
        rq.longest_path,
        rq.strong_components,
        rq.transitive_reduction,
        rq.csgraph.dijkstra,
    ):
        with pytest.raises(ValueError, match=r"pass index\.graph"):
            call(index)
        call(index.graph)
    with pytest.warns(UserWarning, match="without what the index bars"):
        rq.write(index, tmp_path / "graph.rpq")


@pytest.mark.parametrize("ids", [["Bern", "Thun", "Spiez"], [70, 80, 90]])
def test_messages_have_the_ids(ids):
    graph = rq.Graph([0, 1, 2, 3], [1, 2, 1], [1, -3, 1], ids=ids)
    cycle = f"{ids[1]} -> {ids[2]} -> {ids[1]}|{ids[2]} -> {ids[1]} -> {ids[2]}"
    calls = {
        rq.shortest_paths: [0],
        rq.bellman_ford: [0],
        rq.route: [0, 1],
        rq.routes: [0, 1],
        rq.distance_matrix: [],
        rq.pair_distances: [0, 1],
        rq.within: [0, 1],
        rq.skim: [0, 1, []],
        rq.link_loads: [0, 1, 1],
        rq.topological_order: [],
        rq.dfs_labels: [],
        rq.longest_path: [],
        rq.transitive_reduction: [],
    }
    for call, arguments in calls.items():
        with pytest.raises(ValueError, match=cycle) as caught:
            call(graph, *arguments)
        assert sorted(caught.value.cycle) == [1, 2]
    hops = graph.with_weights(None)
    name = [f"vertex (id )?{it!r}" for it in ids]
    with pytest.raises(rq.NoPathError, match=f"from {name[1]} to {name[0]}"):
        rq.route(hops, 1, 0)
    with pytest.raises(rq.NoPathError, match=f"to {name[0]}"):
        rq.shortest_paths(hops, 1).path_to(0)
    with pytest.raises(rq.CheckError, match=f"{name[2]} is at 7"):
        rq.check.shortest_paths(hops, 0, [0, 1, 7], no_through=[2])
    with pytest.raises(rq.CheckError, match=f"{name[0]} reaches .*{ids[2]}"):
        rq.check.reachability(hops, [0], [2], [False])


@pytest.mark.parametrize(
    "minutes",
    [
        [np.timedelta64(1, "m"), np.timedelta64(120 * 10**9, "ns")],
        [timedelta(minutes=1), pd.Timedelta(minutes=2)],
        [np.timedelta64(1, "m"), 120],
        [np.timedelta64(1, "m"), Fraction(120)],
        np.array([1, 2], "m8[m]"),
    ],
)
def test_durations_are_seconds_everywhere(minutes):
    table = rq.Graph.from_table({"u": [0, 1], "v": [1, 2], "weight": minutes}, attributes=True)
    edges = rq.Graph.from_edges([0, 1], [1, 2], minutes)
    for graph in table, edges, edges.with_weights(minutes), table.with_weights("weight"):
        assert graph.weights.tolist() == [60, 120]
    assert rq.within(edges, 0, minutes[0]).distances.tolist() == [0, 60]
    assert rq.sum_within(edges, 0, minutes[0], [1, 1, 1]).tolist() == [2]
