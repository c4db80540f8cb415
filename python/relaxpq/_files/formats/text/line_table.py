"""Tables with a line's geometry in each row, as GDAL, QGIS and PostGIS save them."""

import csv
import io
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from relaxpq._files.formats.characters import whole_text
from relaxpq._files.options import LINE_OPTIONS, LINK_OPTIONS, ReadOptions
from relaxpq._files.streams.text import TextFile
from relaxpq._files.table.delimiter import is_balanced
from relaxpq._files.table.header import MOST_ROWS_ABOVE
from relaxpq._graph.columns import named_ends
from relaxpq._graph.graph import Graph
from relaxpq._graph.tables.geometry import is_extended, kind_of
from relaxpq._graph.tables.lines import LineOptions
from relaxpq._graph.text_weights import read_weights
from relaxpq._support.aliases import Array
from relaxpq._support.errors import FormatError

_DELIMITERS = "\t;|,"
_LIKELY = re.compile(
    r"linestring|polygon|curve|circularstring|(?<!\w)(0x|x)?0[01][0-9a-f]{16}", re.IGNORECASE
)
_LONGEST_CELL = 2**31 - 1


class _Row(NamedTuple):
    line: int
    cells: list[str]


def has_geometries(lines: list[str]) -> bool:
    return _delimiter(lines, None) is not None


def read_if_lines(file: TextFile, options: ReadOptions) -> Graph | None:
    """`None`, with nothing read, if it has no geometries, or has ends and no need of those."""
    sample = file.peek_lines()
    columns = options.columns
    needs_lines = options.lines != LineOptions() or columns.weight_column == "geometry"
    if not needs_lines and (columns.source_column, columns.target_column) != (None, None):
        return None
    if (delimiter := _delimiter(sample, options.delimiter)) is None:
        return None
    header, _ = _header_and_body(list(_rows("\n".join(sample), delimiter)))
    if not needs_lines and named_ends(header or []):
        return None
    own = "source_column", "target_column", "num_vertices", "delimiter"
    options.allow_only("delimited text", *own, *LINK_OPTIONS, *LINE_OPTIONS)
    header, body = _header_and_body(list(_rows(whole_text(file), delimiter)))
    table = _columns(header, body, delimiter)
    options.notes["layout"] = "a line in each row"
    try:
        return options.graph_of(table, header or [])
    except (ValueError, TypeError) as error:
        row = re.search(r" row (\d+)", str(error))
        line = body[int(row[1])].line if row and int(row[1]) < len(body) else None
        raise FormatError(str(error), line) from None


def _rows(text: str, delimiter: str) -> Iterator[_Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    limit = csv.field_size_limit(_LONGEST_CELL)
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                yield _Row(reader.line_num, [cell.strip() for cell in cells])
    except csv.Error as error:
        raise FormatError(str(error), reader.line_num) from None
    finally:
        csv.field_size_limit(limit)


def _has_line(row: _Row) -> bool:
    return any(is_extended(cell) and is_balanced(cell) and _is_alone(cell) for cell in row.cells)


def _is_alone(cell: str) -> bool:
    """Whether nothing follows the geometry, as it would with the wrong delimiter."""
    if cell.startswith("{"):
        return cell.endswith("}")
    return "(" not in cell or re.fullmatch(r"[^()]*\([\w\s.,()+\-]*\)", cell) is not None


def _delimiter(lines: list[str], given: str | None) -> str | None:
    """The one that gives the most cells beside a whole geometry."""
    if not _LIKELY.search(text := "\n".join(lines[: 2 * MOST_ROWS_ABOVE]).replace("\0", "")):
        return None
    widths = {}
    for delimiter in given or _DELIMITERS:
        if row := next(filter(_has_line, list(_rows(text, delimiter))), None):
            widths[delimiter] = len(row.cells)
    return max(widths, key=widths.__getitem__, default=None)


def _header_and_body(rows: list[_Row]) -> tuple[list[str] | None, list[_Row]]:
    """Titles may stand above the header, and rows with a blank for their line below it."""
    first = next(at for at, row in enumerate(rows) if _has_line(row))
    column = next(at for at, cell in enumerate(rows[first].cells) if is_extended(cell))
    while first and rows[first - 1].cells[column : column + 1] == [""]:
        first -= 1
    body = [row for row in rows[first:] if not row.cells[0].startswith("#") or _has_line(row)]
    if first and kind_of(next(iter(rows[first - 1].cells[column:]), None)):
        raise FormatError("expected a line, as the other rows have", rows[first - 1].line)
    return rows[first - 1].cells if first else None, body


def _columns(header: list[str] | None, body: list[_Row], delimiter: str) -> dict[Any, Array]:
    names: list[Any] = list(range(len(body[0].cells))) if header is None else header
    # GDAL ends the header of a single column with a comma.
    least = max((at + 1 for at, name in enumerate(names) if name != ""), default=0)
    for line, cells in body:
        if len(cells) < least or any(cells[len(names) :]):
            raise FormatError(f"expected {len(names)} fields, found {len(cells)}", line)
    if repeated := [name for name in names if name != "" and names.count(name) > 1]:
        raise FormatError(f"two columns are called {repeated[0]!r}")
    return {
        name: _typed([row.cells[at] for row in body], delimiter)
        for at, name in enumerate(names[:least])
    }


def _typed(cells: list[str], delimiter: str) -> Array:
    """Numbers, if all are and none is a code such as `007`."""
    filled = [cell for cell in cells if cell]
    if filled and not any(re.match(r"0\d|\d{19}", cell) for cell in filled):
        try:
            numbers = read_weights(filled, delimiter == ";")
        except FormatError:
            pass  # It is text. As a weight, it is reported with its row.
        else:
            if len(filled) == len(cells):
                return numbers
            with_gaps = np.full(len(cells), np.nan)
            with_gaps[[bool(cell) for cell in cells]] = numbers
            return with_gaps
    return np.fromiter((cell or None for cell in cells), object, len(cells))
