"""Works out from a table's first lines what parts its fields, and where its edges start."""

import re
from collections import Counter
from dataclasses import dataclass

from relaxpq._files.streams.text import TextFile
from relaxpq._files.table.header import (
    MOST_ROWS_ABOVE,
    Top,
    as_header,
    has_numbers,
    is_known_header,
)
from relaxpq._files.table.sample import MARKS, Row, has_ids, is_number, refuse_other_layouts, split
from relaxpq._graph.columns import ColumnOptions, named_ends

_DELIMITERS = "\t;,|"


@dataclass
class Shape:
    delimiter: str | None
    width: int
    header: list[str] | None
    rows: list[list[str]]
    """A sample of the edges."""
    comments: list[str]
    """Those before the first edge."""
    has_integer_ids: bool
    may_be_header: bool
    """Whether nothing shows if the first row is an edge."""


def _usual_width(rows: list[Row]) -> tuple[int, float]:
    """And the share of rows that have it. Of equally common widths, the wider wins."""
    counted = [row for row in rows if not row.marked] or rows
    widths = Counter(len(row.cells) for row in counted if len(row.cells) > 1)
    width = max(widths, key=lambda width: (widths[width], width), default=0)
    return width, widths[width] / max(len(counted), 1)


def _has_decimal_comma(cells: list[str]) -> bool:
    """As `a b 0,5` has, where the comma parts nothing."""
    return ["," in cell for cell in cells] == [False, False, True] and is_number(cells[2])


def _choose_delimiter(lines: list[str], options: ColumnOptions) -> str | None:
    def merit(delimiter: str) -> tuple[bool, bool, float, bool, int]:
        rows = split(lines, delimiter)
        width, share = _usual_width(rows)
        wide = [row for row in rows if len(row.cells) > 1 and not row.marked]
        headed = any(is_known_header(row.cells, options) for row in wide[:MOST_ROWS_ABOVE])
        common = 2 * len(wide) > sum(not row.marked for row in rows) or rows[-1].marked
        return bool(width) and (headed or common), headed, share, delimiter == "\t", width

    merits = {
        mark: merit(mark)
        for mark in _DELIMITERS
        if any(mark in line for line in lines) and split(lines, mark)
    }
    best = max(merits, key=merits.__getitem__, default=None)
    if best is None or not merits[best][0]:
        return None
    words = split(lines, None)
    body = [row.cells for row in words if not row.marked]
    # Blanks between integers may be any mix.
    plain_rows = sum(
        has_ids(cells) or (best == "," and _has_decimal_comma(cells)) for cells in body
    )
    by_blanks = 2 * plain_rows >= len(body) > 0 and _usual_width(words)[1] >= merits[best][2]
    return None if by_blanks else best


def sniff(file: TextFile, options: ColumnOptions, given: str | None = None) -> Shape:
    """Leaves `file` at the first edge."""
    comments, delimiter = file.skip_comments(r"\s*($|%|#+(\s|$))"), None
    lines = file.peek_lines()
    if any("\0" in line for line in lines):
        raise file.error("this is not text, nor a binary format that is known", file.line + 1)
    if lines and (declared := re.fullmatch(r'"?sep=([\t;,|])"?\1*', lines[0], re.IGNORECASE)):
        delimiter, lines = declared[1], lines[1:]
        file.read_line()
    delimiter = given or delimiter or _choose_delimiter(lines, options)
    delimiter = None if delimiter == " " else delimiter
    rows = split(lines, delimiter)
    width = _usual_width(rows)[0]
    top = Top(rows, width, delimiter is not None)
    header, first = top.find(options)
    refuse_other_layouts(file, lines, rows, first, width)
    for _ in range(rows[first].start if first < len(rows) else len(lines)):
        comments.append(file.read_line() or "")
    comments = [line.strip() for line in comments if line.strip()]

    body = [row.cells for row in [row for row in rows[first:] if not row.marked] or rows[first:]]
    if header is None and comments and comments[-1][0] in MARKS:
        # As SNAP and numpy write it.
        for row in split(comments[-1:], delimiter):
            cells = as_header(row.cells)
            header = cells if len(cells) == width and is_known_header(cells, options) else None
    if header is not None:
        width = len(header)
    ends = next(iter(named_ends(header or [])), (0, 1))
    integers = bool(body) and all(has_ids(cells, ends) for cells in body)
    worded = header is None and bool(body) and not is_number(body[0][0])
    doubtful = worded and (
        top.stands_apart(first) or (top.is_delimited and not has_numbers(body[0]))
    )
    return Shape(delimiter, width, header, body, comments, integers, doubtful)
