"""Links, attributes, directions and vertices, as files give them."""

import csv
import json
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import public

import relaxpq as rq


@pytest.fixture
def saved(tmp_path):
    def save(text, name="links.csv"):
        (tmp_path / name).write_text(text.replace("|", "\n") + "\n", encoding="utf-8")
        return tmp_path / name

    return save


def arcs(graph):
    """Link, source, target and weight of each."""
    tails = np.repeat(graph.ids, np.diff(graph.indptr))
    weights = np.ones(graph.num_edges) if graph.weights is None else graph.weights
    columns = graph.links, tails, graph.ids[graph.indices], weights
    return sorted(zip(*(column.tolist() for column in columns), strict=True))


LISTINGS = {
    "a.txt": ("", "{} {} {}"),
    "a.csv": ("source,target,weight|", "{},{},{}"),
    "a.gr": ("p sp 300 {0}|", "a {} {} {}"),
    "a.mtx": ("%%MatrixMarket matrix coordinate integer general|300 300 {0}|", "{} {} {}"),
    "a.tntp": ("<NUMBER OF NODES> 300|<NUMBER OF LINKS> {0}|", "{} {} 9 9 {} ;"),
    "a.net": ("*Vertices 300|*Arcs|", "{} {} {}"),
    "a.edgelist": ("", "{} {} {{'weight': {}}}"),
}


@pytest.mark.parametrize("directed", [None, False])
@pytest.mark.parametrize("name", LISTINGS)
def test_links_are_in_the_order_of_the_file(saved, name, directed):
    count = 500 if name == "a.net" else 12_000
    rows = np.random.default_rng(1).integers(1, 301, (count, 3)).tolist()
    head, line = LISTINGS[name]
    path = saved(head.format(count) + "|".join(line.format(*row) for row in rows), name)
    expected = [(link, *row) for link, row in enumerate(rows)]
    if directed is False:
        expected += [(link, b, a, w) for link, a, b, w in expected if a != b]
    graph = rq.read(path, directed=directed, threads=5)
    assert (graph.num_links, arcs(graph)) == (count, sorted(expected))


def test_a_sorted_file_keeps_no_links(saved):
    lines = [f"{at // 3} {at % 1000}" for at in range(150_000)]
    assert rq.read(saved("|".join(lines), "a.txt"))._links.codes is None
    assert rq.read(saved("|".join([*lines, "0 5"]), "a.txt")).links[3] == len(lines)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (
            "source,target,cost,reverse_cost|1,2,5,7|2,3,-1,4|3,4,-1,-1",
            {},
            [(0, 1, 2, 5), (0, 2, 1, 7), (1, 3, 2, 4)],
        ),
        (
            "source,target,cost,reverse_cost|1,2,5,7|2,3,-1,4",
            {"reverse_weight_column": False},
            [(0, 1, 2, 5), (1, 2, 3, -1)],
        ),
        (
            "from_node_id,to_node_id,directed,length|1,2,0,5|2,3,1,4",
            {},
            [(0, 1, 2, 5), (0, 2, 1, 5), (1, 2, 3, 4)],
        ),
        ("from,to,directed,length|1,2,0,5", {"direction_column": False}, [(0, 1, 2, 5)]),
        (
            "u;v;ab;ba;Dir|1;2;;1,5;-1|2;3;2,5;;1",
            {"weight_column": "ab", "reverse_weight_column": 3, "direction_column": "dir"},
            [(0, 2, 1, 1.5), (1, 2, 3, 2.5)],
        ),
        (
            "Source,Target,Type|1,2,Undirected|2,3,Directed",
            {},
            [(0, 1, 2, 1), (0, 2, 1, 1), (1, 2, 3, 1)],
        ),
        ("u,v,oneway|1,2,False|2,1,False", {}, [(0, 1, 2, 1), (1, 2, 1, 1)]),
        ("1 2 {'cost': 3, 'reverse_cost': 4}", {}, [(0, 1, 2, 3), (0, 2, 1, 4)]),
        (
            "%%MatrixMarket matrix coordinate integer skew-symmetric|2 2 1|2 1 3",
            {},
            [(0, 1, 2, -3), (0, 2, 1, 3)],
        ),
    ],
)
def test_directions(saved, text, options, expected):
    assert arcs(rq.read(saved(text), **options)) == expected


