"""Reading a graph as an edge list, compressed, and as .rpq. Ratios are to polars and scipy."""

import gzip
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import graphs
import numpy as np
from harness import Contest, Entry, installed
from memory import peak_bytes
from scipy import sparse

import relaxpq as rq
from relaxpq._files.table import cells


def polars_and_scipy(path: Path, count: int) -> Entry:
    import polars

    def read() -> sparse.csr_array:
        kinds = dict.fromkeys("uvw", polars.Int32)
        tails, heads, weights = polars.read_csv(path, has_header=False, separator=" ", schema=kinds)
        ends = tails.to_numpy(), heads.to_numpy()
        return sparse.csr_array((weights.to_numpy(), ends), shape=(count, count))

    return Entry(read, lambda matrix: matrix.data.sum())


def polars_and_scipy_sparse(path: Path) -> Entry:
    import polars

    def read() -> sparse.csr_array:
        kinds = {"u": polars.Int64, "v": polars.Int64, "w": polars.Int32}
        tails, heads, weights = polars.read_csv(path, has_header=False, separator=" ", schema=kinds)
        ids = polars.concat([tails, heads]).unique().sort()
        vertices = polars.int_range(len(ids), dtype=polars.Int32, eager=True)
        ends = tuple(end.replace_strict(ids, vertices).to_numpy() for end in (tails, heads))
        return sparse.csr_array((weights.to_numpy(), ends), shape=(len(ids), len(ids)))

    return Entry(read, lambda matrix: matrix.data.sum())


def write_edges(graph: rq.Graph, path: Path, spread: int = 1) -> None:
    ends = (np.int64(spread) * vertices for vertices in (graphs.tails(graph), graph.indices))
    with path.open("wb") as file:
        columns = list(map(cells.numbers, [*ends, graph.weights]))
        cells.write_rows(file, graph.num_edges, columns, " ")


def run(contest: Contest, label: str, graph: rq.Graph, folder: Path) -> None:
    text, spread, packed, mapped = (folder / name for name in ("a.wel", "b.wel", "a.gz", "a.rpq"))
    write_edges(graph, text)
    write_edges(graph, spread, 10**10 // graph.num_vertices)
    packed.write_bytes(gzip.compress(text.read_bytes(), 6))
    rq.write(read := rq.read(text), mapped)
    total = graph.weights.sum()

    def ours(path: Path) -> Entry:
        call = partial(rq.read, path, threads=contest.options.threads)
        return Entry(call, lambda found: found.weights.sum())

    def decompress() -> Any:
        with gzip.open(packed) as file:
            return sum(map(len, iter(partial(file.read, 1 << 20), b"")))

    entries = {
        "edge list": ours(text),
        "edge list, ids up to 10^10": ours(spread),
        "edge list, gzip": ours(packed),
        "Python's gzip alone": Entry(
            decompress, lambda size: total * (size == text.stat().st_size)
        ),
        ".rpq": ours(mapped),
        **installed({"polars and scipy, ids up to 10^10": polars_and_scipy_sparse}, spread),
        **installed({"polars and scipy": polars_and_scipy}, text, graph.num_vertices),
    }
    seconds = contest.race(label, entries, lambda found: found == total)
    contest.tabulate(label, seconds, list(seconds)[-1])
    contest.note("size of the edge list", label, f"{text.stat().st_size / 1e6:.0f} MB")
    if sys.platform == "linux":
        size = sum(array.nbytes for array in (read.indptr, read.indices, read.weights, read.ids))
        peak = peak_bytes("rq.read(path)", path=text)
        contest.note("peak memory / finished graph", label, f"{peak / size:.2f}")


def main() -> None:
    contest = Contest(__doc__, ["road"])
    for name in contest.start().graphs:
        with tempfile.TemporaryDirectory() as folder:
            run(contest, *graphs.load(name), Path(folder))
    contest.finish()


if __name__ == "__main__":
    main()
