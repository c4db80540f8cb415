"""Tables with an edge on each line: CSV, TSV, SNAP, KONECT, GAP and Graphalytics."""

import itertools
import os
import re
from typing import BinaryIO

import numpy as np

from relaxpq._files.formats.text import konect, line_table, networkx_edges
from relaxpq._files.options import LINK_OPTIONS, ReadOptions
from relaxpq._files.streams.text import TextFile, open_text
from relaxpq._files.table import cells
from relaxpq._files.table.further import Column, FurtherColumns
from relaxpq._files.table.layout import ANY_NUMBER, Layout, read_pairs
from relaxpq._files.table.links import read_edges
from relaxpq._files.table.matrix import Matrix, read_matrix
from relaxpq._files.table.numerals import is_number
from relaxpq._files.table.sample import MARKS, has_ids
from relaxpq._files.table.sniff import Shape, sniff
from relaxpq._graph.columns import Columns, Table, is_direction, named_ends
from relaxpq._graph.graph import Graph
from relaxpq._graph.ids import Ids
from relaxpq._graph.listed import GraphParts
from relaxpq._graph.tables.directions import DirectionOptions
from relaxpq._graph.tables.from_table import refuse_geometry_as_id
from relaxpq._graph.text_weights import looks_like_weight, refuse_dressed_numbers
from relaxpq._support import arrays
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import Threads
from relaxpq._support.errors import FormatError

_DELIMITER_NAMES = {None: "blanks", "\t": "tabs", ",": "commas", ";": "semicolons", "|": "bars"}


def _cells(shape: Shape, at: int) -> list[str]:
    """Those of the sample that are not empty."""
    return [row[at] for row in shape.rows if at < len(row) and row[at]]


def describe(shape: Shape, ends_come_first: bool = False) -> Table:
    def is_numeric(at: int) -> bool:
        # One bad cell should be reported as such, not make the column text.
        return 2 * sum(map(looks_like_weight, _cells(shape, at))) >= len(_cells(shape, at)) > 0

    example = next((row for row in shape.rows if len(row) == shape.width), [""] * shape.width)
    return Table(shape.header or example, shape.header is not None, is_numeric, ends_come_first)


def layout_of(shape: Shape, columns: Columns) -> Layout:
    ends = columns[:2]
    weight = columns.weight
    # A first field that is a number throughout cannot start with a comment's mark.
    are_numbered = all(has_ids(row, ends) and is_number(row[0] or "0") for row in shape.rows)
    return Layout(
        fields=(shape.width, shape.width),
        comments=MARKS.encode(),
        ends=ends,
        weight=weight,
        delimiter=None if shape.delimiter is None else ord(shape.delimiter),
        marks_may_be_ids=not are_numbered,
        weight_sample=[row[weight] for row in shape.rows if weight is not None and row[weight:]],
    )


def _column_layout(
    shape: Shape, kind: konect.Kind | None, options: ReadOptions
) -> tuple[Layout, FurtherColumns]:
    table = describe(shape, ends_come_first=kind is not None)
    chosen = options.columns_among(shape.header or [])
    directions = options.directions
    if chosen.source_column is None and chosen.target_column is None:
        _refuse_named_rows(shape, table)
    table = directions.reserve(table, chosen, lambda at: np.array(_cells(shape, at), object))
    columns = kind.columns(table, options) if kind else table.choose(chosen)
    if columns.weight is None and chosen.weighted is None:
        for at in sorted(
            set(range(shape.width)) - set(columns) - set(table.called(["id", "label"]))
        ):
            refuse_dressed_numbers(f"column {table.show([at])}", _cells(shape, at))
    for at in columns[:2]:
        refuse_geometry_as_id(table.labels[at][:30], next(iter(_cells(shape, at)), None))
    layout = layout_of(shape, columns)
    if kind:
        layout.fields = (2, 4)
    elif chosen.source_column is not None and (columns.weight or chosen.weighted is False):
        layout.fields = (shape.width, max(shape.width, shape.span))
    turning = directions.beside(table, list(columns[:2]), columns.weight)
    further = FurtherColumns.of(table, columns.weight, turning, options)
    if directions == DirectionOptions() and turning.reverse_weight is None:
        for at in table.called(["type"]):
            if at not in columns and is_direction(set(_cells(shape, at))):
                further.gephi_type = Column(table.labels[at], at)
    roles = columns._asdict() | {
        "reverse weight": turning.reverse_weight,
        "direction": turning.direction,
    }
    shown = (f"{role} {table.show([at])}" for role, at in roles.items() if at is not None)
    options.notes["columns"] = "; ".join(shown)
    return layout, further


def _refuse_named_rows(shape: Shape, table: Table) -> None:
    """A matrix whose rows and columns have different names would pass for edges between numbers."""
    header = shape.header
    if (
        header
        and not header[0]
        and not named_ends(header)
        and shape.rows
        and not table.is_numeric(0)
        and all(map(table.is_numeric, range(1, shape.width)))
    ):
        raise ValueError(
            "a matrix must have the same names for its rows and columns; if each row is an edge, "
            "pass source_column=1, target_column=2"
        )


