"""What all exchange formats share: other writers, options, ways of saving, and damage."""

import contextlib
import gzip
import json
import lzma
import sys
import warnings
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from support import ROOT, named_edges, public

import relaxpq as rq

LAKES = {p.suffix[1:]: p for p in sorted((ROOT / "tests" / "fixtures" / "exchange").iterdir())}
TOLD_BY_SUFFIX = ("sif", "lgl", "tgf")
THERE, BACK, ON = ("Thun", "Spiez", 9.5), ("Spiez", "Thun", 9.5), ("Spiez", "Därligen", 1)
HOPS = [(tail, head, 1) for tail, head, _ in (THERE, BACK, ON)]
ARCS = dict.fromkeys(LAKES, (THERE, BACK, ON)) | {
    "sif": HOPS,
    "lgl": [THERE, BACK, ON, ("Därligen", "Spiez", 1)],
}
WORDS = [
    "a",
    "007",
    "1.0",
    "-",
    "é",
    "焹",
    "😀",
    "a&b",
    "&amp;",
    "<x>",
    "[",
    "]",
    "%",
    "*Arcs",
    "a,b",
]
NAMES = [*WORDS, "#", "# c", "two words", " edge ", "it's", 'say "hi"', "a\xa0b", "graph [", "{}"]
each_lake = pytest.mark.parametrize("name", LAKES)


def random_network(seed, names):
    """Loops, parallel edges and isolated vertices, with one of three kinds of weight."""
    rng = np.random.default_rng(seed)
    network = nx.MultiDiGraph() if seed % 2 else nx.MultiGraph()
    nodes = [names[at] for at in rng.permutation(len(names))[: rng.integers(3, len(names))]]
    network.add_nodes_from(nodes)
    for tail, head in rng.integers(len(nodes), size=(rng.integers(1, 25), 2)):
        weights = [int(rng.integers(-9, 99)), int(rng.integers(1 << 40)), rng.integers(999) / 8]
        weight = weights[seed % 3]
        network.add_edge(
            nodes[tail], nodes[head], weight=float(weight) if seed % 3 == 2 else weight
        )
    return network


def assert_same(graph, network):
    assert Counter(graph.ids.tolist()) == Counter(list(network))
    arcs = network.to_directed().edges(data="weight", default=1)
    assert Counter(named_edges(graph)) == Counter(list(arcs))


@pytest.mark.parametrize(
    ("written", "label"),
    [
        (r'"say \"hi\""', 'say "hi"'),
        (r'"a\" b"', 'a" b'),
        (r'"a\\b"', r"a\b"),
        (r'"say "hi""', 'say "hi"'),
        (r'"\\host\share"', r"\\host\share"),
        (r'"C:\"', "C:\\"),
    ],
)
def test_pajeks_labels_with_and_without_escapes(written, label, tmp_path):
    (path := tmp_path / "a.net").write_text(
        f"*Vertices 2\n1 {written} 1 2\n2 b 3 4\n*Arcs\n1 2 5\n"
    )
    graph = rq.read(path)
    assert (graph.ids.tolist(), graph.coordinates.tolist()) == ([label, "b"], [[1, 2], [3, 4]])


def write_json(network, path):
    path.write_text(json.dumps(nx.node_link_data(network)))


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize(
    ("write", "names"),
    [
        (nx.write_graphml_xml, [*NAMES, "a\nb", ""]),
        (nx.write_gexf, [*NAMES, "a\nb"]),
        (nx.write_gml, [*NAMES, "a\nb", "\x85\x01"]),
        (nx.write_pajek, NAMES),
        (write_json, [*NAMES, "a\nb", 1, "1", 2.5, (0, 1), (0, (1, "a"))]),
    ],
    ids=["graphml", "gexf", "gml", "pajek", "json"],
)
def test_what_networkx_writes(write, names, tmp_path):
    for seed in range(36):
        network = random_network(seed, names if seed < 30 else range(5, 30))
        write(network, tmp_path / "graph")
        graph = rq.read(tmp_path / "graph")
        assert_same(graph, network)
        assert graph.ids.tolist() == list(network)
        assert graph.coordinates is None


@pytest.mark.parametrize("name", ["graphml", "gml", "pajek", "lgl"])
def test_what_igraph_writes(name, tmp_path):
    igraph = pytest.importorskip("igraph")
    names = {"lgl": [*filter(str.isascii, WORDS)], "gml": [n for n in NAMES if n != "&amp;"]}.get(
        name, NAMES
    )
    for seed in range(0, 36, 2 if name == "lgl" else 1):
        network = random_network(seed, names)
        other = igraph.Graph.from_networkx(network, vertex_attr_hashable="name")
        del other.es["_nx_multiedge_key"]
        other.write(str(tmp_path / f"graph.{name}"), name)
        if name == "graphml":
            network = nx.relabel_nodes(network, {v: f"n{at}" for at, v in enumerate(network)})
        assert_same(rq.read(tmp_path / f"graph.{name}"), network)


