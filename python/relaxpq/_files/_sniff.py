"""Works out from a table's first lines what parts its fields, and where its edges start."""

import re
from collections import Counter
from dataclasses import dataclass

from .._columns import WEIGHT_NAMES, ColumnOptions, named_ends, plain
from ._sample import MARKS, Row, has_ids, is_number, refuse_other_layouts, split
from ._text import TextFile

_DELIMITERS = "\t;,|"
_HEADINGS = re.compile(
    r"[a-z]{3,}[12]|(node|vertex|id|name|user|col|column)(id)?[12ab]|parent|child|origin|destination"
)
_PREAMBLE_ROWS = 20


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


def _as_header(cells: list[str]) -> list[str]:
    first = cells[0].lstrip(MARKS).strip()
    return cells[1:] if cells[0] and not first else [first, *cells[1:]]


def _is_known_header(cells: list[str], options: ColumnOptions) -> bool:
    wanted = {plain(name) for name in options.names()}
    if wanted:
        return wanted <= set(map(plain, cells))
    return bool(named_ends(cells)) and not (len(cells) <= 3 and any(map(is_number, cells)))


def _choose_delimiter(lines: list[str], options: ColumnOptions) -> str | None:
    def merit(delimiter: str) -> tuple[bool, bool, float, bool, int]:
        rows = split(lines, delimiter)
        width, share = _usual_width(rows)
        wide = [row for row in rows if len(row.cells) > 1 and not row.marked]
        headed = any(_is_known_header(row.cells, options) for row in wide[:_PREAMBLE_ROWS])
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
    # Blanks between integers may be any mix, and a comma in `a b 0,5` parts nothing.
    plain_rows = sum(
        has_ids(cells)
        or (
            len(cells) == 3
            and "," not in "".join(cells[:2])
            and best == ","
            and is_number(cells[2])
            and "," in cells[2]
        )
        for cells in body
    )
    by_blanks = 2 * plain_rows >= len(body) > 0 and _usual_width(words)[1] >= merits[best][2]
    return None if by_blanks else best


def sniff(file: TextFile, options: ColumnOptions) -> Shape:
    """Leaves `file` at the first edge."""
    comments, delimiter = file.skip_comments(r"\s*($|%|#+(\s|$))"), None
    lines = file.peek_lines()
    if any("\0" in line for line in lines):
        raise file.error("this is not text, nor a binary format that is known", file.line + 1)
    if lines and (declared := re.fullmatch(r'"?sep=([\t;,|])"?\1*', lines[0], re.IGNORECASE)):
        delimiter, lines = declared[1], lines[1:]
        file.read_line()
    delimiter = delimiter or _choose_delimiter(lines, options)
    rows = split(lines, delimiter)
    width = _usual_width(rows)[0]
    at = _header_row(rows, width, options)
    header = None if at is None else _as_header(rows[at].cells)
    first = _first_edge(rows, width) * (width > 1) if at is None else at + 1
    refuse_other_layouts(file, lines, rows, first, width)
    for _ in range(rows[first].start if first < len(rows) else len(lines)):
        comments.append(file.read_line() or "")
    comments = [line.strip() for line in comments if line.strip()]

    body = [row.cells for row in rows[first:] if not row.marked] or [
        row.cells for row in rows[first:]
    ]
    if header is None and comments and comments[-1][0] in MARKS:
        # As SNAP and numpy write it.
        for row in split(comments[-1:], delimiter):
            cells = _as_header(row.cells)
            header = cells if len(cells) == width and _is_known_header(cells, options) else None
    if header is not None:
        width = len(header)
    elif body and len(body[0]) > 1 and not (has_ids(body[0]) and len(body[0]) < width):
        width = max(width, len(body[0])) if len(body) < 3 else width
    ends = next(iter(named_ends(header or [])), (0, 1))
    integers = bool(body) and all(has_ids(cells, ends) for cells in body)
    worded = header is None and bool(body) and not is_number(body[0][0])
    doubtful = worded and (
        _stands_apart(rows, first) or bool(delimiter and not any(map(is_number, body[0])))
    )
    return Shape(delimiter, width, header, body, comments, integers, doubtful)


def _is_title(row: Row, width: int) -> bool:
    return len(row.cells) != width and not all(map(is_number, row.cells[:2]))


def _preamble(rows: list[Row]) -> int:
    """How many rows of words stand above a body whose ids are all integers; else none."""
    count = next(
        (
            at
            for at, row in enumerate(rows)
            if not row.marked and any(map(is_number, row.cells[:2]))
        ),
        0,
    )
    words = [cell for row in rows[:count] if not row.marked for cell in row.cells[:2]]
    body_fits = all(row.marked or has_ids(row.cells) for row in rows[count:])
    return count if body_fits and count <= _PREAMBLE_ROWS and len(set(words)) == len(words) else 0


def _stands_apart(rows: list[Row], at: int) -> bool:
    return at + 1 < len(rows) and rows[at + 1].start > rows[at].end


def _first_edge(rows: list[Row], width: int) -> int:
    if count := _preamble(rows):
        return count
    for at, row in enumerate(rows[:_PREAMBLE_ROWS]):
        # Among names, two words may as well be an edge that lacks its weight.
        may_be_edge = len(row.cells) in (2, 3) and not row.marked and not _stands_apart(rows, at)
        if may_be_edge or not _is_title(row, width):
            return at
    return 0


def _header_row(rows: list[Row], width: int, options: ColumnOptions) -> int | None:
    for at, row in enumerate(rows[:_PREAMBLE_ROWS]):
        later = [other.cells for other in rows[at + 1 :] if not other.marked]
        if _is_known_header(cells := _as_header(row.cells), options):
            # `u v` may be an edge between letters.
            letters = cells[:2] == ["u", "v"] and any({"u", "v"} & set(c[:2]) for c in later)
            if not (letters and len(cells) == 2 and not options.names()):
                return at
        # A title may be as wide as the header, but then it has no numbers and the edges have some.
        over_header = len(later) > 1 and _is_known_header(later[0], options)
        over_header = (
            over_header and any(map(is_number, later[1])) and not any(map(is_number, row.cells))
        )
        if not (row.marked or _is_title(row, width) or over_header):
            break
    if count := _preamble(rows):
        last = rows[count - 1]
        is_header = len(last.cells) == width and not any(map(is_number, last.cells))
        return (
            count - 1
            if is_header and not last.marked and not _stands_apart(rows, count - 1)
            else None
        )
    at = _first_edge(rows, width)
    while at < len(rows) - 1 and rows[at].marked:
        at += 1
    if (
        width < 2
        or at >= len(rows)
        or rows[at].marked
        or any(map(is_number, cells := rows[at].cells))
    ):
        return None
    later = [row.cells for row in rows[at + 1 :] if not row.marked]
    numeric = [all(c < len(row) and is_number(row[c]) for row in later) for c in range(len(cells))]
    if (
        (later and any(numeric[2:]))
        or (any(numeric) and len(later) > 2)
        or set(map(plain, cells[2:])) & set(WEIGHT_NAMES)
    ):
        return at
    stem = plain(cells[0]).rstrip("12ab")
    repeated = any(
        plain(cell).startswith(stem) or cell in cells for row in later for cell in row[:2]
    )
    return (
        at if all(_HEADINGS.fullmatch(plain(cell)) for cell in cells[:2]) and not repeated else None
    )
