"""Files of queries: pairs of ids, or sources alone."""

from __future__ import annotations

import re

from relaxpq._files.formats.text import dimacs, edge_list
from relaxpq._files.streams.text import TextFile, open_text
from relaxpq._files.table.layout import Layout, read_pairs
from relaxpq._files.table.matrix import Matrix
from relaxpq._files.table.numerals import is_number
from relaxpq._files.table.sample import MARKS
from relaxpq._files.table.sniff import sniff
from relaxpq._graph.columns import ColumnOptions
from relaxpq._support import arguments
from relaxpq._support.aliases import Array, FilePath

_COMMENT = r"\s*($|[#%]+(\s|$))"
_SOURCE_HEADINGS = ("source", "sources", "target", "targets", "vertex", "node", "id")


def read_queries(path: FilePath) -> tuple[Array, Array | None]:
    r"""Read a file of queries: pairs of ids, or sources alone.

    Parameters
    ----------
    path : str or path-like
        It has ``source target`` lines, of which a third column is ignored, or is a table, a list of
        ids, or a DIMACS ``.p2p`` or ``.ss`` file.

    Returns
    -------
    sources : ndarray
        Ids, which `Graph.index_of` makes vertices.
    targets : ndarray or None
        `None` if the file has sources alone.

    Raises
    ------
    FormatError
        If the file is damaged.
    OSError
        If it cannot be read.

    Examples
    --------
    >>> import relaxpq as rq
    >>> with open("example.que", "w") as file:
    ...     print("1 7", "8 3", sep="\n", file=file)
    >>> sources, targets = rq.read_queries("example.que")
    >>> sources.tolist(), targets.tolist()
    ([1, 8], [7, 3])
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
    if isinstance(shape, Matrix):
        raise file.error("expected a source and a target on each line, not a matrix")
    shape.width = max(shape.width, 2)
    try:
        layout = edge_list.layout_of(shape, edge_list.describe(shape).choose(options))
    except ValueError:
        raise file.error(
            "expected a source and a target, or a header that names them", file.line + 1
        ) from None
    if shape.header is None:
        layout.fields = (2, 3)
    layout.dictionary = 2 if shape.has_dictionaries else None
    return layout
