"""Tables that could be read in two ways give the right graph, or ask."""

import ast
import random
import re

import networkx as nx
import pandas as pd
import pytest
from support import named_edges

import relaxpq as rq

BY_POSITION = {"source_column": 0, "target_column": 1, "weight_column": 2}
MATRIX = [("a", "b", 4), ("b", "a", 5)]
TNTP = "<NUMBER OF NODES> 3\n<NUMBER OF LINKS> 2\n<END OF METADATA>\n"


@pytest.mark.parametrize(
    ("text", "options", "edges"),
    [
        (
            "A,B,4,bus,\nB,C,5,bus,slow\nC,D,1,bus,x\n",
            BY_POSITION,
            [("A", "B", 4), ("B", "C", 5), ("C", "D", 1)],
        ),
        (
            "A,B,4,bus,\n\n1,2,5,bus,\n2,3,1,bus,x\n",
            BY_POSITION,
            [("A", "B", 4), ("1", "2", 5), ("2", "3", 1)],
        ),
        (
            "1\t2\t\t4\tx\n2\t3\t\t5\tx\n",
            {**BY_POSITION, "weight_column": 3},
            [(1, 2, 4), (2, 3, 5)],
        ),
        ("1\t\t2\n2\t\t3\n", {}, [(1, 2, 1), (2, 3, 1)]),
        ("(0, 0)|(0, 1)|3\n", {}, [("(0, 0)", "(0, 1)", 3)]),
        ("(0,0) (0,1)\n", {}, [("(0,0)", "(0,1)", 1)]),
        ("Troy, Ohio;Rome, Iowa;3\n", {}, [("Troy, Ohio", "Rome, Iowa", 3)]),
        ("Roads\nOld Bern,Thun\n", {}, [("Old Bern", "Thun", 1)]),
        ('#a,"b, c"\n"b, c",#a\n', {}, [("#a", "b, c", 1), ("b, c", "#a", 1)]),
        ("from\tto\tnote\n1\t2\t\n", {}, [(1, 2, 1)]),
        ("Gate 1,Gate 2\nGate 2,Hall 3\n", {}, [("Gate 1", "Gate 2", 1), ("Gate 2", "Hall 3", 1)]),
        ("User 1\tItem 2\n" * 2, {}, [("User 1", "Item 2", 1)] * 2),
        ("Troy, Ohio\tRome\n", {}, [("Troy, Ohio", "Rome", 1)]),
        ("a|x\tb\n" * 10, {}, [("a|x", "b", 1)] * 10),
        ("a,5\tb,7\nb,7\tc,8\n", {}, [("a,5", "b,7", 1), ("b,7", "c,8", 1)]),
        ("a|x,b|y,3\n", {}, [("a|x", "b|y", 3)]),
        ("Bern,St. Gallen,3\n", {}, [("Bern", "St. Gallen", 3)]),
        ("source target\n0,0 0,1\n0,1 1,1\n", {}, [("0,0", "0,1", 1), ("0,1", "1,1", 1)]),
        ("0,0 0,1\n", {"delimiter": " "}, [("0,0", "0,1", 1)]),
        ("a b:c,d:2\n", {"delimiter": ":"}, [("a b", "c,d", 2)]),
        (",a,b\na,0,4\nb,5,0\n", {}, MATRIX),
        ("Fares\n\nfrom/to;a;b\nb;5,0;\na;inf;4\n", {}, MATRIX),
        ('"a" "b"\n"a" 0 4\n"b" 5 0\n', {}, MATRIX),
        (",0,1\n0,0,4\n1,5,0\n", {}, [(0, 1, 4), (1, 0, 5)]),
        (",0,1\n0,3,4\n1,4,5\n", {"source_column": 1, "target_column": 2}, [(3, 4, 1), (4, 5, 1)]),
        ("1 2 {'weight': 4}\n", {}, [(1, 2, 4)]),
        ("1 2 {'weight': 4}\n", {"weighted": False}, [(1, 2, 1)]),
        ("1,2,{'km': np.float64(4.5), 'n': 1}\n", {"weight_column": "km"}, [(1, 2, 4.5)]),
        ("a b {'x': {'weight': 9}, 'y': \"'weight': 8, #\", 'weight': 4}\n", {}, [("a", "b", 4)]),
        ("% asym dynamic\n1 2 +1 50\n", {}, [(1, 2, 1)]),
        ("% asym signed\n1 2 +1\n1 2 -1\n", {}, [(1, 2, 1), (1, 2, -1)]),
        ("%made by hand\na b 2\n", {}, [("a", "b", 2)]),
        (
            TNTP
            + "~ Term node Init node Free Flow Time (min) Capacity Length ;\n"
            + "2 1 4 900 7 ;\n3 2 5 900 7 ;\n",
            {},
            [(1, 2, 4), (2, 3, 5)],
        ),
        (
            TNTP
            + "~ init_node term_node length free_flow_time capacity\n"
            + "1 20 7 4 900\n20 300 7 5 900\n",
            {},
            [(1, 20, 4), (20, 300, 5)],
        ),
        ("2 1 010 0\n7 2\n8 1\n", {"format": "metis"}, [(1, 2, 1), (2, 1, 1)]),
    ],
)
def test_the_right_graph(saved, text, options, edges):
    assert named_edges(rq.read(saved(text), **options)) == edges


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,0 0,1\n", "pass delimiter=' '"),
        ("0,0,0 0,0,1\n", "pass delimiter=' '"),
        ("Oslo,Rome\tKent\n", "pass delimiter=','"),
        ("Rome\t6;Troy\nBern\t4;Troy\n", "pass delimiter=';'"),
        ("1 2 {'t': datetime.timedelta(seconds=4)}\n", "weight_column.*'t'"),
        ("1 2 {'t': '00:04:00'}\n", "weight_column.*'t'"),
        ("1 2 {'km': inf}\n", "weight_column.*'km'"),
        ("a,b;c\n", "pass delimiter=';'"),
        ("(0, 0),(0, 1)\n", "names seem to hold the delimiter"),
        ("(0, 0) (0, 1) {}\n", "two names before the dict"),
        ("A,B,4\nB,C,5,x\nC,D,1,x\n", "source_column"),
        (",x,y\na,0,4\nb,5,0\n", "same names"),
        (",a,b,c\na,0,4,1\nb,5,0,1\n", "no row for 'c'"),
        (",a,b\na,0,4\nb,far,0\n", "line 3: .*far"),
        (",0,1\n0,3,4\n1,4,5\n", "source_column=1, target_column=2"),
        ("1 2 {'km': 4}\n", "weight_column.*'km'"),
        ("1 2 {'weight': 2 + 2}\n", "expected a weight"),
        ("1 2 {'weight': 4\n", "expected a dict"),
        ("from,to,time\n1,2,00:04:00\n", "weight_column"),
        ("% asym dynamic\n1 2 +1\n1 2 -1\n", "dynamic KONECT"),
        ("% sym unweighted\n1 2 1 5\n1 2 -1 6\n", "dynamic KONECT"),
        ("1 2 +1\n1 2 -1\n", "dynamic KONECT"),
        ("1\t2\t1.250\n" + "1\t2\t3\n" * 500 + "1\t2\t1.250,5\n", "line 1: .*thousands"),
        (
            TNTP + "~ init_node term_node capacity length toll\n1 2 3 4 5\n2 3 3 4 5\n",
            "weight_column",
        ),
        (TNTP + "1 2 3 4 5\n7 8 3 4 5\n", "4 nodes"),
    ],
    ids=lambda value: value[:25],
)
def test_doubt_is_told(saved, text, message):
    with pytest.raises(rq.FormatError, match=message):
        rq.read(saved(text))


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize(
    "weights",
    [
        {"1,250.25": 1250.25, "1,250": 1250, "1.250": 1.25, "12,34,567": 1234567},
        {"1.250,25": 1250.25, "1.250": 1250, "1,250": 1.25, "-1.234.567": -1234567},
        {"1 250,25": 1250.25, "1\u202f250": 1250, "0,5": 0.5},
        {"1'250.25": 1250.25},
        {"00:04:00": 240, "2 days, 1:00:00.25": 176400.25},
    ],
)
def test_weights_as_spreadsheets_save_them(saved, delimiter, weights):
    cells = [f'"{text}"' if delimiter in text else text for text in weights]
    text = "".join(f"1{delimiter}2{delimiter}{cell}\n" for cell in cells)
    assert rq.read(saved(text)).weights.tolist() == list(weights.values())


