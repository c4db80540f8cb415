"""Edge lists and CSV, as people save them."""

import bz2
import gzip
import io
import lzma
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from support import named_edges, public

import relaxpq as rq

zstd = pytest.importorskip("compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd")

NAMES = "Source,Target,Weight\nZürich,St. Gallen,1.5\nSt. Gallen,Chur,2\nChur,Zürich,1000\n"
NAMED = [("Zürich", "St. Gallen", 1.5), ("St. Gallen", "Chur", 2), ("Chur", "Zürich", 1000)]
NUMBERS = "10 3 1.5\n3 7 2\n7 10 1000\n"
NUMBERED = [(3, 7, 2), (7, 10, 1000), (10, 3, 1.5)]


def zipped(content, *others):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in ("folder/edges.txt", *others):
            archive.writestr(name, content)
    return buffer.getvalue()


def quoted(text, mark):
    return "".join('"' + line.replace(mark, f'"{mark}"') + '"\n' for line in text.splitlines())


SAVED = {
    "as is": lambda text, mark: text,
    "mark": lambda text, mark: text.encode("utf-8-sig"),
    "utf-16": lambda text, mark: text.encode("utf-16"),
    "utf-16 unmarked": lambda text, mark: text.encode("utf-16-be"),
    "cp1252": lambda text, mark: text.encode("cp1252"),
    "crlf": lambda text, mark: text.replace("\n", "\r\n"),
    "cr": lambda text, mark: text.replace("\n", "\r"),
    "no last newline": lambda text, mark: text.strip(),
    "tabs": lambda text, mark: text.replace(mark, "\t"),
    "padded": lambda text, mark: text.replace(mark, f" {mark}  ").replace("\n", " \n"),
    "semicolons": lambda text, mark: text.replace(mark, ";").replace("1.5", "1,5"),
    "sep line": lambda text, mark: "sep=;\n" + text.replace(mark, ";"),
    "decimal commas": lambda text, mark: text.replace(mark, "\t").replace("1.5", "1,5"),
    "quotes": quoted,
    "trailing delimiter": lambda text, mark: text.replace("\n", f"{mark}\n"),
    "upper header": lambda text, mark: text.replace("Source,Target", "FROM,TO"),
    "blank rows": lambda text, mark: (
        f"\n{mark}{mark}\n" + text.replace("\n", f"\n\n{mark}{mark}\n")
    ),
    "comments": lambda text, mark: '# a "note, too\n% more\n' + text.replace("\n", "\n# a, b, c\n"),
    "title": lambda text, mark: f"Lines of the east network{mark}{mark}\n\n" + text,
    "numbers": lambda text, mark: (
        text.replace("1000", "1e3").replace("2\n", "2.0\n").replace("7 ", "7.0 ")
    ),
    "gzip": lambda text, mark: gzip.compress(text.encode()) + bytes(9),
    "bzip2": lambda text, mark: bz2.compress(text[:9].encode()) + bz2.compress(text[9:].encode()),
    "xz": lambda text, mark: lzma.compress(text.encode()),
    "zstd": lambda text, mark: zstd.compress(text.encode("utf-16")),
    "zip": lambda text, mark: zipped(text, "__MACOSX/._edges.txt"),
}


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_however_it_was_saved(saved, save):
    assert named_edges(rq.read(saved(save(NAMES, ",")))) == NAMED
    assert named_edges(rq.read(saved(save(NUMBERS, " ")))) == NUMBERED


