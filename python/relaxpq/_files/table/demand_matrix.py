"""Amounts in a matrix, with a row for each origin and a column for each destination."""

import re

import numpy as np

from relaxpq._files.streams.text import TextFile
from relaxpq._files.table.matrix import Matrix
from relaxpq._files.table.numerals import is_number, is_plain_integer
from relaxpq._files.table.sample import split
from relaxpq._graph.columns import is_total, named_ends
from relaxpq._graph.text_weights import looks_like_weight, read_weights
from relaxpq._support.aliases import Array
from relaxpq._support.errors import FormatError
from relaxpq._support.warn import warn

_CORNER = re.compile(r"|(origins?|orig|o|from|zones?|taz|source)(\W.*)?", re.IGNORECASE)
_HEADING = re.compile(
    r"(destination|dest|d|to|target|trips?|amounts?|flows?|demand|count|volume|weight)([\W_].*)?",
    re.IGNORECASE,
)


def find_demand_matrix(file: TextFile) -> Matrix | None:
    """One that starts the file, and need not be square. It leaves `file` below the labels."""
    lines = file.peek_lines()
    for delimiter in "\t;,":
        rows = split(lines, delimiter)
        if (
            len(rows) > 1
            and len((top := rows[0]).cells) > 2
            and _is_matrix(top.cells, [row.cells for row in rows[1:]])
        ):
            for _ in range(top.end):
                file.read_line()
            return Matrix(top.cells[1:], delimiter)
    return None


def _is_matrix(top: list[str], body: list[list[str]]) -> bool:
    corner = top[0]
    labels = [label for label in top[1:] if not is_total(label)]
    names = [cells[0] for cells in body if not is_total(cells[0])]
    values = [cell for cells in body for cell in cells[1:] if cell]
    if 2 * sum(map(looks_like_weight, values)) <= len(values) or len(set(names)) < len(names):
        return False
    if all(map(is_number, labels)):
        # pandas heads an index and three columns of no names so.
        return not is_number(corner) and all(map(is_number, names)) and top != ["", "0", "1", "2"]
    is_header = named_ends(top) or any(map(_HEADING.fullmatch, labels))
    return not is_header and not any(map(is_number, names)) and bool(_CORNER.fullmatch(corner))


def read_demand_matrix(file: TextFile, matrix: Matrix) -> tuple[Array, Array, Array]:
    """A pair for each cell that is neither empty nor zero, in the file's order."""
    labels = matrix.labels
    lines = []
    names: list[str] = []
    rows: list[int] = []
    columns = []
    texts = []
    while (line := file.read_line()) is not None:
        for row in split([line], matrix.delimiter):
            name, *cells = row.cells
            if row.marked and name not in labels:
                continue
            if row.span <= len(labels) or len(cells) > len(labels):
                raise file.error(f"expected {len(labels) + 1} fields, found {row.span}")
            filled = [at for at, cell in enumerate(cells) if cell not in ("", "-", "0")]
            rows += [len(names)] * len(filled)
            columns += filled
            texts += [cells[at] for at in filled]
            names.append(name)
            lines.append(file.line)
    try:
        amounts = read_weights(texts, matrix.delimiter == ";").astype(np.float64)
    except FormatError as error:
        message = error.args[0].replace("a weight", "an amount")
        raise file.error(message, lines[rows[error.line or 0]]) from None
    if np.isinf(amounts).any():
        raise file.error("an amount must be finite", lines[rows[np.isinf(amounts).argmax()]])
    origins = np.array(rows, np.intp)
    destinations = np.array(columns, np.intp)
    kept = amounts != 0
    for zones, positions in (names, origins), (labels, destinations):
        if len(zones) > 1 and is_total(zones[-1]):
            warn(f"{file.input.name}: {zones[-1]!r} seems to have sums, and is left out")
            kept &= positions < len(zones) - 1
            zones.pop()
    ids = _typed(names + labels)
    return ids[origins[kept]], ids[len(names) + destinations[kept]], amounts[kept]


def _typed(names: list[str]) -> Array:
    whole = [re.sub(r"\.0*$", "", name) for name in names]
    if all(is_plain_integer(name) and len(name) < 19 for name in whole):
        return np.array(list(map(int, whole)), np.int64)
    return np.array(names, object)
