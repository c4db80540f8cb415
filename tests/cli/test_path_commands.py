"""`relaxpq route`, `nearest`, `loads` and `matrix --sum`, and the flags that bar vertices."""

import csv
import gzip
import io
import json

import networkx as nx
import numpy as np
import pytest
import traffic
from support import ROOT, public

import relaxpq as rq

TOWN = ROOT / "datasets" / "town.gr"
STREETS = """from,to,cost,reverse_cost,metres,=name
a,b,1,2,100,=1+1
c,b,4,3,200,"Mill, ""Old"" Lane"
a,c,9,-1,50,
c,d,-1,-1,70,shut
"""
PLACES = "id,lon,lat\na,7.5,46\nb,7.25,47\nc,359,48\nd,8,49\n"


@pytest.fixture
def streets(saved):
    return saved(STREETS, "streets.csv")


@pytest.fixture
def table(cli):
    def run(*arguments):
        status, out, err = cli(*arguments, "-o", "-")
        assert status == 0, err
        return list(csv.reader(io.StringIO(out)))

    return run


def test_a_route_lists_its_links_as_it_takes_them(table, streets):
    assert table(
        "route", streets, "--source=a", "--target=c", "-k3", "--attributes=metres,=name"
    ) == [
        ["link", "source", "target", "route", "weight", "metres", "'=name"],
        ["0", "a", "b", "1", "1", "100", "'=1+1"],
        ["1", "b", "c", "1", "3", "200", 'Mill, "Old" Lane'],
        ["2", "a", "c", "2", "9", "50", ""],
    ]
    assert len(table("route", streets, "--source=a", "--target=a")) == 1
    assert table("route", streets, "--source=a", "--target=c", "--no-through=b")[1][0] == "2"


def test_an_attribute_never_hides_a_column(table, saved):
    path = saved("source,target,weight\n1,2,5\n", "graph.csv")
    header, row = table("route", path, "--source=1", "--target=2", "--attributes=all")
    assert len(set(header)) == len(header) == len(row)
    assert dict(zip(header, row, strict=True))["attribute_weight"] == "5"


def test_a_route_takes_negative_weights_and_names_a_cycle(cli, saved):
    ends = "--source=a", "--target=c"
    assert "distance -1," in cli("route", saved("a b 2\nb c -3\n"), *ends)[1]
    status, _, err = cli("route", saved("a b 2\nb c -3\nc b 1\n"), *ends)
    assert (status, "b -> c" in err) == (1, True)


def test_geojson_is_in_degrees(cli, streets, saved, tmp_path, monkeypatch):
    monkeypatch.setattr("relaxpq._cli.maps.features._FEATURES_AT_ONCE", 1)
    flags = "--vertices", saved(PLACES, "places.csv"), "--attributes", "=name"
    out = tmp_path / "map.geojson.gz"
    assert cli("route", streets, *flags, "--source=a", "--target=c", "-o", out)[0] == 0
    first, second = json.loads(gzip.decompress(out.read_bytes()))["features"]
    assert second["geometry"] == {"type": "LineString", "coordinates": [[7.25, 47], [-1, 48]]}
    own = {"link": 0, "source": "a", "target": "b", "route": 1, "weight": 1}
    assert first["properties"] == {**own, "=name": "=1+1"}
    assert cli("loads", streets, saved("a c 5\n"), *flags, "-o", out)[0] == 0
    features = json.loads(gzip.decompress(out.read_bytes()))["features"]
    assert [feature["properties"]["load"] for feature in features] == [5, 5, 0, 0]
    assert (features[3]["geometry"], features[3]["properties"]["source"]) == (None, None)


def test_dimacs_millionths_become_degrees(cli, saved, tmp_path):
    graph, out = saved("p sp 2 1\na 1 2 7\n", "g.gr"), tmp_path / "map.geojson"
    places = saved("p aux sp co 2\nv 1 -73500000 41000000\nv 2 -73250000 41500000\n", "g.co")
    assert (
        cli("route", graph, "--coordinates", places, "--source=1", "--target=2", "-o", out)[0] == 0
    )
    (feature,) = json.loads(out.read_text())["features"]
    assert feature["geometry"]["coordinates"] == [[-73.5, 41], [-73.25, 41.5]]


@pytest.mark.parametrize(
    ("places", "target", "message"),
    [
        (None, "c", "GeoJSON needs coordinates, and the graph has none"),
        (PLACES.replace("46", "5200000"), "c", "cannot be longitudes and latitudes"),
        (PLACES.replace("7.25,47", ","), "c", "id b has none"),
        (PLACES, "d", "no path leads from a to d"),
        (PLACES, "e", "no vertex with id e"),
    ],
)
def test_a_failed_route_leaves_the_old_file(cli, streets, saved, places, target, message):
    out = saved("old", "map.geojson")
    flags = ["--vertices", saved(places, "places.csv")] if places else []
    status, _, err = cli("route", streets, *flags, "--source=a", "--target", target, "-o", out)
    assert (status, out.read_text()) == (1, "old")
    assert message in err