def test_two_way_rows_that_are_listed_once_warn(saved):
    with pytest.warns(UserWarning, match="direction_column='oneway'"):
        assert rq.read(saved("u,v,oneway|1,2,no|2,3,yes")).num_edges == 2


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("u,v,oneway|1,2,no||2,3,maybe", {"direction_column": "oneway"}, "line 4: column 'oneway'"),
        ("u,v,cost,reverse_cost|1,2,3,4|2,3,4,x", {}, "line 3: column 'reverse_cost'.*\"x\""),
        ("u,v,cost,reverse_cost|1,2,3,4|2,3,,4", {}, "line 3: column 'cost' has no value"),
        ("u,v,cost|1,2,3|2,3,x", {}, "line 3: .* in column 'cost'"),
        ("u,v|1,2", {"attributes": ["km"]}, "line 1: attributes: 'km' is no column"),
        ("u,v|1,2|2,9", {"vertices": {"id": [1, 2]}}, "line 3: the target 9 is not in"),
        *[(f"u,v,x|1,2,{cell}", {}, "weighted=False") for cell in ("4:30", "$4.50", "45%", "3 €")],
        ("1 2 {}|" * 900 + "1 3 {'minutes': 4}", {}, "pass weight_column"),
    ],
)
def test_errors_say_where(saved, text, options, message):
    with pytest.raises(rq.FormatError, match=f"links.csv, .*{message}"):
        rq.read(saved(text), **options)


@pytest.mark.parametrize(
    "options", [{"attributes": True}, {"direction_column": "dir"}, {"reverse_weight_column": 3}]
)
def test_an_option_that_cannot_be_honoured_is_refused(saved, options):
    with pytest.raises(ValueError, match=f"{next(iter(options))} does not apply"):
        rq.read(saved("p sp 2 1|a 1 2 3", "a.gr"), **options)


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_attributes_are_typed_by_the_whole_file(tmp_path, suffix):
    rng, count = np.random.default_rng(2), 9000
    table = pd.DataFrame({"u": rng.integers(0, 99, count), "v": rng.integers(0, 99, count)})
    table["lanes"], table["km"] = table.u * 2**33, rng.random(count)
    table.loc[count - 5, "km"] = np.nan
    table["name"] = rng.choice(['Rue "A", 1', "Zürich\nWest", "B"], count)
    table["late"] = [*map(str, range(count - 1)), "12b"]
    table["zip"] = "007"
    getattr(table, f"to_{suffix}")(path := tmp_path / f"a.{suffix}", index=False)
    graph = rq.read(path, weighted=False, attributes=True, threads=5)
    assert list(graph.attributes) == list(table)
    for name in table:
        np.testing.assert_array_equal(graph.attributes[name], table[name].to_numpy())
    assert not rq.read(path, weighted=False).attributes


@pytest.mark.parametrize("suffix", ["graphml", "gml", "gexf", "json"])
def test_exchange_formats_keep_attributes(tmp_path, suffix):
    peer, path = nx.Graph(), tmp_path / f"a.{suffix}"
    peer.add_edge("a", "b", weight=2.0, km=1.5, name="Quay")
    peer.add_edge("b", "c", weight=3.0, name="Hill")
    if suffix == "json":
        links = [{"source": a, "target": b, **data} for a, b, data in peer.edges(data=True)]
        path.write_text(json.dumps({"nodes": list(peer), "links": links}))
    else:
        getattr(nx, f"write_{suffix}")(peer, path)
    graph = rq.read(path, attributes=["km", "name"], vertices={"id": ["c", "b", "a", "d"]})
    assert arcs(graph) == [(0, "a", "b", 2), (0, "b", "a", 2), (1, "b", "c", 3), (1, "c", "b", 3)]
    assert graph.ids.tolist() == ["c", "b", "a", "d"]
    assert graph.attributes["name"].tolist() == ["Quay", "Hill"]
    np.testing.assert_array_equal(graph.attributes["km"], [1.5, np.nan])


def test_a_key_counts_wherever_it_first_comes(saved):
    path = saved("1 2 {}|" * 900 + "1 3 {'length': 4, 'name': 'Quay'}", "a.txt")
    with pytest.warns(UserWarning, match="900 edges have no 'length'"):
        graph = rq.read(path, attributes=True)
    assert graph.weights[-2:].tolist() == [1, 4]
    assert graph.attributes["name"][-2:].tolist() == [None, "Quay"]


@pytest.mark.parametrize(
    "text",
    [
        "name,node_id,x_coord,y_coord|B,2,1.5,2|C,7,3,4|A,1,5,6",
        "Crossings||ID;Lon;Lat|2;1,5;2|7;3;4|1;5;6",
        "Node\tX\tY\t;|2\t1.5\t2\t;|7\t3\t4\t;|1\t5\t6\t;",
        ",stop,x,y|0,2,1.5,2|1,7,3,4|2,1,5,6",
        "2|7|1",
        "id|2|7|1",
    ],
)
def test_a_file_of_vertices(saved, text):
    graph = rq.read(saved("1 2 5", "a.txt"), vertices=saved(text, "nodes.csv"))
    assert (graph.ids.tolist(), arcs(graph)) == ([2, 7, 1], [(0, 1, 2, 5)])
    if "5" in text:
        assert graph.coordinates.tolist() == [[1.5, 2], [3, 4], [5, 6]]