def read(file: TextFile, options: ReadOptions) -> Graph:
    if (of_lines := line_table.read_if_lines(file, options)) is not None:
        return of_lines
    own = "source_column", "target_column", "num_vertices", "delimiter"
    options.allow_only("edge list", *own, *LINK_OPTIONS)
    shape = sniff(file, options.columns, options.delimiter)
    options.notes["delimiter"] = _DELIMITER_NAMES.get(shape.delimiter, repr(shape.delimiter))
    if isinstance(shape, Matrix):
        return read_matrix(file, shape, options)
    if not shape.rows and shape.header is None:
        if not shape.comments and options.num_vertices is None:
            raise file.error("the file is empty", 1)
        shape.width = 2
    if shape.width < 2:
        raise file.error(
            "expected a source and a target, found one field; if another character parts them, "
            "pass delimiter",
            file.line + 1,
        )
    kind = konect.kind_of(file, shape.comments)
    try:
        if shape.has_dictionaries:
            layout = layout_of(shape, Columns(0, 1, 2))
            further = FurtherColumns()
        else:
            layout, further = _column_layout(shape, kind, options)
    except ValueError as error:
        raise file.error(str(error), file.line + (shape.header is None)) from None
    if options.num_vertices is not None:
        layout.declared = (0, options.num_vertices)
    has_events = konect.has_events(shape, kind, options)
    if has_events:
        layout.weight = 2
    says_undirected = any(re.match(r"\s*#\s*undirected graph", c, re.I) for c in shape.comments)
    undirected = kind.is_undirected if kind else says_undirected
    first_line = file.line + 1
    try:
        if shape.has_dictionaries:
            sample = [row[2] for row in shape.rows]
            graph = networkx_edges.read(file, layout, sample, options, not undirected)
        else:
            graph = read_edges(file, layout, options, not undirected, further)
    except FormatError as error:
        message = error.args[0]
        early = shape.header is None and (error.line or 0) < first_line + 3
        if early and "fields" in message and shape.delimiter is None and len(shape.rows[0]) > 1:
            message += '; if this is a METIS file, pass format="metis"'
        elif early and message.startswith("expected a weight"):
            message += "; to ignore that column, pass weighted=False"
        elif shape.header and layout.weight is not None and message.startswith("expected a weight"):
            message += f" in column {shape.header[layout.weight]!r}"
        raise file.error(message, error.line) from None
    if has_events:
        graph = konect.without_events(file, graph)
    if options.vertices is not None:
        # A header among the edges has been refused, since the table lacks its words.
        return graph
    if shape.header and not graph._ids.are_integers:
        _refuse_repeated_header(graph, [shape.header[at] for at in layout.ends])
    if shape.may_be_header and options.columns.source_column is None:
        _refuse_stray_first_row(graph, file, first_line, options)
    return _with_listed_vertices(graph, file, options) if file.input.suffix == ".e" else graph


def _refuse_stray_first_row(graph: Graph, file: TextFile, line: int, options: ReadOptions) -> None:
    """Two names that no other row has are as likely a header as an edge."""
    arcs = 2 if options.notes["direction"] == "undirected" else 1
    if graph.num_edges > arcs and graph.indptr[2:3].sum() == arcs == np.count_nonzero(
        graph.indices < 2
    ):
        a, b = graph.ids[:2]
        raise file.error(
            f"{a!r} and {b!r} occur only here. If they are a header, pass source_column={a!r}, "
            f"target_column={b!r}; if an edge, source_column=0, target_column=1",
            line,
        )


def _refuse_repeated_header(graph: Graph, names: list[str]) -> None:
    """Where files were joined, it would make an edge, and text of every id."""
    words = list(itertools.islice(itertools.filterfalse(is_number, graph.ids), 3))
    if words == names and graph.num_vertices > 2:
        raise FormatError(
            f"the header comes again among the edges: remove the later {names[0]!r} lines"
        )


def _with_listed_vertices(graph: Graph, file: TextFile, options: ReadOptions) -> Graph:
    """Graphalytics lists the vertices, isolated ones too, in a `.v` file beside the edges."""
    listing = re.sub(r"\.e(\.\w+)?$", r".v\1", file.input.name)
    usable = listing != file.input.name and options.num_vertices is None and graph._ids.are_integers
    if not usable or not os.path.isfile(listing):
        return graph
    with open_text(listing) as vertices:
        layout = Layout((1, ANY_NUMBER), MARKS.encode(), ends=(0, 0))
        listed = read_pairs(vertices, layout, options.threads)[0]
        if listed.dtype.kind != "i":
            raise vertices.error("expected integer ids, as the edges have")
    options.notes["vertices"] = f"from {listing}"
    return _with_more_vertices(
        graph, arrays.distinct(np.concatenate([listed, graph.ids])), options.threads
    )


def _with_more_vertices(graph: Graph, ids: Array, threads: Threads) -> Graph:
    """Adds isolated ones. `ids` ascend, as the graph's do, and include those."""
    place = np.searchsorted(ids, graph.ids)
    indptr = np.zeros(len(ids) + 1, graph.indptr.dtype)
    indptr[place + 1] = np.diff(graph.indptr)
    csr = indptr.cumsum(out=indptr), place.astype(np.int32)[graph.indices], graph.weights
    parts = GraphParts(csr, graph._links, Ids(ids), attributes=graph._attributes)
    return Graph._from_parts(parts, threads)


def write_csv(graph: Graph, file: BinaryIO) -> None:
    file.write(b"source,target" + b",weight" * (graph.weights is not None) + b"\n")
    arcs = cells.arcs_to_write(graph)
    ends = map(cells.names_of(graph._ids), (arcs.tails, arcs.heads))
    cells.write_rows(file, graph.num_edges, [*ends, *arcs.weight_columns()])
