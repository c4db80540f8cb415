"""Tells what parts a table's fields, or asks where two characters would both do."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import takewhile

from relaxpq._files.streams.text import TextFile
from relaxpq._files.table.header import MOST_ROWS_ABOVE, is_known_header
from relaxpq._files.table.numerals import is_number
from relaxpq._files.table.sample import Row, has_ids, split
from relaxpq._graph.columns import ColumnOptions
from relaxpq._graph.text_weights import looks_like_weight

DELIMITERS = "\t;,|"
BLANKS = None
# So many rows would not each have a tab inside a name.
_MANY_ROWS = 10


def usual_width(rows: list[Row]) -> tuple[int, float]:
    """And the share of rows that have it. Of equally common widths, the wider wins."""
    counted = [row for row in rows if not row.marked] or rows
    widths = Counter(len(row.cells) for row in counted if len(row.cells) > 1)
    width = max(widths, key=lambda width: (widths[width], width), default=0)
    return width, widths[width] / max(len(counted), 1)


def is_balanced(text: str) -> bool:
    return all(text.count(a) == text.count(b) for a, b in ("()", "[]", "{}"))


@dataclass
class _Reading:
    """The table as one delimiter would have it."""

    delimiter: str | None
    rows: list[list[str]]
    """The last rows of the sample, as far back as they are equally wide."""
    is_most: bool
    """Whether those are most of the rows."""

    @classmethod
    def of(cls, lines: list[str], delimiter: str | None) -> "_Reading":
        rows = split(lines, delimiter)
        rows = [row for row in rows if not row.marked] or rows
        even = takewhile(lambda row: len(row.cells) > 1 and row.span == rows[-1].span, rows[::-1])
        last = [row.cells for row in even][::-1]
        return cls(delimiter, last, 2 * len(last) >= len(rows) > 0)

    def count_in(self, cell: str) -> int:
        return len(cell.split()) - 1 if self.delimiter is None else cell.count(self.delimiter)

    @property
    def has_weights(self) -> bool:
        # The first row may be a header.
        body = self.rows[1:] or self.rows
        columns = list(zip(*body, strict=False))[2:]
        return any(all(map(looks_like_weight, column)) for column in columns)

    @property
    def has_quotes(self) -> bool:
        return any('"' in cell for row in self.rows for cell in row[:2])

    @property
    def has_numbered_ends(self) -> bool:
        """Whether every name is words and then a number."""
        names = (cell for row in self.rows for cell in row[:2])
        return all(re.fullmatch(r"\D+ \d+", name) for name in names)

    @property
    def recurring(self) -> int:
        """How many names are both a source and a target."""
        return len({row[0] for row in self.rows} & {row[1] for row in self.rows})

    def is_torn(self, other: "_Reading") -> bool:
        """Whether it cuts brackets or quotes apart, or has the other delimiter for padding."""
        own, others = ([cell for row in r.rows for cell in row[:2]] for r in (self, other))
        cuts_brackets = not all(map(is_balanced, own)) and all(map(is_balanced, others))
        cuts_quotes = any(cell.count('"') % 2 for cell in own) and not other.has_quotes
        mark = other.delimiter
        is_padding = mark is not None and all(
            any(mark in (cell[:1], cell[-1:]) for cell in row) for row in self.rows
        )
        return is_padding or cuts_brackets or cuts_quotes

    def has_ends_free_of(self, other: "_Reading") -> bool:
        return not any(other.count_in(cell) > 0 for row in self.rows for cell in row[:2])

    def has_ends_made_with(self, other: "_Reading") -> bool:
        """Whether both names of every row hold the other delimiter alike, as `0,0` and `0,1` do."""

        def form(name: str) -> object:
            # Between blanks, `Bern,St. Gallen,3` would otherwise pass for two such names.
            parts = name.split(other.delimiter)
            return list(map(is_number, parts)) if self.delimiter is None else len(parts)

        return all(other.count_in(a) > 0 and form(a) == form(b) for a, b, *_ in self.rows)

    def beats(self, other: "_Reading") -> bool:
        if self.is_torn(other) or other.is_torn(self):
            return not self.is_torn(other)
        if (
            other.has_ends_made_with(self)
            or other.recurring > self.recurring
            or len(other.rows) > len(self.rows)
            or self.has_quotes > other.has_quotes
        ):
            return False
        is_free = self.has_ends_free_of(other)
        only_has_weights = self.has_weights > other.has_weights
        if self.delimiter is BLANKS:
            return is_free and only_has_weights
        if other.delimiter is BLANKS:
            # Names often have blanks in them, and `Gate 1,Gate 2` does not end in a weight.
            return (
                is_free
                or self.has_weights >= other.has_weights
                or self.recurring > other.recurring
                or self.has_numbered_ends
            )
        if other.has_ends_free_of(self) and not self.has_ends_made_with(other):
            return False
        return is_free or only_has_weights or self.wins_as_tabs(other)

    def wins_as_tabs(self, other: "_Reading") -> bool:
        """Names seldom hold tabs, but in a few rows something more must show that these do not."""
        if self.delimiter != "\t":
            return False
        # Cut at the commas, `0,0` and `0,1` would seem to end in a weight.
        if self.recurring > other.recurring:
            return True
        return self.has_weights >= other.has_weights and (
            len(self.rows) >= _MANY_ROWS
            or len(self.rows) > len(other.rows)
            or self.has_ends_made_with(other)
            # As in `Troy, Ohio`.
            or any(f"{other.delimiter} " in cell for row in self.rows for cell in row)
        )


def choose_delimiter(file: TextFile, lines: list[str], options: ColumnOptions) -> str | None:
    """`None` stands for runs of blanks. `file` is at the start of `lines`."""
    marks = [mark for mark in DELIMITERS if any(mark in line for line in lines)]
    merits = {mark: _merit(rows, mark, options) for mark in marks if (rows := split(lines, mark))}
    best = max(merits, key=merits.__getitem__, default=None)
    if best is None or not merits[best].is_usable or _are_spaced_integers(lines, best):
        return BLANKS
    if merits[best].is_headed:
        return best
    likeliest = _Reading.of(lines, best)
    others = [_Reading.of(lines, mark) for mark in (*merits, BLANKS) if mark != best]
    top = others[-1].rows[0] if others[-1].is_most else []
    if is_known_header(top, options) and best not in "".join(top):
        return BLANKS
    readings = [likeliest] + [
        other
        for other in others
        if other.is_most
        and (len(other.rows) >= len(likeliest.rows) or other.recurring > likeliest.recurring)
    ]
    for reading in readings:
        if all(reading.beats(other) for other in readings if other is not reading):
            return reading.delimiter
    choices = [
        f"pass delimiter={reading.delimiter or ' '!r} for rows like "
        f"{[cell[:30] for cell in reading.rows[-1][:5]]}"
        for reading in readings
        if reading.rows
    ]
    raise file.error(f"what parts the fields is in doubt: {', or '.join(choices)}", file.line + 1)


@dataclass(order=True)
class _Merit:
    is_usable: bool
    is_headed: bool
    share: float
    is_tab: bool
    width: int


def _merit(rows: list[Row], delimiter: str, options: ColumnOptions) -> _Merit:
    width, share = usual_width(rows)
    wide = [row for row in rows if len(row.cells) > 1 and not row.marked]
    headed = any(is_known_header(row.cells, options) for row in wide[:MOST_ROWS_ABOVE])
    # Of two rows, the first may be a title.
    votes = 2 * len(wide) + (len(rows[-1].cells) > 1)
    common = votes > sum(not row.marked for row in rows) or rows[-1].marked
    return _Merit(bool(width) and (headed or common), headed, share, delimiter == "\t", width)


def _are_spaced_integers(lines: list[str], rival: str) -> bool:
    """Blanks between integers may be any mix, unless tabs alone give the columns."""
    words = split(lines, BLANKS)
    fields = split(lines, rival)
    body = [row.cells for row in words if not row.marked]
    if 2 * sum(map(has_ids, body)) < len(body) or not body:
        return False
    rows = [row for row in fields if not row.marked and has_ids(row.cells)]
    if rival == "\t" and 2 * len(rows) >= len(body):
        spaced = [cell for row in rows for cell in row.cells if " " in cell and "#" not in cell]
        if any(looks_like_weight(cell) or re.search(r"[^\d .+eE-]", cell) for cell in spaced):
            return False
        # Blanks would close up the gap that an empty cell leaves. One gap may only align a weight.
        filled = {tuple(map(bool, row.cells)) for row in fields if row.span == rows[0].span}
        has_gaps = len(filled) > 1 or any(len(row) > 4 and not all(row) for row in filled)
        if has_gaps and len({row.span for row in rows}) == 1:
            return False
    return usual_width(words)[1] >= usual_width(fields)[1]