@pytest.mark.parametrize(
    ("name", "reader", "ids", "weight"),
    [
        ("celegansneural.gml", "Read_GML", "label", "value"),
        ("weighted.gml", "Read_GML", "id", "weight"),
        ("links.net", "Read_Pajek", "name", "weight"),
        ("pajek_arcslist.net", "Read_Pajek", "name", None),
        ("utf8_with_bom.net", "Read_Pajek", "name", "weight"),
        ("igraph_read_graph_lgl-1.lgl", "Read_Lgl", "name", None),
        ("test.graphml", "Read_GraphML", "id", None),
    ],
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_public_files_against_igraph(name, reader, ids, weight):
    path = public(f"formats/exchange/{name}")
    options = {"directed": False} if reader == "Read_Lgl" else {}
    other = getattr(pytest.importorskip("igraph").Graph, reader)(str(path), **options)
    names = [int(v) if isinstance(v, float) or v.isdecimal() else v for v in other.vs[ids]]
    network = nx.MultiDiGraph() if other.is_directed() else nx.MultiGraph()
    network.add_nodes_from(names)
    for edge in other.es:
        network.add_edge(
            names[edge.source], names[edge.target], weight=edge[weight] if weight else 1
        )
    assert_same(rq.read(path, weight_column=weight, weighted=bool(weight)), network)


def test_public_files_against_networkx():
    path = public("formats/exchange/LesMiserables.gexf")
    assert_same(rq.read(path), nx.read_gexf(path))
    assert rq.read(path).coordinates[0].tolist() == [132.3315, -245.4011]
    path = public("road/piedmont.graphml")
    network = nx.read_graphml(path, node_type=int)
    for *_, data in network.edges(data=True):
        data["weight"] = float(data["length"])
    assert_same(rq.read(path), network)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("edgelist1.dl", "UCINET"),
        ("celegansneural.gml", "pass weight_column.*'value'"),
        ("test.graphml", "'n3' to 'n2' has no weight"),
        ("igraph_read_graph_lgl-1.lgl", "line 2: .*'foo' to 'bar' has no weight"),
    ],
)
def test_public_files_that_are_refused_or_need_an_option(name, message):
    with pytest.raises(rq.FormatError, match=message):
        rq.read(public(f"formats/exchange/{name}"))


@each_lake
def test_however_it_is_saved(name, saved, monkeypatch):
    monkeypatch.setitem(sys.modules, "networkx", None)
    text = LAKES[name].read_text(encoding="utf-8")
    suffix = f".{name}" if name in TOLD_BY_SUFFIX else ".txt"
    for content in [
        *(text.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        *(text.replace("\n", end).encode() for end in ("\r\n", "\r", " \n\n")),
        text.replace("UTF-8", "macintosh").encode("macintosh" if "UTF-8" in text else "utf-8"),
        f"\n {text.rstrip()}".encode(),
        gzip.compress(text.encode()),
        lzma.compress(text.encode("utf-32")),
    ]:
        assert named_edges(rq.read(saved(content, f"lake{suffix}"))) == list(ARCS[name])
    graph = rq.read(saved(text.encode("cp437"), "lake"), format=name, encoding="cp437")
    assert graph.ids.tolist() == ["Thun", "Spiez", "Därligen"]
    if name not in TOLD_BY_SUFFIX:
        assert graph.coordinates.tolist() == [[1, 2], [3, 4], [5, 6]]
    with pytest.warns(UserWarning, match="pass encoding"):
        rq.read(saved(text.replace("ä", "a").replace("Thun", "Тун").encode("cp1251")), format=name)
    with pytest.raises(rq.FormatError, match="cut short"):
        rq.read(saved(gzip.compress(text.encode())[:-9]), format=name)


@each_lake
def test_pieces_may_end_on_any_byte(name, monkeypatch):
    def read_piece(file):
        file._fill()
        piece, file._at = file._buffer[:1], 1
        return piece

    monkeypatch.setattr("relaxpq._files.streams.text.TextFile.read_piece", read_piece)
    assert named_edges(rq.read(LAKES[name], format=name)) == list(ARCS[name])


@each_lake
def test_options(name, cli):
    path, lists_both = LAKES[name], name in ("sif", "tgf")
    assert named_edges(rq.read(path, weighted=False))[:3] == HOPS
    assert rq.read(path, directed=True).num_edges == 2 + lists_both
    assert rq.read(path, directed=False).num_edges == 4 + 2 * lists_both
    assert name in cli("info", path)[1]
    for option, value in {"source_column": 0, "num_vertices": 3, "delimiter": ","}.items():
        with pytest.raises(ValueError, match=f"{option} does not apply"):
            rq.read(path, **{option: value})
    with pytest.raises(rq.FormatError, match="weight_column 'lenght'"):
        rq.read(path, weight_column="lenght")
    if name == "sif":
        with pytest.raises(rq.FormatError, match="weighted is True"):
            rq.read(path, weighted=True)
    else:
        assert named_edges(rq.read(path, weight_column="weight")) == list(ARCS[name])


@pytest.mark.parametrize("name", [name for name in LAKES if name != "sif"])
@pytest.mark.parametrize(
    "weight",
    ["NaN", "-Infinity", "true", "1e999", "1_0", "9,5", "9" * 5000],
    ids=lambda weight: weight[:9],
)
def test_a_bad_weight_is_refused(name, weight, saved):
    text = LAKES[name].read_text(encoding="utf-8")
    if name == "pajek" and weight == "true":
        text = text.replace(' c Blue l "by boat"', "")
    with pytest.raises(rq.FormatError, match=r"weighted=False|JSON"):
        rq.read(saved(text.replace("9.5", weight)), format=name)


@each_lake
def test_mangled_files_give_a_graph_or_a_format_error(name, saved):
    whole, rng, graphs = LAKES[name].read_bytes(), np.random.default_rng(0), 0
    for _ in range(300):
        content = bytearray(whole)
        for at, start in rng.integers(0, len(whole), (rng.integers(1, 3), 2)):
            noise = bytes(rng.choice(list(b'\n\t "#*&<>[]{}:-.09e\xff\0'), 1).tolist())
            copy = whole[start : start + rng.integers(60)]
            content[at : at + rng.choice([0, 1, 9, 99])] = [noise, copy, b""][rng.integers(3)]
        with contextlib.suppress(rq.FormatError), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            graph = rq.read(saved(bytes(content), f"lake.{name}"))
            assert len(set(graph.ids.tolist())) == graph.num_vertices
            graphs += 1
    assert graphs