@pytest.mark.parametrize(
    ("text", "options", "edges"),
    [
        ("cost,dst,note,src\n4,1,x y,2\n", {}, [(2, 1, 4)]),
        (",u,v,key,length\n0,1,2,0,5\n", {}, [(1, 2, 5)]),
        ("Ends,,Time\nfrom,to,cost\nx,y,2\n", {}, [("x", "y", 2)]),
        ("id,origin,destination\n1,10,20\n", {}, [(10, 20, 1)]),
        ("to_city,from_city,distance\nB,A,4\n", {}, [("A", "B", 4)]),
        ("Road network 2020\n\n1 2 5\n", {}, [(1, 2, 5)]),
        ("Roads of Kent\n\n1 2 5\n", {}, [(1, 2, 5)]),
        ("Road network\nfirst last\n1 2\n", {}, [(1, 2, 1)]),
        ("gene1 gene2\nTP53 MDM2\n", {}, [("TP53", "MDM2", 1)]),
        ("a b 1\n1 2 5\n", {}, [("a", "b", 1), ("1", "2", 5)]),
        ("1 2 {}\n", {}, [(1, 2, 1)]),
        ("first,second\n1,2\n", {}, [(1, 2, 1)]),
        ("parent,child\nx,y\ny,z\n", {}, [("x", "y", 1), ("y", "z", 1)]),
        ("x,y\ny,z\n", {}, [("x", "y", 1), ("y", "z", 1)]),
        ("u v\nv w\n", {}, [("u", "v", 1), ("v", "w", 1)]),
        ("c d 1\np q 2\n", {}, [("c", "d", 1), ("p", "q", 2)]),
        ("a b 0,5\n", {}, [("a", "b", 0.5)]),
        ("007,7\n7,8\n", {}, [("007", "7", 1), ("7", "8", 1)]),
        ("-5 12345678901\n", {}, [(-5, 12345678901, 1)]),
        ("1 99999999999999999999\n", {}, [("1", "99999999999999999999", 1)]),
        ("source,target\n#a,b\nb,#a\n# note\n", {}, [("#a", "b", 1), ("b", "#a", 1)]),
        ('source,target\n"a,""1""\nb", 5" \n', {}, [('a,"1"\nb', '5"', 1)]),
        ("# source target cost\n1 2 3 # note\n", {}, [(1, 2, 3)]),
        ("# Undirected graph: x\n1 2\n", {}, [(1, 2, 1), (2, 1, 1)]),
        ("% sym unweighted\n1 2 1 1300000000\n", {}, [(1, 2, 1), (2, 1, 1)]),
        ("% sym positive\n1 2 3\n", {"directed": True}, [(1, 2, 3)]),
        (
            "Source,Target,Type\n1,2,Undirected\n2,3,Directed\n",
            {},
            [(1, 2, 1), (2, 1, 1), (2, 3, 1)],
        ),
        ("from,to,time\n1,2,3\n", {"weighted": False}, [(1, 2, 1)]),
        ("from,to,time\n1,2,3\n", {"weighted": True}, [(1, 2, 3)]),
        (
            "a,b,c,d\n1,2,3,4\n",
            {"source_column": "D", "target_column": 0, "weight_column": "b"},
            [(4, 1, 2)],
        ),
        ("p,q\nx,y\ny,z\n", {"source_column": "p"}, [("x", "y", 1), ("y", "z", 1)]),
        ("from,to\n1,2\n", {"source_column": "to"}, [(2, 1, 1)]),
        ("source,target,weight\n", {}, []),
        ("1 2 9007199254740993\n", {}, [(1, 2, 9007199254740993)]),
        (
            "Ωμέγα,b\nb,c\n".encode("cp1253"),
            {"encoding": "cp1253"},
            [("Ωμέγα", "b", 1), ("b", "c", 1)],
        ),
    ],
)
def test_columns_and_ids(saved, text, options, edges):
    assert named_edges(rq.read(saved(text), **options)) == edges


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("1,2,3,4\n", 1, "source_column and target_column"),
        ("from,to,time\n1,2,3\n", 1, "weight_column.*'time'"),
        ("from,to,length,cost\n1,2,3,4\n", 1, "'length', 3 'cost'"),
        ("package,needs\nx,y\ny,z\n", 1, "source_column='package'"),
        ("from,to,weight\n1,2,3\n\n2,3,\n", 4, "expected a weight"),
        ("from,to,weight\n1,2,\n", 2, "expected a weight"),
        ("1 2\n2 3 1\n3 4 1\n", 1, "expected a weight"),
        ("a b\nb c 1\nc d 1\n", 1, "expected a weight"),
        ("A,B,\nC,D,3\nD,E,4\n", 1, "expected a weight"),
        ("a,b,weight\nA,B,1\nB,C,\n", 3, "expected a weight"),
        ("id,parent,name\n1,2,x\n", 1, "source_column"),
        ("Exported on 3 May, 2020\n\nA,B\nB,C\n", 1, "occur only here"),
        ("source,target\n1,2\nsource,target\n2,3\n", None, "header comes again"),
        ("source,target\nA,B\n#B,C\nC,D\n", 3, "comment or an edge"),
        ('"V1" "V2"\n"1" 5 6\n"2" 6 7\n', 1, "rows have names"),
        ("1 -> 2\n2 -> 3\n", 1, "not an edge list"),
        ("1: 2 3\n2: 3 4\n", 1, "not an edge list"),
        ("1,2 # c\n2,3\n", 1, "line of its own"),
        ("1 2 3\n2 3 n/a\n", 2, "n/a"),
        ("1 2\n2 3\n3 4 5\n", 3, "expected 2 fields"),
        ("from,to\n1,2\n,3\n", 3, "vertex id"),
        ('from,to\n"a\nb",c\n"d,e\n', 4, "never closed"),
        ("1\t2\t1,234\n", 1, "thousands"),
        ("1;2;0,5\n2;3;1.234\n", 2, "thousands"),
        ("% bip unweighted\n1 1\n", 1, "bipartite"),
        (b"\x89PNG\r\n\x1a\n\0\0\0", 1, "not text"),
        (zipped("1 2\n", "other.txt"), None, "one file"),
        (zipped("1 2\n")[:-9], None, "damaged"),
        (bz2.compress(b"1 2\n")[:-9], 2, "cut short"),
        (gzip.compress(b"1 2\n")[:-8] + bytes(8), 2, "damaged"),
    ],
    # Packed bytes hold the time, and each of pytest's workers must come to the same names.
    ids=lambda value: "bytes" if isinstance(value, bytes) else str(value)[:20],
)
def test_doubt_and_damage_are_reported(saved, text, line, message):
    with pytest.raises(rq.FormatError, match=message) as caught:
        rq.read(saved(text))
    assert caught.value.line == line


