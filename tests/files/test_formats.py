"""The other formats against independent readers, round trips, and damage."""

import contextlib
import sys
import warnings

import numpy as np
import pytest
from scipy import io as scipy_io
from scipy import sparse
from support import ROOT, WEIGHTS, edges_of, named_edges, public, random_graph

import relaxpq as rq
from relaxpq._files.streams import container
from relaxpq._support.arguments import ONE_THREAD

SAMPLES = ROOT / "datasets"
FIXTURES = ROOT / "tests" / "fixtures"
GRAPH_SAMPLES = [
    p for p in sorted(SAMPLES.iterdir()) if p.suffix not in (".co", ".p2p", ".que", ".txt")
]


@pytest.mark.parametrize(
    "path", [p for p in GRAPH_SAMPLES if p.stem == "town"], ids=lambda p: p.name
)
def test_the_town_is_the_same_in_each_format(path, saved, cli):
    graph = rq.read(saved(path.read_bytes(), "no-suffix"))
    assert rq.shortest_paths(graph, 0).distances.tolist() == [0, 40, 70, 140, 120, 200, 235, np.inf]
    assert rq.read(path, weighted=False).weights is None
    assert rq.read(path, directed=False).num_edges == 28
    assert "8 vertices, 14 arcs" in cli("info", path)[1]


@pytest.mark.parametrize(
    "name",
    [
        "LFAT5",
        "chesapeake",
        "full_symmetric",
        "karate",
        "matrix_int32",
        "netscience",
        "skew_int32",
        "vote",
    ],
)
def test_matrix_market_as_scipy_reads_it(name):
    path = public(f"formats/mtx/{name}.mtx")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        matrix = sparse.coo_array(scipy_io.mmread(path))
    expected = zip(matrix.row.tolist(), matrix.col.tolist(), matrix.data.tolist(), strict=True)
    assert sorted(edges_of(rq.read(path))) == sorted(expected)


@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
def test_dense_matrix_market(symmetry, tmp_path):
    matrix = np.array([[0, 2, 0], [5, 0, 7], [1, 3, 0]])
    matrix = {"general": matrix, "symmetric": matrix + matrix.T}.get(symmetry, matrix - matrix.T)
    scipy_io.mmwrite(tmp_path / "a.mtx", matrix, symmetry=symmetry)
    assert np.array_equal(rq.read(tmp_path / "a.mtx").to_scipy().toarray(), matrix)


@pytest.mark.parametrize(
    ("name", "message"),
    [("lp_afiro", "square"), ("complex", "complex"), ("comments_west0067", "nan")],
)
def test_matrices_that_are_not_graphs(name, message):
    with pytest.raises(rq.FormatError, match=message):
        rq.read(public(f"formats/mtx/{name}.mtx"))


@pytest.mark.parametrize(
    "name", ["example_weighted", "karate", "lesmis", "polblogs", "tiny_02", "tiny_03"]
)
def test_metis_as_networkit_reads_it(name):
    path = public(f"formats/metis/{name}.graph")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import networkit
    theirs = networkit.graphio.METISGraphReader().read(str(path))
    expected = [(v, *edge) for v in theirs.iterNodes() for edge in zip(theirs.iterNeighbors(v))]
    expected = [(v, head, theirs.weight(v, head)) for v, head in expected]
    assert sorted(edges_of(rq.read(path))) == sorted(expected)


@pytest.mark.parametrize(
    ("name", "vertices", "arcs", "first"),
    [
        ("road/COL.gr.xz", 435_666, 1_042_400, (1, 2, 1)),
        ("road/graph_ballard.gr", 7026, 16_510, None),
        ("road/SiouxFalls_net.tntp", 24, 76, (1, 2, 6)),
        ("road/Austin_net.tntp", 7388, 18_961, (1, 2, 4.296)),
        ("road/berlin-center_net.tntp", 12_981, 28_376, (1, 11_000, 0)),
        ("road/piedmont.graphml", 351, 945, None),
        ("formats/metis/4w.graph", 14, 53, (1, 2, 19)),
        ("formats/metis/test.mgraph", 766, 2628, (1, 479, 1)),
        ("formats/mtx/west0067_jumbled.mtx", 67, 294, None),
        ("formats/edges/out.moreno_lesmis", 77, 508, (1, 2, 1)),
    ],
)
def test_other_public_files(name, vertices, arcs, first):
    graph = rq.read(public(name))
    assert (graph.num_vertices, graph.num_edges) == (vertices, arcs)
    assert first in (None, named_edges(graph)[0])


