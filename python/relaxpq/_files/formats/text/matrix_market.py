"""Matrix Market files: entry (i, j) is an edge from i to j."""

from typing import BinaryIO

import numpy as np

from relaxpq._files.options import ReadOptions
from relaxpq._files.streams.text import TextFile
from relaxpq._files.table import cells
from relaxpq._files.table.further import FurtherColumns
from relaxpq._files.table.layout import Layout, check_claim, header_count
from relaxpq._files.table.links import links_of, read_edges, read_rows
from relaxpq._graph.graph import Graph
from relaxpq._graph.ids import Ids
from relaxpq._support.arguments import INT64

_KINDS = (
    ("coordinate", "array"),
    ("real", "double", "integer", "unsigned-integer", "pattern"),
    ("general", "symmetric", "skew-symmetric", "hermitian"),
)


def recognises(lines: list[str]) -> bool:
    first = next((line for line in lines if line.strip()), "")
    return first.strip().lower().lstrip("%").startswith("matrixmarket")


def read(file: TextFile, options: ReadOptions) -> Graph:
    options.allow_only("Matrix Market", "vertices")
    file.skip_comments(r"\s*$")
    banner = (file.read_line() or "").lower().split()
    if len(banner) != 5 or not recognises(banner) or banner[1] != "matrix":
        raise file.error("expected the banner '%%MatrixMarket matrix <storage> <field> <symmetry>'")
    for word, known in zip(banner[2:], _KINDS, strict=True):
        if word not in known:
            raise file.error(f"a {word[:40]} matrix is not a graph; expected {', '.join(known)}")
    storage, field, symmetry = banner[2:]
    options.notes["dialect"] = f"{storage} {field} {symmetry}"
    file.skip_comments(r"\s*($|%)")
    counts = [header_count(file, count) for count in (file.read_line() or "").split()]
    if len(counts) != (3 if storage == "coordinate" else 2):
        raise file.error(
            f"expected the rows, the columns{' and the entries' * (storage != 'array')}"
        )
    if counts[0] != counts[1]:
        raise file.error(f"a graph's matrix must be square, not {counts[0]} by {counts[1]}")
    if storage == "array":
        options.allow_only("dense Matrix Market")
        return options.apply_to(_read_array(file, counts[0], symmetry), symmetry != "general")
    check_claim(file, counts[0], counts[2])
    has_weights = field != "pattern"
    weight = 2 if options.wants_weights(has_weights) else None
    layout = Layout(
        (2 + has_weights, 2 + has_weights), b"%", weight=weight, declared=(1, counts[0])
    )
    layout.count = counts[2]
    if symmetry == "skew-symmetric" and options.directed is None and weight is not None:
        return _read_skew(file, layout, options)
    return read_edges(file, layout, options, directed=symmetry == "general")


def _read_skew(file: TextFile, layout: Layout, options: ReadOptions) -> Graph:
    """Each link comes back with the opposite weight."""
    rows = read_rows(file, layout, FurtherColumns(), options)
    weights = rows.weights
    assert weights is not None
    if weights.dtype == np.int32 and weights.min(initial=0) == np.iinfo(np.int32).min:
        weights = weights.astype(np.int64)
    is_extreme = np.isinf(weights) if weights.dtype.kind == "f" else weights == INT64.min
    if is_extreme.any():
        raise file.error("this weight has no opposite", rows.line_of(int(is_extreme.argmax())))
    links = links_of(file, rows, FurtherColumns(), options, directed=False)
    return Graph._from_links(links, options.threads).with_weights(weights, reverse=-weights)


def _read_array(file: TextFile, size: int, symmetry: str) -> Graph:
    """Dense storage cannot leave an entry out, so zero means no edge."""
    skew = symmetry == "skew-symmetric"
    expected = size * size if symmetry == "general" else size * (size + 1) // 2 - skew * size
    values = file.read_numbers()
    if len(values) != expected:
        raise file.error(
            f"the file ends after {len(values)} entries, but the header declares {expected}"
        )
    if symmetry == "general":
        matrix = values.reshape(size, size).T
    else:
        matrix = np.zeros((size, size), values.dtype)
        upper = np.triu_indices(size, skew)
        matrix[upper] = -values if skew else values
        matrix.T[upper] = values
    tails, heads = np.nonzero(matrix)
    graph = Graph.from_edges(tails, heads, matrix[tails, heads], num_vertices=size)
    graph._ids = Ids(range(1, size + 1))
    return graph


def write(graph: Graph, file: BinaryIO) -> None:
    field = (
        "pattern" if graph.weights is None else "real" if graph._has_float_weights else "integer"
    )
    size = f"{graph.num_vertices} {graph.num_vertices} {graph.num_edges}"
    file.write(f"%%MatrixMarket matrix coordinate {field} general\n{size}\n".encode())
    arcs = cells.arcs_to_write(graph)
    cells.write_rows(file, graph.num_edges, arcs.ends_from_one() + arcs.weight_columns(), " ")
