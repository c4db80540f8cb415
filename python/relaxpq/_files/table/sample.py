"""The first rows of a table, split as the core will split them."""

import csv
import re
from typing import NamedTuple

from relaxpq._files.streams.text import TextFile

MARKS = "#%"
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)', re.ASCII)
_QUOTED_FIELD = re.compile(r'(?<=[\s,;|])"([^"]|"")*"(?=[\s,;|]|$)')
_TAG = re.compile(r"\s*[#%]+[^\s#%]")
_ID = re.compile(r"-?\d+(\.\d*)?(e\+?\d+)?", re.IGNORECASE)


class Row(NamedTuple):
    start: int
    end: int
    """Its lines, counted from the start of the sample."""
    cells: list[str]
    """Without the empty ones at the end."""
    marked: bool
    """Whether it may well be a comment."""
    span: int
    """The number of cells, with the empty ones."""


def split(lines: list[str], delimiter: str | None) -> list[Row]:
    marked = [line.lstrip()[:1] in tuple(MARKS) for line in lines]
    rows = _split(lines, marked, delimiter)
    tagged = {row.start for row in rows if _TAG.match(lines[row.start]) and len(row.cells) > 1}
    if not tagged:
        return rows
    plain = [row for row in rows if not row.marked]
    # As the core will find from the whole file, ids may start with a mark, like hashtags.
    if any(
        _TAG.match(cell)
        for row in rows
        if not row.marked or row.start in tagged
        for cell in row.cells[1:2]
    ) or (
        len(tagged) > len(plain) and len(plain) < 3 and not any(has_ids(row.cells) for row in plain)
    ):
        return _split(
            lines, [mark and at not in tagged for at, mark in enumerate(marked)], delimiter
        )
    return rows


def _has_closed_quotes(line: str) -> bool:
    """Whether it may be an edge, whose quotes each enclose a field."""
    return bool(_TAG.match(line)) and '"' not in _QUOTED_FIELD.sub("", line)


def _split(lines: list[str], marked: list[bool], delimiter: str | None) -> list[Row]:
    rows = []
    # A quote in a comment opens nothing.
    texts = [
        line.replace('"', "") if mark and not _has_closed_quotes(line) else line
        for line, mark in zip(lines, marked, strict=True)
    ]
    if delimiter is None:
        found = [
            (at + 1, [a or b for a, b in _WORD.findall(text)]) for at, text in enumerate(texts)
        ]
    else:
        reader = csv.reader((f"{t}\n" for t in texts), delimiter=delimiter, skipinitialspace=True)
        found = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    start = 0
    for end, cells in found:
        if delimiter is None and len(cells) > 2 and all(map(_ID.fullmatch, cells[:2])):
            cells = cells[: next((at for at, c in enumerate(cells) if c[:1] in tuple(MARKS)), None)]
        span = len(cells)
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(Row(start, end, cells, marked[start], span))
        start = end
    return rows


def has_ids(cells: list[str], ends: tuple[int, int] = (0, 1)) -> bool:
    return all(at < len(cells) and _ID.fullmatch(cells[at]) for at in ends)


def refuse_other_layouts(
    file: TextFile, lines: list[str], rows: list[Row], first: int, width: int
) -> None:
    """Those that would pass for an edge list. `file` is at the start of the sample."""
    body = rows[first:]
    for row in body:
        cells = row.cells
        fault = None
        if row.marked:
            continue
        if cells[1:2] in (["->"], ["--"]) or (row is body[0] and re.fullmatch(r"\d+:", cells[0])):
            fault = "this is not an edge list: expected a source and a target on each line"
        elif any(re.match(r"[\d.]+\s+# ", cell) for cell in cells[:2]):
            fault = "a comment must have a line of its own"
        elif cells[2:] and cells[2].startswith("{'"):
            fault = (
                "a dict of attributes is read only if every line has one, unquoted, and no header"
            )
        if fault:
            raise file.error(fault, file.line + row.start + 1)
    above = rows[first - 1] if first else None
    if (
        above
        and len(above.cells) == width - 1 > 1
        and lines[above.start].startswith('"')
        and body
        and lines[body[0].start].startswith('"')
    ):
        raise file.error(
            "the rows have names that the header lacks: save the table without them",
            file.line + above.start + 1,
        )
