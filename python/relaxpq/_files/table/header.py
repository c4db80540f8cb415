"""Tells titles and the header from the first edges of a table."""

import re
from dataclasses import dataclass

from relaxpq._files.table.numerals import is_number
from relaxpq._files.table.sample import MARKS, Row, has_ids
from relaxpq._graph.columns import WEIGHT_NAMES, ColumnOptions, named_ends, plain
from relaxpq._graph.text_weights import looks_like_weight

MOST_ROWS_ABOVE = 20
_HEADINGS = re.compile(
    r"[a-z]{3,}[12]|(node|vertex|id|name|user|col|column)(id)?[12ab]"
    r"|parent|child|origin|destination"
)


def as_header(cells: list[str]) -> list[str]:
    """Without the mark, if it is written as a comment."""
    first = cells[0].lstrip(MARKS).strip()
    return cells[1:] if cells[0] and not first else [first, *cells[1:]]


def has_numbers(cells: list[str]) -> bool:
    return any(map(looks_like_weight, cells))


def is_known_header(cells: list[str], options: ColumnOptions) -> bool:
    if wanted := set(map(plain, options.names())):
        return wanted <= set(map(plain, cells))
    return bool(named_ends(cells)) and not (len(cells) <= 3 and has_numbers(cells))


@dataclass
class Top:
    rows: list[Row]
    width: int
    """That of most rows."""
    is_delimited: bool

    def find(self, options: ColumnOptions) -> tuple[list[str] | None, int]:
        """The header, and the row of the first edge."""
        if (at := self._known_header(options)) is not None:
            return as_header(self.rows[at].cells), at + 1
        if self.width < 2:
            return None, 0
        if (at := self._numbered_header()) is not None:
            return self.rows[at].cells, at + 1
        if count := self._words_above_integers():
            last = self.rows[count - 1]
            fits = len(last.cells) == self.width and not last.marked and not has_numbers(last.cells)
            return last.cells if fits and not self.stands_apart(count - 1) else None, count
        first = self._after_titles()
        at = next((at for at in range(first, len(self.rows)) if not self.rows[at].marked), None)
        if at is not None and self._looks_like_header(at):
            return self.rows[at].cells, at + 1
        return None, first

    def stands_apart(self, at: int) -> bool:
        """Whether a blank line follows."""
        return at + 1 < len(self.rows) and self.rows[at + 1].start > self.rows[at].end

    def _below(self, at: int) -> list[list[str]]:
        return [row.cells for row in self.rows[at + 1 :] if not row.marked]

    def _is_title(self, row: Row) -> bool:
        return len(row.cells) != self.width and not all(map(is_number, row.cells[:2]))

    def _known_header(self, options: ColumnOptions) -> int | None:
        for at, row in enumerate(self.rows[:MOST_ROWS_ABOVE]):
            cells = as_header(row.cells)
            below = self._below(at)
            # `u v` may be an edge between letters.
            is_edge = cells == ["u", "v"] and any({"u", "v"} & set(other) for other in below)
            if is_known_header(cells, options) and (options.names() or not is_edge):
                return at
            # A title may be as wide as the header, but has no numbers where the edges have some.
            over_header = len(below) > 1 and is_known_header(below[0], options)
            is_wide_title = over_header and has_numbers(below[1]) and not has_numbers(row.cells)
            if not (row.marked or self._is_title(row) or is_wide_title):
                break
        return None

    def _numbered_header(self) -> int | None:
        """As pandas heads an index and columns that have no names."""
        at = next((at for at, row in enumerate(self.rows) if not row.marked), 0)
        return at if self.rows[at].cells == ["", *map(str, range(self.width - 1))] else None

    def _has_weights(self) -> bool:
        return has_numbers(self.rows[-1].cells[2:])

    def _may_be_edge(self, at: int) -> bool:
        """Whether a row of another width could be an edge with more or fewer values."""
        row = self.rows[at]
        cells = row.cells
        below = [r for r in self.rows[at + 1 :] if len(r.cells) == self.width]
        if row.marked or len(cells) < 2 or not below:
            return False
        if self.is_delimited and row.span == below[-1].span and all(cells[:2]):
            return not self._is_above_header(at)
        if self.stands_apart(at) and not self.stands_apart(at + 1):
            return False
        numeric = [c for c in range(2, self.width) if looks_like_weight(below[-1].cells[c])]
        fits = all(looks_like_weight(cells[c] or "0") for c in numeric if c < len(cells))
        return (len(cells) <= 3 or fits or has_numbers(cells[-1:])) and not (
            len(cells) > 3 and self._is_above_header(at)
        )

    def _is_above_header(self, at: int) -> bool:
        below = range(at + 1, min(len(self.rows), MOST_ROWS_ABOVE))
        wide = next((b for b in below if len(self.rows[b].cells) == self.width), None)
        is_words = not has_numbers(self.rows[at].cells[2:])
        return is_words and wide is not None and self._looks_like_header(wide)

    def _words_above_integers(self) -> int:
        """How many rows stand above a body whose ids are all integers, if none could be an edge."""
        numbered = (not row.marked and has_numbers(row.cells[:2]) for row in self.rows)
        count = next((at for at, found in enumerate(numbered) if found), 0)
        if count > MOST_ROWS_ABOVE or not all(
            r.marked or has_ids(r.cells) for r in self.rows[count:]
        ):
            return 0
        rows_above = enumerate(self.rows[:count])
        if any(
            self.is_delimited and has_numbers(row.cells[2:]) and self._may_be_edge(at)
            for at, row in rows_above
        ):
            return 0
        close = [
            row.cells
            for at, row in enumerate(self.rows[:count])
            if not row.marked and len(row.cells) == self.width and not self.stands_apart(at)
        ]
        # A header, and between blanks perhaps a title of as many words.
        words = [cell for cells in close for cell in cells]
        are_words = not has_numbers(words) and len(set(words)) == len(words)
        return count if are_words and len(close) <= (1 if self.is_delimited else 2) else 0

    def _after_titles(self) -> int:
        for at, row in enumerate(self.rows[:MOST_ROWS_ABOVE]):
            # `%` starts the comments of several formats, with or without a space.
            is_prose = not self.is_delimited and not has_numbers(row.cells[2:])
            if is_prose and row.marked and row.cells[0].startswith("%") and self._has_weights():
                continue
            if self._may_be_edge(at) or not self._is_title(row):
                return at
        return 0

    def _looks_like_header(self, at: int) -> bool:
        """Words over a column of numbers, or words that headers use and no other row has."""
        cells = self.rows[at].cells
        below = self._below(at)
        ends_below = {name for row in below if row != cells for name in row[:2]}
        ends = [name for name in cells[:2] if name]
        are_vertices = len(set(ends)) < len(ends) or not ends_below.isdisjoint(ends)
        if has_numbers(cells) or (len(cells) <= self.width and are_vertices):
            return False
        first = 0 if len(below) > 2 or len(cells) > 2 else 2
        columns = (
            [row[c] if c < len(row) else "" for row in below] for c in range(first, len(cells))
        )
        if below and any(all(map(looks_like_weight, column)) for column in columns):
            return True
        stem = plain(cells[0]).rstrip("12ab")
        names = (cell for row in below for cell in row[:2])
        recurs = any(plain(name).startswith(stem) or name in cells for name in names)
        are_usual = all(_HEADINGS.fullmatch(plain(cell)) for cell in cells[:2]) and not recurs
        # `gene1,gene2` is a header, and `ann1,bob2` an edge.
        if cells[0][-1:].isdigit() and not plain("".join(cells[1:2])).startswith(stem):
            are_usual = False
        return are_usual or any(plain(cell) in WEIGHT_NAMES for cell in cells[2:])