def test_nearest(table, cli):
    assert table("nearest", TOWN, "--targets=7,4", "--sources=1,7", "-k5") == [
        ["source", "rank", "target", "distance"],
        ["1", "1", "4", "140"],
        ["1", "2", "7", "235"],
        ["7", "1", "7", "0"],
        ["7", "2", "", "inf"],
    ]
    out = cli("nearest", TOWN, "--targets=4", "--limit=60", "--progress")[1]
    assert "3 of 8 sources" in out


def test_loads(table, cli, streets, saved):
    demand = saved("origin,destination,trips\na,c,10\nc,a,2.5\na,d,7\nb,b,1\n", "trips.csv")
    header, *rows = table("loads", streets, demand)
    assert header == ["link", "source", "target", "load", "forward", "backward"]
    assert [[*row[:3], *map(float, row[3:])] for row in rows] == [
        ["0", "a", "b", 12.5, 10, 2.5],
        ["1", "c", "b", 12.5, 2.5, 10],
        ["2", "a", "c", 0, 0, 0],
        ["3", "", "", 0, 0, 0],
    ]
    out = cli("loads", streets, demand, "--progress")[1]
    assert "unrouted    7\n" in out
    assert "total cost  55\n" in out
    status, _, err = cli("loads", streets, saved("a z 1\n"))
    assert (status, "no vertex with id z" in err) == (1, True)


def test_loads_follow_the_files_zones_only_if_asked(table, cli):
    graph, files = traffic.network("Anaheim"), list(map(public, traffic.NETWORKS["Anaheim"]))
    for flags, zones in ((["--no-through-zones"], graph.no_through), ([], None)):
        expected = rq.link_loads(graph, *traffic.demand("Anaheim", graph), no_through=zones)
        assert [float(row[3]) for row in table("loads", *files, *flags)[1:]] == list(expected.loads)
    assert "the file bars 38" in cli("loads", *files)[1]


def test_sums_and_barred_vertices_agree_with_networkx(table, saved, tmp_path):
    rng, roads = np.random.default_rng(0), nx.gnm_random_graph(40, 110, 0, directed=True)
    for *_, data in roads.edges(data=True):
        data.update(time=rng.random(), toll=int(rng.integers(9)))
    path = tmp_path / "roads.csv"
    nx.to_pandas_edgelist(roads).to_csv(path, index=False)
    flags = "--weight-column=time", "--no-through=3,5", "--no-through=8"
    rows = table("matrix", path, *flags, "--sum=toll")
    assert rows[0] == ["source", "target", "distance", "toll"]
    for source, target, distance, toll in rows[1::7]:
        ends = int(source), int(target)
        open_roads = nx.restricted_view(roads, {3, 5, 8} - set(ends), [])
        if nx.has_path(open_roads, *ends):
            length, nodes = nx.single_source_dijkstra(open_roads, *ends, weight="time")
            assert (float(distance), float(toll)) == (length, nx.path_weight(roads, nodes, "toll"))
        else:
            assert (distance, toll) == ("inf", "")
    pairs = saved("".join(f"{row[0]} {row[1]}\n" for row in rows[:0:-1]))
    assert table("matrix", path, *flags, "--sum=toll", "--pairs", pairs)[:0:-1] == rows[1:]
    distances = [row[:3] for row in rows]
    assert table("matrix", path, *flags) == distances
    assert table("matrix", path, *flags, "--pairs", pairs)[:0:-1] == distances[1:]
    from_one = table("sssp", path, *flags, "--source=3", "--check")[1:]
    assert [row[:2] for row in from_one] == [row[1:3] for row in rows if row[0] == "3"]
    to_one = [float(row[3]) for row in table("nearest", path, *flags, "--targets=5")[1:]]
    assert to_one == pytest.approx([float(row[2]) for row in rows if row[1] == "5"])


def test_a_sum_of_a_stored_attribute(table, cli, streets, tmp_path):
    assert cli("convert", streets, tmp_path / "g.rpq", "--attributes=metres")[0] == 0
    rows = table("matrix", tmp_path / "g.rpq", "--sources=a", "--targets=c", "--sum=metres")
    assert float(rows[1][3]) == 300


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("matrix --sum=miles -o -", 1, "miles"),
        ("matrix --sum==name -o -", 1, "must hold numbers"),
        ("matrix --sum=metres", 2, "pass -o"),
        ("matrix --sum=metres -o a.npy", 2, "pass -o"),
        ("matrix --no-through=z", 1, "no vertex with id z"),
        ("nearest --targets=a -o a.geojson", 2, "written as CSV"),
        ("route --source=a --target=b -o a.npy", 2, "written as CSV"),
        ("route --source=a --target=b -k0", 2, "must be from 1"),
        ("sssp --no-through=a --method=dijkstra", 2, "need --method auto"),
    ],
)
def test_errors(cli, streets, arguments, status, message):
    command, *flags = arguments.split()
    found, out, err = cli(command, streets, *flags)
    assert (found, out) == (status, "")
    assert message in err
