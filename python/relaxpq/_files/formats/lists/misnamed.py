"""Tells an edge list that has the suffix of an exchange format from a file in that format."""

import re

from relaxpq._files.formats.lists.lookalikes import INTERACTION
from relaxpq._files.table.numerals import is_number

_ROWS = 400


def is_clearly_not(format: str, lines: list[str]) -> bool:
    """`lines` are the start of the file, without the blanks around each."""
    filled = [line for line in lines if line]
    records = [line for line in filled if line[0] not in "#%"][:_ROWS]
    if not records:
        return False
    rows = [line.split() for line in records]
    if format == "json":
        return not records[0].startswith(("{", "[", "//", "/*"))
    if format in ("graphml", "gexf"):
        return not any(line.startswith("<") for line in records)
    if format == "gml":
        return not any("[" in line or line.startswith("<") for line in records)
    if format == "pajek":
        return not any(line.startswith("*") for line in records)
    if format == "lgl":
        return _cannot_be_lgl(filled[:_ROWS])
    if format == "tgf":
        return "#" not in lines and (_are_delimited(rows) or _cannot_be_nodes(rows))
    return format == "sif" and (_are_delimited(rows) or _cannot_be_sif(rows))


def _are_delimited(rows: list[list[str]]) -> bool:
    return all(re.search("[,;|]", row[0]) for row in rows)


def _cannot_be_lgl(lines: list[str]) -> bool:
    """No line names a vertex as LGL does, or every other line is too long for a neighbour."""
    has_vertex = any(re.fullmatch(r"#\s*\S+", line) for line in lines)
    return not has_vertex or all(len(line.split()) > 2 for line in lines if line[0] != "#")


def _cannot_be_nodes(rows: list[list[str]]) -> bool:
    """TGF starts with an id and a label on each line."""
    if min(map(len, rows)) < 2:
        return False
    ids = {row[0] for row in rows}
    labels = {row[1] for row in rows if row[1] != row[0]}
    are_numbers = bool(labels) and all(map(is_number, labels))
    return len(ids) < len(rows) or are_numbers or not ids.isdisjoint(labels)


def _cannot_be_sif(rows: list[list[str]]) -> bool:
    """Pairs, or pairs and a number, perhaps under a header."""
    if all(len(row) == 2 for row in rows):
        return True
    return all(
        len(row) == 3
        and is_number(row[2])
        and not INTERACTION.fullmatch(row[1])
        and is_number(row[0]) == is_number(row[1])
        for row in rows[1:] or rows
    )
