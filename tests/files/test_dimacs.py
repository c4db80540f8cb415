import gzip

import numpy as np
import pytest
from support import edges_of, public

import relaxpq as rq

TEXT = "c a comment\np sp 3 4\na 1 2 5\na 1 2 3\nc another\na 3 1 0\na 1 2 9\n"
EDGES = [(0, 1, 5), (0, 1, 3), (0, 1, 9), (2, 0, 0)]


@pytest.mark.parametrize(
    "content",
    [
        TEXT,
        TEXT.strip(),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT.replace(" ", " \t").replace("\n", " \n\n"),
        TEXT.replace(" 5", " 5.0").replace(" 9", " 9e0"),
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.replace("comment", "café").encode("cp1252"),
        gzip.compress(TEXT.encode()),
        gzip.compress(TEXT[:25].encode()) + gzip.compress(TEXT[25:].encode()),
    ],
    ids=range(11),
)
def test_however_it_was_saved(saved, content):
    graph = rq.read(saved(content))
    assert (edges_of(graph), graph.ids.tolist()) == (EDGES, [1, 2, 3])
    assert rq.shortest_paths(graph, graph.index_of(1)).distances[1] == 3


def test_options(saved):
    assert rq.read(saved(TEXT), weighted=False).weights is None
    assert rq.read(saved(TEXT), directed=False).num_edges == 8
    with pytest.raises(ValueError, match="weight_column"):
        rq.read(saved(TEXT), weight_column=2)


@pytest.mark.parametrize(("weight", "dtype"), [(-7, "int32"), (2**60 + 1, "int64"), (0.5, "f8")])
def test_weights_get_the_type_that_holds_them(saved, weight, dtype):
    graph = rq.read(saved(TEXT.replace(" 9", f" {weight}")))
    assert (graph.weights.dtype, graph.weights[2].item()) == (dtype, weight)


@pytest.mark.parametrize(
    ("content", "line", "message"),
    [
        (TEXT[:-8], 6, "after 3 edges, but the header on line 2 declares 4"),
        (TEXT[:-3], 7, "expected a weight"),
        (TEXT + "a 1 1 1\n", 8, "after 5 edges"),
        (TEXT.replace("a 3", "a 4"), 6, "id 4 is out of range"),
        (TEXT.replace("a 3", "a 0"), 6, "id 0 is out of range"),
        (TEXT.replace(" 5", " nan"), 3, "nan"),
        (TEXT.replace(" 5", " 5 6"), 3, "expected 4 fields"),
        (TEXT.replace("3 4", "3 x"), 2, "count"),
        ("p sp 5 1000000000000\na 1 2 3\n", 2, "1000000000000"),
        ("p sp 2000000000 1\na 1 2 3\n", 1, "over the limit"),
        ("", 1, "empty"),
    ],
)
def test_damage_is_reported_with_its_line(saved, content, line, message):
    with pytest.raises(rq.FormatError, match=rf"graph\.txt, line {line}: .*{message}") as caught:
        rq.read(saved(content))
    assert caught.value.line == line


def test_damage_deep_in_a_large_file(saved):
    lines = ["p sp 9 400000", *["a 1 2 345"] * 400_000]
    packed = gzip.compress("\n".join(lines).encode())
    with pytest.raises(rq.FormatError, match="cut short") as caught:
        rq.read(saved(packed[: len(packed) // 2]))
    assert 100_000 < caught.value.line < 300_000
    lines[300_000] = lines[390_000] = "a 1 10 3"
    with pytest.raises(rq.FormatError, match="line 300001"):
        rq.read(saved("\n".join(lines)))


def test_coordinates(saved):
    text = "p aux sp co 3\nv 2 3 4\nv 1 -1 2.5\nv 3 5 6\n"
    graph = rq.read(saved(TEXT), coordinates=saved(text, "graph.co"))
    assert graph.coordinates.tolist() == [[-1, 2.5], [3, 4], [5, 6]]
    with pytest.raises(rq.FormatError, match=r"graph\.co, line 4"):
        rq.read(saved(TEXT), coordinates=saved(text.replace("v 3", "v 2"), "graph.co"))


def test_new_york_as_numpy_reads_it():
    path = public("road/USA-road-d.NY.gr.gz")
    graph = rq.read(path, coordinates=public("road/USA-road-d.NY.co.gz"))
    arcs = np.loadtxt(path, int, comments=("c", "p"), usecols=(1, 2, 3)) - [1, 1, 0]
    assert np.array_equal(edges_of(graph), arcs[np.argsort(arcs[:, 0], kind="stable")])
    assert graph.coordinates[0].tolist() == [-73530767, 41085396]
