"""Giving, listing and keeping turns, and the calls that cannot obey them."""

import pickle
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise

import numpy as np
import osmium
import pytest
from driven import random_town
from support import ROOT, graph_of, public
from tiny_maps import quietly

import relaxpq as rq
from relaxpq import csgraph

# From 0 to 2 the turn at 1 is banned, so one drives round the block 1, 3, 4.
BLOCK = graph_of("0>1:1 1>2:1 1>3:1 3>4:1 4>1:1").with_turns([[0, 1]])


def test_a_path_may_pass_a_vertex_twice():
    paths = rq.shortest_paths(BLOCK, 0, dtype="int64")
    assert (paths.distances.tolist(), paths.path_to(2).tolist()) == (
        [0, 1, 5, 2, 3],
        [0, 1, 3, 4, 1, 2],
    )
    for name in "predecessors", "parent_links":
        with pytest.raises(ValueError, match="path_to"):
            getattr(paths, name)
    assert rq.route(BLOCK.with_turns(None), 0, 2).distance == 2
    with pytest.raises(ValueError, match="needs whole costs of turns"):
        rq.route(BLOCK.with_turns([[2, 3]], 0.5), 0, 2, dtype="int64")
    assert rq.route(BLOCK.with_weights(None).with_turns([[2, 3]] * 2, [1, 2]), 0, 2).distance == 8


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ({"paths": [[0, 3]]}, ValueError, r"paths\[0\] cannot be travelled"),
        ({"paths": [[0, 2], [1, 0]]}, ValueError, r"paths\[1\] cannot be travelled"),
        ({"paths": [[0, 2]], "via": 3}, ValueError, "via vertex 3"),
        ({"paths": [[0]]}, ValueError, "two links or more"),
        ({"paths": [0, 2]}, TypeError, r"such as \[\[0, 1\]\]"),
        ({"paths": [[0, 5]]}, IndexError, "link 5"),
        ({"paths": [[0, 1.5]]}, (TypeError, ValueError), "paths"),
        ({"paths": [[0, 2]], "costs": -1}, ValueError, "zero or more"),
        ({"paths": [[0, 2]], "costs": np.nan}, ValueError, "zero or more"),
        ({"paths": [[0, 2]], "costs": [1, 2]}, ValueError, "there are 1 paths"),
        ({"paths": [], "u_turn": -1}, ValueError, "u_turn"),
        ({"paths": None, "costs": 3}, ValueError, "contradict"),
    ],
)
def test_bad_rules(arguments, error, cause):
    with pytest.raises(error, match=cause):
        BLOCK.with_turns(**arguments)


def test_turns_lists_every_pair_with_its_cost():
    for seed in range(60):
        town = random_town(np.random.default_rng(seed), True)
        found = town.graph.turns()
        pairs = [(a, b) for a in town.arcs for b in town.arcs if a.head == b.tail]
        right = [(a.link, b.link, a.head, town.turn_cost((a, b))) for a, b in pairs]
        assert sorted(zip(*found.links.T, found.via, found.costs, strict=True)) == sorted(right)
        assert np.isnan(found.angles).all()


@pytest.mark.parametrize(("crs", "origin"), [(None, (0, 0)), ("EPSG:4326", (180, 80))])
def test_angles_go_by_the_lines_last_stretch(crs, origin):
    import geopandas
    import shapely

    lines = np.array(
        [[[-5, -5], [0, -1], [0, 0]], [[0, 0], [0, 0], [1, 1]], [[-9, 9], [-1, 0], [0, 0]]]
    )
    points = origin + lines * 1e-5 / [np.cos(np.radians(origin[1])), 1]
    points[..., 0] = (points[..., 0] + 180) % 360 - 180
    table = geopandas.GeoDataFrame(geometry=shapely.linestrings(points), crs=crs)
    turns = rq.Graph.from_table(table, directed=False).turns()
    angles = dict(
        zip(map(tuple, turns.links[turns.via == 1]), turns.angles[turns.via == 1], strict=True)
    )
    found = [angles[pair] for pair in [(0, 0), (0, 1), (0, 2), (1, 0), (2, 0)]]
    np.testing.assert_allclose(found, [180, 45, -90, -45, 90], atol=0.05)