TEXTS = {
    "a.gra": ("3\r\n2: 0 #\r\n0: 1 1#\r\n1 :#\r\n", [(0, 1, 1), (0, 1, 1), (2, 0, 1)]),
    "a.graph": ("% x\n3 1 11\n9 3 5\n% y\n9\n9 1 5\n\n", [(1, 3, 5), (3, 1, 5)]),
    "a.col": ("c x\np edge 2 1\nn 1 4\ne 1 2\n", [(1, 2, 1), (2, 1, 1)]),
    "a.gr": ("p sp 3 2\ra 3 1 7\r\rc x\r a\t1  3 3000000000.5", [(1, 3, 3000000000.5), (3, 1, 7)]),
    "a.csv": ('u,v\r\n1,2\r\n"a\r\n""b",1e3\r\n# "\r\n', [("1", "2", 1), ('a\r\n"b', "1e3", 1)]),
}


@pytest.mark.parametrize("name", TEXTS)
def test_pieces_may_end_on_any_byte(name, saved, monkeypatch):
    text, edges = TEXTS[name]
    assert named_edges(rq.read(saved(text, name))) == edges
    for size in range(1, len(text)):

        def read_piece(file, size=size):
            piece, file._at = file._buffer[file._at : file._at + size], file._at + size
            return piece

        monkeypatch.setattr("relaxpq._files.streams.text.TextFile.read_piece", read_piece)
        assert named_edges(rq.read(saved(text, name))) == edges


@pytest.mark.parametrize(
    ("name", "text", "line", "message"),
    [
        ("a.gra", "2\n0: 1 #\n", 2, "cut short"),
        ("a.gra", "2\n0: 1 #\n1: 0", 3, "closing #"),
        ("a.gra", "2\n0: 2 #\n1: #\n", 2, "out of range"),
        ("a.gra", "2\n0: #\n0: #\n", 3, "a line already"),
        ("a.gra", "2000000000\n0: #\n", 2, "cut short"),
        ("a.graph", "2 1\n2\n1\n1\n", 4, "only 2 vertices"),
        ("a.graph", "2 3\n2\n1\n", 1, "3 edges"),
        ("a.graph", "2 1 1\n2 5\n1\n", 3, "expected a weight"),
        (
            "a.mtx",
            "%%MatrixMarket matrix array real general\n99999 99999\n1\n",
            3,
            "after 1 entries",
        ),
        (
            "a.mtx",
            "%%MatrixMarket matrix coordinate real general\n2 2 1\n1 3 1\n",
            3,
            "out of range",
        ),
        ("a.graphml", "<graphml>\n<graph", 2, "XML"),
    ],
)
def test_damage(saved, name, text, line, message):
    with pytest.raises(rq.FormatError, match=f"line {line}: .*{message}"):
        rq.read(saved(text, name))


@pytest.mark.parametrize("suffix", [".rpq", ".gr", ".mtx.gz", ".gra", ".csv.xz", ".rpq.bz2"])
def test_round_trips(suffix, tmp_path):
    for seed, weights in enumerate(["none"] * 4 if suffix == ".gra" else WEIGHTS):
        graph = random_graph(np.random.default_rng(seed), weights)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*isolated")
            rq.write(graph, tmp_path / f"a{suffix}")
        copy = rq.read(tmp_path / f"a{suffix}")
        assert (named_edges if "csv" in suffix else edges_of)(copy) == edges_of(graph)


@pytest.mark.parametrize("suffix", [".rpq", ".csv"])
def test_awkward_names_come_back(suffix, tmp_path):
    names = [
        "=1+2",
        "'=x",
        "-5",
        "@a",
        "\tb",
        "#c",
        "% d",
        " e ",
        'f"g',
        "h,i;j",
        "k\r\nl",
        "'m",
        "ü",
        "7",
    ]
    for shift in range(len(names)):
        ring = np.arange(len(names))
        graph = rq.Graph(
            np.r_[ring, len(names)], np.roll(ring, -1), ids=np.roll(np.array(names, object), shift)
        )
        rq.write(graph, tmp_path / f"a{suffix}")
        assert named_edges(rq.read(tmp_path / f"a{suffix}")) == named_edges(graph)
    if suffix == ".csv":
        assert ",'=1+2" in (tmp_path / "a.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("suffix", "lost"),
    [(".gra", "ids .* or weights or coordinates"), (".gr", "ids"), (".csv", "1 isolated")],
)
def test_losses_are_told(suffix, lost, tmp_path):
    graph = rq.Graph([0, 1, 1, 1], [1], [2], ids=["a", "b", "c"], coordinates=np.zeros((3, 2)))
    with pytest.warns(UserWarning, match=lost):
        rq.write(graph, tmp_path / f"a{suffix}")
    with pytest.raises(ValueError, match="format"):
        rq.write(graph, tmp_path / "a.xlsx")


