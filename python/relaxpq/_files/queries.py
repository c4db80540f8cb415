"""Files of queries: pairs of ids, or sources alone."""

import re

from relaxpq._files.formats.text import dimacs, edge_list
from relaxpq._files.streams.text import TextFile, open_text
from relaxpq._files.table.layout import Layout, read_pairs
from relaxpq._files.table.sample import MARKS, is_number
from relaxpq._files.table.sniff import sniff
from relaxpq._graph.columns import ColumnOptions
from relaxpq._support import arguments
from relaxpq._support.aliases import Array, FilePath

_COMMENT = r"\s*($|[#%]+(\s|$))"
_SOURCE_HEADINGS = ("source", "sources", "target", "targets", "vertex", "node", "id")


def read_queries(path: FilePath) -> tuple[Array, Array | None]:
    """The sources and targets of a file of queries, as ids. Sources alone have `None` for targets.

    It takes `source target` lines, of which a third column is ignored, CSV, and DIMACS `.p2p` and
    `.ss` files.
    """
    with open_text(path) as file:
        is_dimacs = dimacs.recognises(file.peek_lines())
        layout = dimacs.query_layout(file) if is_dimacs else _table_layout(file)
        sources, targets = read_pairs(file, layout, arguments.threads())
    return sources, None if layout.ends[0] == layout.ends[1] else targets


def read_ids(path: FilePath) -> Array:
    """A list with an id on each line, which may have spaces in it."""
    with open_text(path) as file:
        is_dimacs = dimacs.recognises(file.peek_lines())
        layout = dimacs.query_layout(file) if is_dimacs else _list_layout(file)
        if layout.ends[0] != layout.ends[1]:
            raise file.error("expected a list of ids, not of pairs")
        return read_pairs(file, layout, arguments.threads())[0]


def _list_layout(file: TextFile) -> Layout:
    file.skip_comments(_COMMENT)
    first, *rest = [line.strip() for line in file.peek_lines() if not re.match(_COMMENT, line)] or [
        ""
    ]
    over_numbers = rest and all(map(is_number, rest)) and not is_number(first)
    if over_numbers or first.strip('"').lower() in _SOURCE_HEADINGS:
        file.read_line()
    return Layout((1, 1), MARKS.encode(), (0, 0), delimiter=ord("\t"), marks_may_be_ids=True)


def _table_layout(file: TextFile) -> Layout:
    lines = [line.strip() for line in file.peek_lines() if not re.match(_COMMENT, line)]
    if lines and (
        lines[0].lower() in _SOURCE_HEADINGS
        or not any(re.search(r"[\s,;|]", line) for line in lines)
    ):
        return _list_layout(file)
    options = ColumnOptions(weighted=False)
    shape = sniff(file, options)
    shape.width = max(shape.width, 2)
    try:
        layout = edge_list.layout_of(shape, edge_list.describe(shape).choose(options))
    except ValueError:
        raise file.error(
            "expected a source and a target, or a header that names them", file.line + 1
        ) from None
    if shape.header is None:
        layout.fields = (2, 3)
    return layout
