"""Files of queries: pairs of ids, or sources alone."""

from .. import _arguments
from .._arrays import Array
from .._columns import ColumnOptions, Columns
from . import _dimacs, _edge_list
from ._compression import Path
from ._layout import Layout, read_pairs
from ._sniff import is_number, sniff
from ._text import TextFile, open_text

_SOURCE_HEADINGS = ("source", "sources", "target", "targets", "vertex", "node", "id")


def read_queries(path: Path) -> tuple[Array, Array | None]:
    """The sources and targets of a file of queries, as ids. Sources alone have `None` for targets.

    It takes `source target` lines, of which a third column is ignored, CSV, and DIMACS `.p2p` and
    `.ss` files.
    """
    with open_text(path) as file:
        is_dimacs = _dimacs.recognises(file.peek_lines())
        layout = _dimacs.query_layout(file) if is_dimacs else _table_layout(file)
        sources, targets = read_pairs(file, layout, _arguments.threads())
    return sources, None if layout.ends[0] == layout.ends[1] else targets


def _table_layout(file: TextFile) -> Layout:
    options = ColumnOptions(weighted=False)
    shape = sniff(file, options)
    if shape.width < 2 and shape.rows:
        first, *rest = (row[0] for row in shape.rows)
        over_numbers = rest and all(map(is_number, rest)) and not is_number(first)
        if shape.header is None and (over_numbers or first.lower() in _SOURCE_HEADINGS):
            file.read_line()
        shape.width = 1
        return _edge_list.layout_of(shape, Columns(0, 0, None))
    shape.width = max(shape.width, 2)
    try:
        layout = _edge_list.layout_of(shape, _edge_list.describe(shape).choose(options))
    except ValueError:
        raise file.error(
            "expected a source and a target, or a header that names them", file.line + 1
        ) from None
    if shape.header is None:
        layout.fields = (2, 3)
    return layout