def test_a_doubtful_code_page_is_told(saved):
    with pytest.warns(UserWarning, match="pass encoding"):
        assert rq.read(saved(b"from,to\n\xd9\xec\xdd\xe3\xe1,b\n")).num_edges == 1


def test_declared_vertices(saved):
    assert rq.read(saved("3 1\n"), num_vertices=5).indptr.tolist() == [0, 0, 0, 0, 1, 1]
    with pytest.raises(rq.FormatError, match=r"line 2: .*id 5"):
        rq.read(saved("3 1\n5 1\n"), num_vertices=5)
    saved("1\n2\n7\n", "graph.v")
    assert rq.read(saved("7 1\n", "graph.e")).ids.tolist() == [1, 2, 7]


@pytest.mark.parametrize("kind", ["dense", "gaps", "huge", "text", "text at the end"])
def test_many_blocks_as_pandas_reads_them(saved, kind):
    rng = np.random.default_rng(0)
    ids = {"dense": np.arange(1, 9001), "huge": rng.integers(-(10**11), 10**12, 90_000)}
    frame = pd.DataFrame(
        rng.choice(ids.get(kind, rng.integers(0, 10**6, 90_000)), (200_000, 2)), columns=["u", "v"]
    )
    if "text" in kind:
        frame = frame.astype(str)
        frame.iloc[-1 if "end" in kind else 0 :] += 'x,\n"'
    frame["cost"] = np.r_[rng.integers(0, 99, 199_999), 0.5]
    graph, expected = rq.read(saved(frame.to_csv(index=False))), rq.Graph.from_table(frame)
    for name in ("ids", "indptr", "indices", "weights"):
        assert np.array_equal(getattr(graph, name), getattr(expected, name))


@pytest.mark.parametrize(
    ("name", "options", "layout", "columns"),
    [
        ("edges/4.wel", {}, {"sep": " ", "header": None}, [0, 1, 2]),
        ("edges/wiki-Vote.txt.gz", {}, {"sep": "\t", "comment": "#", "header": None}, [0, 1]),
        (
            "edges/out.opsahl-usairport",
            {},
            {"sep": r"\s+", "comment": "%", "header": None},
            [0, 1, 2],
        ),
        ("edges/out.dnc-temporalGraph", {}, {"sep": "\t"}, [0, 1, 2]),
        ("csv/cugraph_karate.csv", {}, {"sep": " ", "header": None}, [0, 1, 2]),
        ("csv/asoiaf-book1-edges.csv", {"directed": True}, {}, [0, 1, 3]),
        (
            "csv/london.connections.csv",
            {"source_column": 0, "target_column": 1, "weight_column": "time"},
            {},
            [0, 1, 3],
        ),
        (
            "csv/openflights-routes.dat.gz",
            {"source_column": 2, "target_column": 4, "weighted": False},
            {"header": None, "keep_default_na": False},
            [2, 4],
        ),
    ],
)
def test_public_tables_as_pandas_reads_them(name, options, layout, columns):
    rows = pd.read_csv(public(f"formats/{name}"), **layout).iloc[:, columns].itertuples(index=False)
    expected = sorted((*row, 1)[:3] for row in rows)
    assert sorted(named_edges(rq.read(public(f"formats/{name}"), **options))) == expected


@pytest.mark.parametrize(
    ("text", "sources", "targets"),
    [
        ("5 1 0\n2 5\n", [5, 2], [1, 5]),
        ("note,target,source\n1,a,b\n", ["b"], ["a"]),
        ("c x\np aux sp p2p 1\nq 4 2\n", [4], [2]),
        ("p aux sp ss 2\ns 4\ns 2\n", [4, 2], None),
        ("source\n4\n2\n", [4, 2], None),
        ("source\nNew York\nSan Jose\n", ["New York", "San Jose"], None),
        ("A B\nC D 1\nD E 1\n", ["A", "C", "D"], ["B", "D", "E"]),
        ("", [], []),
    ],
)
def test_queries(saved, text, sources, targets):
    found = rq.read_queries(saved(text))
    assert [None if ids is None else ids.tolist() for ids in found] == [sources, targets]