@pytest.mark.parametrize(
    ("text", "message"),
    [("id|1|2|1", "line 4: the id 1 comes again"), ("id,x,y|1,2,3|2,far,3", "line 3: column 'x'")],
)
def test_a_bad_file_of_vertices_is_named(saved, text, message):
    with pytest.raises(rq.FormatError, match=f"nodes.csv, {message}"):
        rq.read(saved("1 2"), vertices=saved(text, "nodes.csv"))


def test_gmns():
    links, nodes = public("formats/gmns/link.csv"), public("formats/gmns/node.csv")
    graph = rq.read(links, vertices=nodes, attributes=["link_id"])
    with open(links, newline="") as file:
        rows = list(csv.DictReader(file))
    assert (graph.num_links, graph.num_edges) == (27, 40)
    assert graph.attributes["link_id"].tolist() == [int(row["link_id"]) for row in rows]
    assert graph.coordinates.tolist() == pd.read_csv(nodes)[["x_coord", "y_coord"]].values.tolist()


def test_tntp_zones_and_attributes(saved):
    head = "<NUMBER OF NODES> 4|<FIRST THRU NODE> 3|<NUMBER OF LINKS> 2|"
    path = saved(f"{head}~ from to Length (ft) fft|4 1 7 2 ;|1 3 8 1 ;", "a.tntp")
    graph = rq.read(path, attributes=["length"])
    assert (graph.no_through.tolist(), graph.attributes["length"].tolist()) == ([0, 1], [7, 8])
    assert rq.read(path, vertices={"id": [4, 3, 1]}).no_through.tolist() == [2]


@pytest.mark.parametrize("suffix", ["json", "gml", "lgl", "sif", "tgf", "gexf", "paj"])
@pytest.mark.parametrize("text", ["1 2 5|2 3 4", "# roads|1 2 5|2 3 4", "u,v,cost|1,2,5|2,3,4"])
def test_an_edge_list_under_the_suffix_of_another_format(saved, suffix, text):
    assert arcs(rq.read(saved(text, f"a.{suffix}"))) == [(0, 1, 2, 5), (1, 2, 3, 4)]


def test_a_doubtful_suffix_names_the_way_out(saved):
    with pytest.raises(rq.FormatError, match='format="edges"'):
        rq.read(saved("[a] [b]|[b] [c]", "a.json"))


@pytest.mark.parametrize("suffix", ["csv", "gr", "mtx"])
def test_writing_keeps_links_or_says_so(saved, tmp_path, suffix):
    path, out = saved("u,v,cost,km|3,1,5,1|1,2,inf,2|2,3,4,3"), tmp_path / f"out.{suffix}"
    rq.write(rq.read(path), out)
    assert arcs(rq.read(out)) == [(0, 3, 1, 5), (1, 1, 2, np.inf), (2, 2, 3, 4)]
    with pytest.warns(UserWarning, match=r"two-way.*attributes \('km'\)"):
        rq.write(rq.read(path, directed=False, attributes=["km"]), out)
    with pytest.warns(UserWarning, match="order of the links or closed arcs"):
        rq.write(rq.read(path), tmp_path / "out.gra")


def test_the_command_line(saved, tmp_path):
    def run(*words):
        command = [sys.executable, "-m", "relaxpq", *map(str, words)]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    path = saved("u,v,cost,reverse_cost,name|1,2,5,7,A|2,3,-1,4,B|3,4,-1,-1,C")
    nodes, stored = saved("id|4|3|2|1", "nodes.csv"), tmp_path / "a.rpq"
    run("convert", path, stored, "--attributes", "name,cost", "--vertices", nodes)
    shown = run("info", stored, "--attributes", "name")
    assert "3: 1 two-way, 1 closed" in shown
    assert "'name' (text)\n" in shown
    assert "3: 0 two-way, 0 closed" in run("info", path, "--no-reverse-weight-column")


def test_a_command_with_no_use_for_weights_follows_reverse_costs(saved):
    from relaxpq._cli.graph_argument import open_graph

    path = saved("u,v,cost,reverse_cost|1,2,-1,4")
    assert arcs(open_graph(str(path), {}, needs_weights=False).graph) == [(0, 2, 1, 4)]