@pytest.mark.parametrize("mark", "#%")
@pytest.mark.parametrize("above", [0, 2, 1000])
def test_a_marked_line_means_the_same_anywhere(saved, mark, above):
    def file(line, edge="x,y\n", last="y,x\n"):
        return saved(edge * above + line + edge * 3 + last)

    for path in (lambda: file(f"{mark}A,B\n"), lambda: file(f"{mark}A,B\n", "1,2\n")):
        with pytest.raises(rq.FormatError, match="comment or an edge") as caught:
            rq.read(path())
        assert caught.value.line == above + 1
    assert rq.read(file(f"{mark} A,B\n")).num_edges == above + 4
    assert rq.read(file(f'"{mark}A",B\n', last="B,x\n")).num_edges == above + 5
    assert rq.read(file(f"{mark}A,B\n", last=f"y,{mark}A\n")).num_edges == above + 5
    assert rq.read(file(f"{mark}3,4\n", "1,2\n", "2,1\n")).num_edges == above + 4


def test_as_networkx_and_pandas_write(tmp_path):
    theirs, path = nx.gnm_random_graph(150, 900, seed=1, directed=True), tmp_path / "graph.txt"
    for at, (_, _, data) in enumerate(theirs.edges(data=True)):
        data.update(name='it\'s, {a} "b"', weight=at + 0.5)
    expected = sorted(theirs.edges(data="weight"))
    for delimiter in " ,\t":
        nx.write_edgelist(theirs, path, delimiter=delimiter)
        assert sorted(named_edges(rq.read(path))) == expected
    nx.to_pandas_adjacency(theirs).to_csv(path)
    assert sorted(named_edges(rq.read(path))) == expected
    pd.DataFrame(expected).to_csv(path)
    read = rq.read(path, source_column=1, target_column=2, weight_column=3)
    assert sorted(named_edges(read)) == expected