def test_an_index_takes_new_weights_and_is_saved(tmp_path):
    for seed in range(40):
        rng = np.random.default_rng(seed)
        town = random_town(rng, True)
        rq.DistanceIndex(town.graph, no_through=town.barred).save(tmp_path / "a.rpd")
        rq.write(town.graph, tmp_path / "a.rpq")
        index, graph = rq.DistanceIndex.load(tmp_path / "a.rpd"), rq.read(tmp_path / "a.rpq")
        right = town.matrix(range(town.n), range(town.n))
        for copy in index, graph, pickle.loads(pickle.dumps(index)):
            assert np.array_equal(rq.distance_matrix(copy, no_through=town.barred), right)
        weights = rng.choice([1, 2.5, np.inf], len(town.links))
        town.arcs = [arc._replace(weight=weights[arc.link]) for arc in town.arcs]
        right = town.matrix(range(town.n), range(town.n))
        for copy in index.with_weights(weights), graph.with_weights(weights):
            assert np.array_equal(rq.distance_matrix(copy, no_through=town.barred), right)


def test_weights_cannot_change_behind_the_turns():
    weights = np.array([1.0, 10, 1, 1])
    plain = rq.Graph([0, 2, 3, 4, 4], [1, 3, 2, 3], weights)
    graph = plain.with_turns([[0, 2]], 1)
    assert rq.route(graph, 0, 3).distance == 4
    weights[3] = graph.with_turns(None).weights[3] = 3
    assert graph.weights.tolist() == [1, 10, 1, 1]
    with pytest.raises(ValueError, match="read-only"):
        graph.weights[3] = 3
    with pytest.raises(ValueError, match="WRITEABLE"):
        graph.weights.setflags(write=True)
    assert rq.route(graph.with_weights(weights), 0, 3).distance == 6


def test_negative_weights():
    graph = BLOCK.with_weights([1, 1, 5, -3, 1])
    place = rq.Places(graph, 3, 0.5)
    assert rq.distance_matrix(graph, range(5), [2]).ravel().tolist() == [5, 1, 0, -1, 2]
    assert rq.distance_matrix(graph, place, [4, 2], limit=0).tolist() == [[-1.5, np.inf]]
    assert rq.route(graph, 0, place).distance == 4.5
    with pytest.raises(rq.NegativeCycleError) as caught:
        rq.shortest_paths(graph.with_weights([1, 1, 1, -3, 1]).with_turns([[2, 3]], 0.5), 0)
    assert sorted(caught.value.cycle) == [1, 3, 4]


def test_workers_obey_them():
    town = rq.read(ROOT / "datasets" / "town.osm.gz").with_turns([], u_turn=20)
    places = rq.Places(town, np.arange(0, 400, 9), 0.3)
    with ProcessPoolExecutor(2) as pool:
        for network in town, rq.DistanceIndex(town):
            for call, *more in [rq.distance_matrix], [rq.nearest, 2], [rq.link_loads, 1]:
                given = network, places, places[::-1], *more
                np.testing.assert_allclose(
                    call(*given, executor=pool, progress=True)[1], call(*given)[1]
                )


@pytest.mark.parametrize(
    "call",
    [
        *(rq.betweenness, rq.strong_components, rq.topological_order, rq.dfs_labels),
        *(rq.ReachabilityIndex, rq.transitive_reduction, rq.descendant_counts, rq.longest_path),
        *(csgraph.dijkstra, lambda it: rq.descendants(it, 0), lambda it: rq.ancestors(it, 0)),
    ],
)
def test_a_call_that_cannot_obey_them_says_so(call):
    graph = graph_of("0>1:1 1>2:1").with_turns([[0, 1]])
    for given in graph, rq.DistanceIndex(graph):
        with pytest.raises(ValueError, match=r"with_turns\(None\)"):
            call(given)
    call(graph.with_turns(None))


