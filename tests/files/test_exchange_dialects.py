"""What is particular to each exchange format, and what only looks like an edge list."""

import networkx as nx
import numpy as np
import pytest
from support import named_edges

import relaxpq as rq

WEIGHT = '<key id="w" for="edge" attr.name="weight" attr.type="int"/>'
NODES = '<node id="a"/><node id="b"/>'
GML_NODES = "node [ id 1 ] node [ id 2 ]"


def graphml(body, keys=WEIGHT, default="directed"):
    return (
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="urn:y">\n'
        f'{keys}\n<graph edgedefault="{default}">\n{body}\n</graph></graphml>'
    )


def gexf(edges, head=""):
    return f"<gexf><graph>{head}<nodes>{NODES}</nodes>\n<edges>{edges}</edges></graph></gexf>"


def edge(source, target, weight, more=""):
    return f'<edge source="{source}" target="{target}" {more}><data key="w">{weight}</data></edge>'


def arcs(graph):
    return " ".join(f"{tail}>{head}:{weight}" for tail, head, weight in named_edges(graph))


READ = {
    "nested.graphml": (
        graphml(
            f'<node id="g"><graph edgedefault="undirected">{NODES}{edge("a", "b", 1)}</graph>'
            f"</node>{edge('g', 'a', 2)}"
        ),
        "g>a:2 a>b:1 b>a:1",
    ),
    "in-an-edge.graphml": (
        graphml(
            f'<edge source="a" target="b"><graph>{edge("b", "c", 1)}</graph>'
            '<data key="w">2</data></edge>'
        ),
        "a>b:2 b>c:1",
    ),
    "shared-ids.graphml": (
        graphml(NODES + edge("a", "b", 1, 'id="e"') + edge("a", "b", 2, 'id="e"')),
        "a>b:1 a>b:2",
    ),
    "shared-keys.graphml": (
        graphml(
            NODES + 2 * '<edge source="a" target="b"><data key="k">0</data></edge>',
            '<key id="k" for="edge" attr.name="key"/><key id="k" for="node" attr.name="weight"/>',
        ),
        "a>b:1 a>b:1",
    ),
    "odd-keys.graphml": (
        graphml(
            NODES + edge("a", "b", "\n 4 "),
            WEIGHT + '<key id="v" attr.name="v" attr.type="vector_float"/><key id="n" for="edge"/>',
        ),
        "a>b:4",
    ),
    "both-kinds.graphml": (
        graphml(edge("a", "b", 1, 'directed="true"') + edge("b", "c", 2), default="undirected"),
        "a>b:1 b>c:2 c>b:2",
    ),
    "defaults.graphml": (
        graphml(
            edge("a", "b", 1) + '<edge source="b" target="a"/>',
            '<key id="w" attr.name="cost" attr.type="double"><default> 7 </default></key>'
            '<key id="n" for="node" attr.name="weight"><default>3</default></key>',
        ),
        "a>b:1.0 b>a:7.0",
    ),
    "boolean.graphml": (
        graphml(edge("a", "b", 0), '<key id="w" attr.name="open" attr.type="boolean"/>'),
        "a>b:1",
    ),
    "foreign.graphml": (
        graphml(
            '<node id="a"><port name="p"/><data key="d"><node id="x"/><graph/></data></node>'
            '<y:edge source="x" target="a"/>' + edge("a", "a", 1 << 62, 'sourceport="p"')
        ),
        f"a>a:{1 << 62}",
    ),
    "doctype.graphml": (
        '<!DOCTYPE graphml SYSTEM "absent.dtd">' + graphml(edge("a&amp;", "&#98;", 1)),
        "a&>b:1",
    ),
    "attribute.gexf": (
        gexf(
            '<edge source="a" target="b"><attvalues><attvalue for="0" value="4"/></attvalues>'
            '</edge><edge source="a" target="a"/>',
            '<attributes class="edge"><attribute id="0" title="Length"><default>2</default>'
            '</attribute></attributes><attributes class="node"><attribute id="0"/></attributes>',
        ),
        "a>b:4 a>a:2 b>a:4",
    ),
    "same-labels.gml": (
        'graph[node[id 1 label "x"]node[id 2 label "x"]edge[source 2 target 1 weight +INF]]',
        "1>2:inf 2>1:inf",
    ),
    "positions.json": (
        '{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]}',
        "a>b:1 b>a:1",
    ),
    "old.json": (
        '{"directed": true, "nodes": [{"id": "a"}, {"id": "b"}],'
        '"edges": [{"source": 1, "target": 0, "cost": 3}]}',
        "b>a:3",
    ),
    "matrix.net": ("*Vertices 2\n*Matrix\n0 2.5\n-1 0\n", "1>2:2.5 2>1:-1.0"),
    "two-mode.net": ("*vertices 3 1\n*matrix\n0 4\n", "1>3:4 3>1:4"),
    "mixed.net": (
        "*Vertices 3\n*Arcs\n1 2 w 7\n2: 2 3 5\n*Edgeslist\n3 1\n",
        "1>2:1 1>3:1 2>3:5 3>1:1",
    ),
    "spaces.sif": ("a pp b  c\nd\n", "a>b:1 a>c:1"),
    "tabs.sif": ("a 1\tbinds to\tb 2\t\nc d\n", "a 1>b 2:1"),
    "like-dimacs.sif": ("a to 2\na to x\n", "a>2:1 a>x:1"),
    "numbers.lgl": ("# 7\n3 2\n", "3>7:2 7>3:2"),
    "labels.tgf": ("1 New York\n2 Rome\n#\n1 2 by air\n", "New York>Rome:1"),
}