def test_a_weight_that_only_late_dicts_have(saved):
    assert rq.read(saved("1 2 {}\n" * 500)).weights is None
    with pytest.warns(UserWarning, match="500 edges have no 'weight'"):
        assert rq.read(saved("1 2 {}\n" * 500 + "2 3 {'weight': 4}\n")).weights[-1] == 4


def test_tntp_keeps_isolated_nodes(saved):
    graph = rq.read(saved(TNTP + "3 1 9 9 4\n1 3 9 9 5\n"))
    assert (graph.ids.tolist(), named_edges(graph)) == ([1, 2, 3], [(1, 3, 5), (3, 1, 4)])


def test_the_delimiter_option(saved, cli):
    path = saved("0,0 0,1\n")
    assert "--delimiter ' '" in cli("info", path)[2]
    assert "2 vertices, 1 arcs" in cli("info", path, "--delimiter", " ")[1]
    for bad in ("", ",,", '"', "\n", "é"):
        with pytest.raises(ValueError, match="delimiter must"):
            rq.read(path, delimiter=bad)
    with pytest.raises(ValueError, match="does not apply"):
        rq.read(saved("p sp 1 0\n"), delimiter=",")


NAMES = ["{n}", "{w}", "{w} {v}", "{w}, {v}", "{n},{m}", "({n}, {m})", "{w};{v}", "{w}|{n}", "#{w}"]
NAMES += ["%{w}", "{w} #{n}", '{w} "{v}"', '{n}"', "{w}\t{v}", "# {w}", "{w}'s", "{w},{v}"]
WORDS = ["Troy", "Rome", "Bern", "Oslo", "Kent", "Lima", "Graz", "Cork"]


def random_table(rng):
    """Gives the text, its delimiter, the options that it needs, and its edges."""
    forms, count = rng.sample(NAMES, rng.choice([1, 1, 2, 4])), rng.randint(3, 7)
    names = [
        rng.choice(forms).format(n=n, m=rng.randrange(3), w=w, v=rng.choice(WORDS))
        for n, w in enumerate(rng.sample(WORDS, count))
    ]
    # With a ring among the edges, no row is a stranger to the rest.
    pairs = [*zip(names, names[1:] + names[:1], strict=True)]
    pairs += [rng.choices(names, k=2) for _ in range(rng.randrange(3))]
    rng.shuffle(pairs)
    weighted, extras = rng.random() < 0.6, rng.choice([0, 0, 1, 2])
    edges = [(*pair, rng.choice([1, 7, 2.5, 1250]) if weighted else 1) for pair in pairs]
    delimiter, quote_all = rng.choice(",;|\t "), rng.random() < 0.15
    notes = ["bus", "slow, wet", "a b"] + [""] * 2 * (delimiter != " ")
    rows = [[*edge[: 2 + weighted], *rng.choices(notes, k=extras)] for edge in edges]
    options = {}
    if rng.random() < 0.4:
        rows.insert(0, ["source", "target", *["weight"] * weighted, *["mode", "note"][:extras]])
    elif extras:
        options = (
            BY_POSITION if weighted else {**BY_POSITION, "weight_column": None, "weighted": False}
        )

    def cell(value):
        text = str(value)
        # Only a mark with a blank after it is a comment beyond doubt.
        special = delimiter in text or '"' in text or (delimiter == " " and "\t" in text)
        must = special or text.startswith("# ") or (text[:1] in ("#", "%") and quote_marks)
        return '"' + text.replace('"', '""') + '"' if must or quote_all else text

    quote_marks = rng.random() < 0.5
    title = rng.choice(["", "", "", "Roads\n", "Roads of the east coast\n\n", "# Roads, 2020\n"])
    text = title + "".join(delimiter.join(map(cell, row)) + "\n" for row in rows)
    return text, delimiter, options, sorted(edges)


def test_random_dialects_give_that_graph_or_an_error(saved):
    def edges_read(path, **options):
        return sorted((str(a), str(b), w) for a, b, w in named_edges(rq.read(path, **options)))

    rng, unread, rounds = random.Random(0), 0, 800
    for _ in range(rounds):
        text, delimiter, options, edges = random_table(rng)
        path, message = saved(text), ""
        try:
            assert edges_read(path, **options) == edges, text
        except rq.FormatError as error:
            unread, message = unread + 1, str(error)
        if offered := re.findall(r"pass delimiter=('.*?') for", message):
            assert delimiter in map(ast.literal_eval, offered), text
            try:
                assert edges_read(path, **options, delimiter=delimiter) == edges, text
            except rq.FormatError as error:
                message = str(error)
            assert "in doubt" in message or "comment or an edge" in message, text
    assert unread < rounds / 8