def test_an_export_warns_and_a_command_names_its_flag(tmp_path, cli):
    for export in BLOCK.to_scipy, lambda: rq.write(BLOCK, tmp_path / "a.csv"):
        with pytest.warns(UserWarning, match=r"with_turns\(None\)"):
            export()
    rq.write(BLOCK, path := tmp_path / "a.rpq")
    assert cli("sssp", path, "--check", "-o", "-")[1].splitlines()[::3] == [
        "vertex,distance",
        "2,5",
    ]
    assert cli("sssp", path, "--no-turns", "-o", "-")[1].splitlines()[3] == "2,2,1"
    assert "pass --no-turns" in cli("view", path, "-o", tmp_path / "a.html")[2]


def rules_in(path):
    """By pyosmium: the one-way ways, and the restrictions on cars whose members are all there."""
    oneway, ways, rules = {}, set(), []
    for it in osmium.FileProcessor(path, osmium.osm.WAY | osmium.osm.RELATION):
        tags = dict(it.tags)
        if it.is_way():
            ways.add(it.id)
            implied = "yes" if tags.get("junction") == "roundabout" else None
            oneway[it.id] = tags.get("oneway:motor_vehicle", tags.get("oneway", implied))
        elif tags.get("type") == "restriction" and "motorcar" not in tags.get("except", ""):
            roles = [
                [(m.type, m.ref) for m in it.members if m.role == r] for r in ("from", "via", "to")
            ]
            is_whole = len(roles[0]) == len(roles[2]) == 1 and len(roles[1]) > 0
            members = [member for role in roles for member in role]
            if (
                "restriction" in tags
                and is_whole
                and all(ref in ways for kind, ref in members if kind == "w")
            ):
                rules.append((tags["restriction"].startswith("only"), members))
    return oneway, rules


def broken_rules(graph, routes, rules):
    """How many times the routes do what a rule forbids, via a node or via ways."""
    by_start, count = {}, 0
    for is_only, members in rules:
        by_start.setdefault(tuple(members[:2]), []).append((is_only, members))
    starts = np.isin(graph.attributes["osmid"], [key[0][1] for key in by_start])
    for route in filter(None, routes):
        ways, nodes = graph.attributes["osmid"][route.links], graph.ids[route.vertices]
        for at in np.flatnonzero(starts[route.links[:-1]]).tolist():
            came, goes = ("w", ways[at]), ("w", ways[at + 1])
            goes_on = goes == came and route.links[at] != route.links[at + 1]
            for is_only, members in by_start.get((came, ("n", nodes[at + 1])), []):
                count += not goes_on and (goes == members[2]) != is_only
            for is_only, members in by_start.get((came, goes), []):
                # To turn back on a way is to take it anew.
                steps = pairwise(zip(ways[at : at + 40], route.links[at:], strict=False))
                ahead = [came, *(("w", b[0]) for a, b in steps if a[0] != b[0] or a == b)]
                count += not is_only and ahead[: len(members)] == members
    return count


@pytest.mark.parametrize(
    "name", ["aachen", "helsinki", "liechtenstein", "milan", "monaco", "moscow"]
)
def test_no_route_on_a_real_map_breaks_a_rule(name):
    path = public(f"osm/{name}.osm.{'gz' if name == 'moscow' else 'pbf'}")
    graph, (oneway, rules) = quietly(path), rules_in(path)
    ends = np.random.default_rng(0).integers(0, graph.num_vertices, (2, 10_000))
    routes = rq.routes(rq.DistanceIndex(graph), *ends)
    assert broken_rules(graph, routes, rules) == 0
    assert broken_rules(graph, rq.routes(graph.with_turns(None), *ends[:, :500]), rules) > 0
    loads = rq.link_loads(graph, ends[0, :100, None], ends[1, :100], 1)
    tags = np.array([oneway[way] for way in graph.attributes["osmid"].tolist()])
    assert loads.backward[tags == "yes"].sum() == loads.forward[tags == "-1"].sum() == 0