@pytest.mark.parametrize("name", READ)
def test_read(name, saved):
    text, expected = READ[name]
    assert arcs(rq.read(saved(text, name))) == expected


def test_yed(saved):
    shape = '<data key="g"><y:ShapeNode><y:Geometry x="{}" y="2"/></y:ShapeNode></data>'
    path = saved(
        graphml(
            f'<node id="a">{shape.format(1)}</node><node id="b">{shape.format(3)}</node>'
            '<edge source="a" target="b"><data key="e"><y:PolyLineEdge><y:EdgeLabel>12'
            "<y:LabelModel/>\n</y:EdgeLabel></y:PolyLineEdge></data></edge>",
            '<key id="g" for="node" yfiles.type="nodegraphics"/>'
            '<key id="e" for="edge" yfiles.type="edgegraphics"/>',
        )
    )
    assert (arcs(rq.read(path)), arcs(rq.read(path, weight_column="label"))) == ("a>b:1", "a>b:12")
    assert rq.read(path).coordinates.tolist() == [[1, 2], [3, 2]]


@pytest.mark.parametrize(
    "text", [gexf('<edge source="a" target="b" end="3"/>'), "*Vertices 2\n*Edges\n1 2 [1-3, 7]\n"]
)
def test_times_are_ignored_with_a_warning(text, saved):
    with pytest.warns(UserWarning, match="times are ignored"):
        assert rq.read(saved(text)).num_edges == 2


DEEP = 100_000
LINKS = '{{"nodes": [1, 2], "links": [{}]}}'
REFUSED = [
    (graphml("</graph><graph>"), "line 4: .*second top-level graph"),
    (graphml('<hyperedge><endpoint node="a"/></hyperedge>'), "line 4: .*hyperedges"),
    (graphml('<node id="a"><locator/></node>'), "locator"),
    (graphml('<node id="a"><graph><node id="a"/></graph></node>'), "two nested graphs"),
    (graphml('<edge source="a"/>'), "line 4: <edge> has no target"),
    (graphml(edge("a", "b", 1, 'directed="maybe"')), "line 4: directed must be"),
    (graphml(edge("a", "b", 1) + '\n<edge source="b" target="a"/>'), "line 5: .*has no weight"),
    (graphml(edge("a", "b", '1</data><data key="w">2')), "several values"),
    (graphml(edge("a", "b", 1), '<key id="w"/>'), "pass weight_column.*'w'"),
    (graphml(edge("a", "b", "1,5") + edge("a", "b", ""), '<key id="w"/>'), "pass weight_column"),
    (graphml("<a>" * DEEP), "200 levels"),
    ('<!DOCTYPE graphml [<!ENTITY e "a">]>' + graphml('<node id="&e;"/>'), "not expanded"),
    ('<!DOCTYPE graphml SYSTEM "absent.dtd">' + graphml('<node id="&e;"/>'), "not expanded"),
    ('<!DOCTYPE graphml [<!ATTLIST edge directed CDATA "0">]>' + graphml(""), "not expanded"),
    ('<?xml version="1.0" encoding="hex"?><graphml/>', "unknown encoding"),
    ('<?xml version="1.0"?><svg/>', "'svg' document"),
    ("<graphml/>", "no <graph>"),
    (gexf('<edge source="a" target="c"/>'), "line 2: .*'c', which the file does not declare"),
    (gexf("", "<nodes>" + NODES + "</nodes>"), "two nodes have the id 'a'"),
    ("graph [ ]\ngraph [ ]", "line 2: .*more than one graph"),
    (f"graph [ {GML_NODES}\nedge [ source 1 target 2 ]", "cut short"),
    (f"graph [ {GML_NODES}\nedge [ source 1 ] ]", "line 2: the edge must have one target"),
    (f"graph [ {GML_NODES} edge [ source 1 target 2 weight [ a 1 ] ] ]", "several values"),
    ('graph [\nlabel "a ]', "line 2: .*closing quote"),
    ("graph [ " + "a [ " * DEEP, "200 levels"),
    ('{"nodes": ' + "[" * DEEP, "200 levels"),
    ('{"nodes": [],\n"links": [}', "line 2: the JSON is damaged"),
    ('{"nodes": [], "adjacency": []}', "adjacency JSON"),
    ('{"nodes": [], "links": [], "links": []}', "twice"),
    (LINKS.format('{"source": 0, "target": 1}'), "does not declare"),
    (LINKS.format('{"source": 1, "target": 2, "data": {"weight": 3}}'), "'data.weight'"),
    ("*Vertices 99999999999\n", "line 1: .*limit"),
    ("*Vertices 2000000000\n*Arcs\n1 2\n", "line 1: .*limit"),
    ("*Vertices 100000\n*Matrix\n1\n", "line 2: .*found 1 cells"),
    ("*Vertices 2\n*Arcs\n0 1\n", "line 3: expected a vertex from 1 to 2"),
    ("*Vertices 1\n*Network b\n*Vertices 1\n", "line 2: .*second network"),
    ("*Edges\n1 2\n", r"expected \*Vertices"),
    ("DL n=3\nformat = edgelist1\ndata:\n1 2\n", "UCINET"),
    ("dl\nN=2\nDATA:\n0 1\n1 0\n", "UCINET"),
    ("a b c\nb c\nc\n", "read_adjlist"),
    ("a 1\nb {}\nb 0\n", "read_multiline_adjlist"),
    ("# a\nb 1\n# b\nc 2\n", 'format="lgl"'),
    ("# 0\n1 5\n2 3\n# 3\n4 1\n", 'format="lgl"'),
    ("1 Thun\n2 Spiez\n#\n1 2\n", 'format="tgf"'),
    ("".join(f"{at} n{at}\n" for at in range(9000)) + "#\n1 2\n", 'format="tgf"'),
    ("a pp b\nb pd c\n", 'format="sif"'),
]


