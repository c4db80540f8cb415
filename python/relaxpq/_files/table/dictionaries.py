"""Edge lists as NetworkX writes them, with a dict after each edge. Nothing is evaluated."""

import re

from relaxpq._files.streams.text import TextFile
from relaxpq._files.table.delimiter import DELIMITERS
from relaxpq._files.table.sample import MARKS, split
from relaxpq._graph.columns import ColumnOptions, Table
from relaxpq._graph.text_weights import looks_like_weight, refuse_dressed_numbers

_START = re.compile(r"""\{(\}\s*(#.*)?$|('[^']*'|"[^"]*"|\d+): )""")
_ENTRY = re.compile(r"""[{,] ?['"]([^'"]*)['"]: ?(?:(?:np\.\w+|Decimal)\()?('[^']*'|[^,)}]*)""")
_OTHER_QUANTITY = re.compile(r"[\w.]*([Tt]imedelta|Fraction)\(")


def split_dictionaries(
    file: TextFile, lines: list[str], delimiter: str | None
) -> tuple[str | None, list[list[str]]] | None:
    """The delimiter, and the ends and the dict of each line; `None` if it is another table."""
    starts = [(at, line, _START.search(line)) for at, line in enumerate(lines) if line.strip()]
    edges = [
        (at, line[: start.start()], line[start.start() :]) for at, line, start in starts if start
    ]
    others = [line for _, line, start in starts if not start and line.lstrip()[0] not in MARKS]
    if not edges or others:
        return None
    before = edges[0][1]
    if delimiter is None:
        delimiter = next((mark for mark in DELIMITERS if before.rstrip(" ").endswith(mark)), " ")
    if not before.rstrip(" ").endswith(delimiter.strip(" ")) or before.endswith('"'):
        return None
    parting = None if delimiter == " " else delimiter
    rows = []
    for at, ends, dictionary in edges:
        row = next(iter(split([ends], parting)), None)
        if row and len(row.cells) == 2:
            rows.append([*row.cells, dictionary])
        elif not (row and row.marked):
            raise file.error(
                "expected two names before the dict; if names hold the delimiter, save the graph "
                "with another, such as a tab",
                file.line + at + 1,
            )
    return (parting, rows) if rows else None


def values_by_key(dicts: list[str]) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for text in dicts:
        for key, value in _ENTRY.findall(text):
            found.setdefault(key, []).append(value.strip("'"))
    return found


def weight_key(dicts: list[str], options: ColumnOptions) -> str | None:
    """It is chosen among the dicts' keys as a column is among a header's names."""
    if options.source_column not in (None, 0) or options.target_column not in (None, 1):
        raise ValueError("the ends of an edge with a dict are its first two fields")
    if options.weighted is False:
        return None
    values = values_by_key(dicts)
    keys = ["source", "target", *values]
    table = Table(keys, True, lambda at: any(map(_is_quantity, values[keys[at]])))
    at = table.find("weight_column", options.weight_column)
    if at is None and "weight" not in values:
        at = table.weight_among(list(range(2, len(keys))), options)
        for key in values if at is None else ():
            refuse_dressed_numbers(repr(key), values[key])
    return "weight" if at is None else keys[at]


def _is_quantity(value: str) -> bool:
    return looks_like_weight(value) or _OTHER_QUANTITY.match(value) is not None
