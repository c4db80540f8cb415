"""The table of vertices that goes with a file of links: a data frame, or a file of its own."""

import os
import re
from typing import Any

import numpy as np

from relaxpq._files.formats.binary import parquet
from relaxpq._files.streams.compression import open_input
from relaxpq._files.streams.text import TextFile
from relaxpq._files.table.header import MOST_ROWS_ABOVE, as_header, has_numbers
from relaxpq._files.table.layout import Layout, parse_rows
from relaxpq._files.table.links import numbers_in
from relaxpq._files.table.numerals import is_number
from relaxpq._files.table.sample import MARKS, Row, split
from relaxpq._graph.columns import plain
from relaxpq._graph.tables.geometry import kind_of
from relaxpq._graph.tables.vertices import AXIS_NAMES, ID_NAMES, VertexTable, vertex_table
from relaxpq._support import arrays
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import Threads
from relaxpq._support.errors import FormatError
from relaxpq._support.warn import warn

_DELIMITERS = ("\t", ";", ",", "|", None)
_HEADINGS = (*ID_NAMES, "name", "label", "node", "vertex", "geometry")


def load_vertices(given: Any, encoding: str | None, threads: Threads) -> VertexTable:
    if not isinstance(given, str | bytes | os.PathLike):
        return vertex_table(given)
    with open_input(given) as raw:  # type: ignore[arg-type]
        if raw.head.startswith(parquet.MAGIC):
            table = parquet.load(raw)
        else:
            table = _read_columns(TextFile(raw, encoding), threads)
        try:
            return vertex_table(table)
        except (ValueError, TypeError) as error:
            raise FormatError(str(error)) from None


def _read_columns(file: TextFile, threads: Threads) -> dict[str, Array]:
    """The ids, which are read as those of links are, and whatever gives coordinates."""
    file.skip_comments(r"\s*$")
    if not (lines := file.peek_lines()):
        raise file.error("the file is empty", 1)
    if all(re.search(r"[ \t];\s*$", line) for line in lines[1:] or lines if line.strip()):
        # TNTP ends its lines so.
        file.blank_out(b";")
        lines = file.peek_lines()
    delimiter, header, body = _find_header(file, lines)
    for _ in range(header.end if header else 0):
        file.read_line()
    names = as_header(header.cells) if header else _unwritten_header(body)
    keys = list(map(plain, names))
    axes = next(([*map(keys.index, pair)] for pair in AXIS_NAMES if set(pair) <= set(keys)), [])
    first = int(keys[:1] == [""] and len(keys) > len(axes) + 1)  # The index that pandas saves.
    at = next((keys.index(name) for name in ID_NAMES if name in keys), first)
    if at in axes:
        raise file.error(f"no column has the ids: name one 'id'; the columns are {names[:30]}")
    sample = body[0].cells[: len(names)] if body else []
    points = [
        place for place, cell in enumerate(sample) if kind_of(cell) == "point" and place != at
    ][:1]
    width = header.span if header else max(row.span for row in body)
    layout = Layout(
        (max([at, *axes]) + 1, width),
        MARKS.encode(),
        (at, at),
        delimiter=None if delimiter is None else ord(delimiter),
        marks_may_be_ids=not all(is_number(row.cells[0]) for row in body),
        columns=[*axes, *points],
        keeps_lines=True,
    )
    rows = parse_rows(file, layout, threads)
    ids = rows.ids.take(rows.sources)
    if len(rows.ids.values) < len(ids):
        is_first = np.zeros(len(ids), bool)
        is_first[arrays.first_of_each(rows.sources)] = True
        row = int(is_first.argmin())
        raise file.error(
            f"the id {ids[row : row + 1].tolist()[0]!r} comes again", rows.line_of(row)
        )
    places = {
        names[axis]: numbers_in(names[axis], rows.columns[axis], rows.line_of) for axis in axes
    }
    return {"id": ids, **places, **({"geometry": rows.columns[points[0]]} if points else {})}


def _unwritten_header(body: list[Row]) -> list[str]:
    """Two numbers after the id are coordinates, as in TNTP's nodes."""
    if all(len(row.cells) == 3 and all(map(is_number, row.cells[1:])) for row in body):
        return ["id", "x", "y"]
    if all(sum(map(is_number, row.cells[1:])) > 1 for row in body):
        warn(
            "the vertices have no header, so only their ids are read: name the coordinates x and y"
        )
    return []


def _is_aligned_with_tabs(lines: list[str]) -> bool:
    """Whether blank cells only pad the numbers, so that tabs would put them under other names."""
    cells = split(lines, "\t")
    words = split(lines, None)
    are_numbers = all(is_number(cell) for row in words[1:] for cell in row.cells[1:])
    is_even = len({row.span for row in words}) == 1
    return is_even and are_numbers and any(len(row.cells) > words[0].span for row in cells)


def _find_header(file: TextFile, lines: list[str]) -> tuple[str | None, Row | None, list[Row]]:
    """The delimiter, the header if there is one, and the rows below it."""
    splits = {delimiter: split(lines, delimiter) for delimiter in _DELIMITERS}
    if _is_aligned_with_tabs(lines):
        return _header_among(file, {None: splits[None]}, None)
    return _header_among(file, splits, "\t")


def _header_among(
    file: TextFile, splits: dict[str | None, list[Row]], last_resort: str | None
) -> tuple[str | None, Row | None, list[Row]]:
    for at in range(MOST_ROWS_ABOVE):
        for delimiter, rows in splits.items():
            if at < len(rows) and _is_header(rows[at], rows[at + 1 :], delimiter):
                return delimiter, rows[at], [row for row in rows[at + 1 :] if not row.marked]
    for delimiter, all_rows in splits.items():
        rows = [row for row in all_rows if not row.marked]
        if len({row.span for row in rows}) != 1 or rows[0].span < 2:
            continue
        if has_numbers(rows[0].cells):
            return delimiter, None, rows
        if rows[1:] and has_numbers(rows[1].cells):
            return delimiter, rows[0], rows[1:]
        raise file.error("expected a header with a column 'id'", file.line + rows[0].start + 1)
    rows = [row for row in splits[last_resort] if not row.marked] or splits[last_resort]
    if not rows:
        raise file.error("the file is empty", 1)
    below = [row.cells[0] for row in rows[1:]]
    has_header = below and all(map(is_number, below)) and not is_number(rows[0].cells[0])
    return (last_resort, rows[0], rows[1:]) if has_header else (last_resort, None, rows)


def _is_header(row: Row, below: list[Row], delimiter: str | None) -> bool:
    keys = set(map(plain, as_header(row.cells)))
    if any(set(pair) <= keys for pair in AXIS_NAMES):
        return True
    # Any of the words may be in a title, or be an id further down.
    body = [other for other in below if not other.marked]
    fits = not body or body[0].span == row.span
    is_sure = row.start == 0 or not keys.isdisjoint(ID_NAMES)
    is_prose = delimiter is None and (row.marked or not body)
    return fits and is_sure and not is_prose and not keys.isdisjoint(_HEADINGS)