def test_rpq_version_1_is_mapped():
    graph = rq.read(FIXTURES / "version-1.rpq")
    assert edges_of(graph) == edges_of(rq.read(SAMPLES / "town.gr"))
    assert (graph.index_of("Park"), graph.coordinates[4].tolist()) == (4, [42, 12])
    assert not graph.indices.flags.writeable


BINARY = {
    "version-1.rpq": rq.read,
    "version-2.rpq": rq.read,
    "version-3.rpq": rq.read,
    "version-1-filters.index": rq.ReachabilityIndex.load,
    "version-1-plain.index": rq.ReachabilityIndex.load,
}


@pytest.mark.parametrize("name", BINARY)
def test_any_damage_to_a_binary_file_is_refused(name, saved):
    whole = (FIXTURES / name).read_bytes()
    for at in range(len(whole)):
        for content in (whole[:at], whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]):
            # Versions 2 and 3 differ only in which arrays may be there.
            if content[8:9] not in (b"\2", b"\3") or at != 8:
                with pytest.raises(rq.FormatError):
                    BINARY[name](saved(content, name))
    with pytest.raises(rq.FormatError, match=r"version 4.*upgrade"):
        BINARY[name](saved(whole[:8] + b"\4" + whole[9:], name))


@pytest.mark.parametrize("name", BINARY)
def test_forged_binary_files_never_crash(name, tmp_path):
    kind, rng = container.GRAPH if "rpq" in name else container.INDEX, np.random.default_rng(0)
    with container.read(FIXTURES / name, kind, ONE_THREAD, mapped=False) as (facts, arrays):
        pass
    for _ in range(300):
        forged = {key: array.copy() for key, array in arrays.items()}
        key, how = rng.choice(list(forged)), rng.integers(8)
        if how == 0:
            del forged[key]
        elif how == 1:
            forged[key] = forged[key][: rng.integers(len(forged[key]) + 1)]
        elif how == 2:
            forged[key] = (
                forged[key]
                .view(np.uint8)[: forged[key].nbytes // 8 * 8]
                .view(rng.choice(["f8", "i4", "u4"]))
            )
        else:
            forged[key].view(np.uint8)[rng.integers(0, forged[key].nbytes, 2)] = rng.choice(
                [0, 3, 255]
            )
        container.write(
            tmp_path / name, kind, facts if how < 7 else dict.fromkeys(facts, -1), forged
        )
        try:
            loaded = BINARY[name](tmp_path / name)
        except rq.FormatError:
            continue
        with contextlib.suppress(ValueError, IndexError):
            if "rpq" in name:
                assert len(rq.shortest_paths(loaded, 0).distances) == len(loaded.ids)
            else:
                assert loaded.reaches(np.arange(7)[:, None], np.arange(7)).dtype == bool


@pytest.mark.parametrize("path", GRAPH_SAMPLES, ids=lambda path: path.name)
def test_mangled_files_give_a_graph_or_a_format_error(path, saved):
    whole, rng = path.read_bytes(), np.random.default_rng(0)
    for _ in range(200):
        content = bytearray(whole)
        for at in rng.integers(0, len(whole), rng.integers(1, 4)):
            content[at : at + rng.choice([0, 1, 9, 999])] = (
                rng.choice(list(b'\n\n ,;"#%-.09e\xff\0'), rng.integers(3)).astype("u1").tobytes()
            )
        with contextlib.suppress(rq.FormatError), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            assert rq.read(saved(bytes(content), path.name)).num_vertices >= 0


def test_a_missing_extra_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(ImportError, match="pip install pyarrow"):
        rq.read(SAMPLES / "town.parquet")
