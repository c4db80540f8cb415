"""Files long enough for each thread to read its own ranges, against plain Python."""

import gzip
import os
import random

import numpy as np
import pytest

import relaxpq as rq
from relaxpq._files.streams.compression import PIECE
from relaxpq._files.streams.text import TextFile

EDGES = 80_000
IDS = {
    "dense": lambda rng, at: 100_000 + at // 3 + rng.randrange(40) * 2,
    "scattered": lambda rng, at: rng.randrange(500_000),
    "sparse": lambda rng, at: rng.randrange(30_000) * 10 ** rng.randrange(13),
    "extreme": lambda rng, at: rng.choice([-(2**63), 2**63 - 1, 0, -at, at << 33]),
    "text": lambda rng, at: f"v{rng.randrange(at + 1)}",
    "late text": lambda rng, at: str(rng.randrange(10**6)) if at != EDGES - 500 else "007",
}


def make_edges(kind):
    rng = random.Random(kind)
    return [(IDS[kind](rng, at), IDS[kind](rng, at), rng.randrange(1000)) for at in range(EDGES)]


def assert_holds(graph, edges):
    ids = list(dict.fromkeys(end for edge in edges for end in edge[:2]))
    ids = ids if isinstance(ids[0], str) else sorted(ids)
    assert graph.ids.tolist() == ids
    vertex = {name: at for at, name in enumerate(ids)}
    arcs = sorted(((vertex[u], vertex[v], w) for u, v, w in edges), key=lambda arc: arc[0])
    tails = np.repeat(np.arange(len(ids)), np.diff(graph.indptr))
    assert np.array_equal(np.column_stack([tails, graph.indices, graph.weights]), arcs)


@pytest.mark.parametrize(
    ("kind", "end"), list(zip(IDS, ["\n", "\r\n", "\n", "\r"] * 2, strict=False))
)
def test_ids_of_every_kind(tmp_path, kind, end):
    edges, path = make_edges(kind), tmp_path / "a.wel"
    edges[70_000] = (*edges[70_000][:2], 2**40)
    path.write_bytes(("\ufeff# é" + end + end.join(f"{u} {v} {w}" for u, v, w in edges)).encode())
    assert path.stat().st_size > PIECE
    assert_holds(rq.read(path, threads=5), edges)


@pytest.mark.parametrize("long_note", [0, 60_000])
def test_quoted_fields_that_look_like_rows(tmp_path, long_note):
    edges, path = make_edges("dense")[:40_000], tmp_path / "a.csv"
    notes = ['"a\n1,2,3,b\n4,5,6,""c\n"'] * len(edges)
    notes[30_000] = '"' + "7,8,9,x\n" * long_note + '"'
    rows = (f"{u},{v},{w},{note}\n" for (u, v, w), note in zip(edges, notes, strict=True))
    text = "source,target,weight,note\n" + "".join(rows)
    path.write_bytes(text.encode())
    assert_holds(rq.read(path), edges)
    path.write_bytes(f"{text}1,2,heavy,x\n".encode())
    with pytest.raises(rq.FormatError) as caught:
        rq.read(path)
    assert caught.value.line == text.count("\n") + 1


@pytest.mark.parametrize("bad", ["a 1 999999 1", "a 0 1 1", "a 1 2", "a 1 2 3x"])
@pytest.mark.parametrize("pack", [bytes, lambda text: gzip.compress(text, 1)])
def test_the_first_bad_line_is_named(tmp_path, bad, pack):
    lines = ["p sp 5000 120000"] + ["a 1234 4321 77"] * 120_000
    lines[81_234] = lines[110_000] = bad
    (path := tmp_path / "a.gr").write_bytes(pack("\n".join(lines).encode()))
    with pytest.raises(rq.FormatError) as caught:
        rq.read(path)
    assert caught.value.line == 81_235


def test_a_file_cut_short_meanwhile(tmp_path, monkeypatch):
    (path := tmp_path / "a.wel").write_bytes(b"1234 4321 77\n" * 200_000)
    stored_rest = TextFile.stored_rest

    def truncating(file):
        os.truncate(path, 1_500_000)
        return stored_rest(file)

    monkeypatch.setattr(TextFile, "stored_rest", truncating)
    with pytest.raises(rq.FormatError, match="cut short while"):
        rq.read(path)


def test_the_threads_read_a_plain_file_for_themselves(tmp_path, monkeypatch):
    (path := tmp_path / "a.wel").write_bytes(b"1234 4321 77\n" * 200_000)
    skipped, skip = [], TextFile.skip
    monkeypatch.setattr(
        TextFile, "skip", lambda file, count: skip(file, count) or skipped.append(count)
    )
    assert rq.read(path, threads=4).num_edges == 200_000
    assert sum(skipped) > 2_500_000


@pytest.mark.parametrize("seed", range(12))
def test_runs_of_integer_lines_of_every_length_and_shape(tmp_path, seed):
    rng, path = random.Random(seed), tmp_path / "a.wel"
    edges, lines = [], []
    for _ in range(12):
        digits, gap, end = rng.randint(1, 18), rng.choice(" \t"), rng.choice(["\n", "\r\n"])
        for _ in range(rng.choice([1, 130, 700])):
            edges.append([rng.randrange(10 ** rng.randint(1, digits)) for _ in range(3)])
            padding = "0" * (rng.random() < 0.002)
            lines.append("{1}{0}{2}{0}{4}{3}{5}".format(gap, *edges[-1], padding, end))
        lines.append(rng.choice(["", "\n", "# 1 2\n"]))
    path.write_bytes("".join(lines).encode())
    assert_holds(rq.read(path, format="edges"), edges)


@pytest.mark.parametrize("odd", ["1 2", "1 2 3 4", "1 2 x", "1 2 3;"])
def test_an_odd_line_is_found_anywhere_among_integer_lines(tmp_path, odd):
    path = tmp_path / "a.wel"
    for at in range(500, 1100, 37):
        path.write_text("10 20 30\n" * at + f"{odd}\n" + "10 20 30\n" * 300)
        with pytest.raises(rq.FormatError) as caught:
            rq.read(path)
        assert caught.value.line == at + 1


@pytest.mark.parametrize("vertices", [399, 400, 700, 799, 800, 5000])
def test_the_mark_of_a_tgf_file_counts_wherever_it_is(tmp_path, vertices):
    path = tmp_path / "a.txt"
    start = "".join(f"{at} {at + 7}\n" for at in range(1, vertices + 1)) + "#\n" + "1 2\n" * 200
    path.write_text(start)
    with pytest.raises(rq.FormatError, match="looks like TGF"):
        rq.read(path)
    path.write_text(f"{start}9000 9001\n")
    assert rq.read(path).num_edges == vertices + 201
