"""Works out from a table's first lines what parts its fields, and where its edges start."""

import re
from dataclasses import dataclass

from relaxpq._files.streams.text import TextFile
from relaxpq._files.table.delimiter import choose_delimiter, is_balanced, usual_width
from relaxpq._files.table.dictionaries import split_dictionaries
from relaxpq._files.table.header import Top, as_header, has_numbers, is_known_header
from relaxpq._files.table.matrix import Matrix, find_matrix
from relaxpq._files.table.numerals import is_number
from relaxpq._files.table.sample import MARKS, Row, refuse_other_layouts, split
from relaxpq._graph.columns import ColumnOptions

# With no space after its mark, a line may be an edge.
_COMMENT = r"\s*($|[#%]+(\s|$)|%(a?sym|bip)\s+[a-z]+\s*$)"


@dataclass
class Shape:
    delimiter: str | None
    width: int
    header: list[str] | None
    rows: list[list[str]]
    """A sample of the edges."""
    comments: list[str]
    """Those before the first edge."""
    may_be_header: bool = False
    """Whether nothing shows if the first row is an edge."""
    span: int = 0
    """The number of fields, with any that are empty throughout the sample."""
    has_dictionaries: bool = False
    """Whether the third field is a Python dict."""


def sniff(file: TextFile, options: ColumnOptions, given: str | None = None) -> Shape | Matrix:
    """Leaves `file` at the first edge. `given` is the caller's delimiter."""
    comments = file.skip_comments(_COMMENT)
    delimiter = None
    lines = file.peek_lines()
    if any("\0" in line for line in lines):
        raise file.error("this is not text, nor a binary format that is known", file.line + 1)
    if lines and (declared := re.fullmatch(r'"?sep=([\t;,|])"?\1*', lines[0], re.IGNORECASE)):
        delimiter = declared[1]
        lines = lines[1:]
        file.read_line()
    delimiter = given or delimiter
    if found := split_dictionaries(file, lines, delimiter):
        delimiter, body = found
        return Shape(delimiter, 3, None, body, comments, has_dictionaries=True)
    delimiter = delimiter or choose_delimiter(file, lines, options)
    delimiter = None if delimiter == " " else delimiter
    rows = split(lines, delimiter)
    ends_are_given = options.source_column is not None or options.target_column is not None
    if not ends_are_given and (matrix := find_matrix(file, rows, delimiter)):
        return matrix
    width = usual_width(rows)[0]
    top = Top(rows, width, delimiter is not None)
    header, first = top.find(options)
    refuse_other_layouts(file, lines, rows, first, width)
    edges = [row for row in rows[first:] if not row.marked] or rows[first:]
    if given is None:
        _refuse_cut_names(file, edges)
    for _ in range(rows[first].start if first < len(rows) else len(lines)):
        comments.append(file.read_line() or "")
    comments = [line.strip() for line in comments if line.strip()]

    body = [row.cells for row in edges]
    if header is None and comments and comments[-1][0] in MARKS:
        # As SNAP and numpy write it.
        for row in split(comments[-1:], delimiter):
            cells = as_header(row.cells)
            header = cells if len(cells) == width and is_known_header(cells, options) else None
    if header is not None:
        width = len(header)
    elif delimiter is not None and len({row.span for row in edges}) == 1:
        width = max(width, *map(len, body))
    worded = header is None and bool(body) and not is_number(body[0][0])
    doubtful = worded and (
        top.stands_apart(first) or (top.is_delimited and not has_numbers(body[0]))
    )
    span = min((row.span for row in edges), default=0)
    return Shape(delimiter, width, header, body, comments, doubtful, span)


def _refuse_cut_names(file: TextFile, edges: list[Row]) -> None:
    """As `(0, 0) (0, 1)` is cut by commas and by blanks alike."""
    if edges and all(
        len(row.cells) > 2
        and row.cells[0][:1] in ("(", "[")
        and not is_balanced(row.cells[0])
        and is_balanced("".join(row.cells))
        for row in edges
    ):
        raise file.error(
            "the names seem to hold the delimiter: put them in quotes, or part them with tabs",
            file.line + edges[0].start + 1,
        )
