"""Adjacency matrices with a name for each row and column, as a data frame saves them."""

from dataclasses import dataclass

import numpy as np

from relaxpq._files.options import ReadOptions
from relaxpq._files.streams.text import TextFile
from relaxpq._files.table.header import MOST_ROWS_ABOVE
from relaxpq._files.table.numerals import is_number, is_plain_integer
from relaxpq._files.table.sample import Row, split
from relaxpq._graph.graph import Graph
from relaxpq._graph.ids import Ids
from relaxpq._graph.text_weights import looks_like_weight, read_weights
from relaxpq._support.errors import FormatError

_NO_EDGE = frozenset(("", "-", "NA", "NaN", "nan", "0", "0.0"))


@dataclass
class Matrix:
    labels: list[str]
    delimiter: str | None


def find_matrix(file: TextFile, rows: list[Row], delimiter: str | None) -> Matrix | None:
    """Leaves `file` below the labels, if the sample's `rows` start such a matrix."""
    for at, top in enumerate(rows[:MOST_ROWS_ABOVE]):
        if len(top.cells) > 1 and (labels := _labels(file, top, rows[at + 1 :])):
            for _ in range(top.end):
                file.read_line()
            return Matrix(labels, delimiter)
        if not top.marked and len(top.cells) > 1 and top.span == rows[-1].span:
            break
    return None


def _labels(file: TextFile, top: Row, below: list[Row]) -> list[str] | None:
    """Those of `top`, if it heads a matrix. It may lack the corner."""
    body = [row.cells for row in below if not row.marked or row.cells[0] in top.cells]
    if not body:
        return None
    has_corner = not top.cells[0] or below[-1].span <= top.span
    labels = top.cells[has_corner:]
    names = [cells[0] for cells in body]
    values = (cell for cells in body for cell in cells[1:])
    if (
        len(set(labels)) < max(len(labels), 2)
        or len(set(names)) < len(names)
        or (has_corner and is_number(top.cells[0]))
        or not set(names) <= set(labels)
        or (
            top.cells[0] and not all(cell in _NO_EDGE or looks_like_weight(cell) for cell in values)
        )
    ):
        return None
    is_whole = len(names) == len(labels)
    # The sample may lack rows of a large matrix, but not of one that is as narrow as an edge list.
    if top.cells[0] and not is_whole and len(labels) < 5:
        return None
    if not all(map(is_number, labels)):
        return labels
    diagonal = (cells[1 + labels.index(cells[0]) :][:1] or [""] for cells in body)
    if is_whole and not top.cells[0] and all(cell in _NO_EDGE for (cell,) in diagonal):
        return labels
    if not has_corner:
        return None
    if len(labels) > 3:
        return labels
    first = int(not top.cells[0])
    raise file.error(
        f"if each row is an edge, pass source_column={first}, target_column={first + 1}; "
        "if this is a matrix, give its rows and columns names that are not numbers",
        file.line + top.start + 1,
    )


def read_matrix(file: TextFile, matrix: Matrix, options: ReadOptions) -> Graph:
    """Zero, infinity and an empty cell are no edge."""
    options.allow_only("labelled matrix", "delimiter")
    count = len(matrix.labels)
    places = {label: at for at, label in enumerate(matrix.labels)}
    line_of: dict[int, int] = {}
    heads = []
    texts = []
    while (line := file.read_line()) is not None:
        for row in split([line], matrix.delimiter):
            name, *cells = row.cells
            if row.marked and name not in places:
                continue
            if name not in places or places[name] in line_of:
                raise file.error(f"expected one row for each column of the matrix, found {name!r}")
            if row.span <= count or len(cells) > count:
                raise file.error(f"expected {count + 1} fields, found {row.span}")
            line_of[places[name]] = file.line
            filled = [at for at, cell in enumerate(cells) if cell not in _NO_EDGE]
            heads.append(np.array(filled, np.int32))
            texts += [cells[at] for at in filled]
    if missing := [label for label, at in places.items() if at not in line_of]:
        raise file.error(f"the matrix has no row for {missing[0]!r}")
    tails = np.repeat(list(line_of), list(map(len, heads)))
    try:
        weights = read_weights(texts, matrix.delimiter == ";")
    except FormatError as error:
        raise file.error(error.args[0], line_of[tails[error.line or 0]]) from None
    kept = (weights != 0) & (weights != np.inf)
    ends = tails[kept], np.concatenate(heads)[kept]
    graph = Graph.from_edges(*ends, weights[kept], num_vertices=count)
    are_integers = all(map(is_plain_integer, matrix.labels))
    graph._ids = Ids.checked(list(map(int, places)) if are_integers else matrix.labels, count)
    options.notes["layout"] = "a labelled matrix"
    return options.apply_to(graph)