@pytest.mark.parametrize(("text", "message"), REFUSED, ids=[message for _, message in REFUSED])
def test_refused(text, message, saved):
    with pytest.raises(rq.FormatError, match=message):
        rq.read(saved(text))


@pytest.mark.parametrize("kind", ["adjlist", "multiline_adjlist"])
@pytest.mark.parametrize("name", ["graph.txt", "graph.adjlist", "graph.csv.gz"])
def test_adjacency_lists_are_refused_with_the_right_reader(kind, name, tmp_path):
    weighted = nx.Graph([("a", "b", {"weight": 2})])
    for network in nx.cycle_graph(3, nx.DiGraph), nx.star_graph(3), nx.empty_graph(2), weighted:
        getattr(nx, f"write_{kind}")(network, tmp_path / name)
        with pytest.raises(rq.FormatError, match=f"networkx.read_{kind},"):
            rq.read(tmp_path / name)


def test_edge_lists_are_not_taken_for_anything_else(saved):
    rng = np.random.default_rng(0)
    tops = ["", "# edges\n", "#\n# a graph\n#\n", "# 2019\n", "% graph [\n"]
    for trial in range(300):
        names = ["dl", "graph", "pp", "n", "node"] if trial % 2 else range(5)
        edges = [(names[a], names[b], w + 1) for a, b, w in rng.integers(5, size=(9, 3)).tolist()]
        lines = ["{} {} {}\n".format(*edge) for edge in edges]
        lines.insert(rng.integers(1, 9), rng.choice(["", "# more\n", "\n"]))
        path = saved(rng.choice(tops) + "".join(lines), rng.choice(["a.txt", "a.net", "a.dl"]))
        assert sorted(named_edges(rq.read(path))) == sorted(edges)


@pytest.mark.parametrize(
    "text", ["# 1\n1 2\n# 2\n2 3\n", "1 2\n2 1\n#\n1 2\n", "# a\n1 2\n# b\n2 3\n"]
)
def test_comments_between_edges_stay_comments(text, saved):
    assert rq.read(saved(text)).num_edges == sum("#" not in line for line in text.splitlines())


def test_a_lookalike_is_read_as_the_caller_says(saved):
    path = saved("1 pp 2\n2 pp 3\n")
    assert arcs(rq.read(path, format="sif")) == "1>2:1 2>3:1"
    assert arcs(rq.read(path, format="edges")) == "1>pp:2 2>pp:3"
    assert arcs(rq.read(path, source_column=0, target_column=2, weighted=False)) == "1>2:1 2>3:1"


@pytest.mark.parametrize("value", ["00:04:00", "1 250,25"])
def test_a_quantity_as_text_never_leads_to_hop_counts(saved, value):
    edge = f'<edge source="a" target="b"><data key="w">{value}</data></edge>'
    keys = '<key id="w" for="edge" attr.name="time" attr.type="string"/>'
    with pytest.raises(rq.FormatError, match="the weight may be 0 'time'"):
        rq.read(saved(graphml(NODES + edge, keys)))
