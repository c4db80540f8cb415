"""Tables with an edge on each line: CSV, TSV, SNAP, KONECT, GAP and Graphalytics."""

import itertools
import os
import re
from typing import BinaryIO

import numpy as np

from relaxpq._files.options import ReadOptions
from relaxpq._files.streams.text import TextFile, open_text
from relaxpq._files.table import cells
from relaxpq._files.table.layout import ANY_NUMBER, Layout, read_edges, read_pairs
from relaxpq._files.table.sample import MARKS, is_number
from relaxpq._files.table.sniff import Shape, sniff
from relaxpq._graph.columns import Columns, Table, is_direction
from relaxpq._graph.graph import Graph
from relaxpq._graph.ids import Ids
from relaxpq._support.errors import FormatError

_KONECT = re.compile(r"%\s*(sym|asym|bip)\b\s*(\w*)")
_DELIMITER_NAMES = {None: "blanks", "\t": "tabs", ",": "commas", ";": "semicolons", "|": "bars"}


def describe(shape: Shape, ends_come_first: bool = False) -> Table:
    def column(at: int) -> list[str]:
        return [row[at] for row in shape.rows if at < len(row) and row[at]]

    def is_numeric(at: int) -> bool:
        # One bad cell should be reported as such, not make the column text.
        return 2 * sum(map(is_number, column(at))) >= len(column(at)) > 0

    example = next((row for row in shape.rows if len(row) == shape.width), [""] * shape.width)
    return Table(shape.header or example, shape.header is not None, is_numeric, ends_come_first)


def layout_of(shape: Shape, columns: Columns) -> Layout:
    return Layout(
        fields=(shape.width, shape.width),
        comments=MARKS.encode(),
        ends=columns[:2],
        weight=columns.weight,
        delimiter=None if shape.delimiter is None else ord(shape.delimiter),
        marks_may_be_ids=not shape.has_integer_ids and bool(shape.rows),
    )


def read(file: TextFile, options: ReadOptions) -> Graph:
    shape = sniff(file, options.columns, options.delimiter)
    if not shape.rows and shape.header is None:
        if not shape.comments and options.num_vertices is None:
            raise file.error("the file is empty", 1)
        shape.width = 2
    if shape.width < 2:
        raise file.error("expected a source and a target, found one field", file.line + 1)
    konect = next(filter(None, map(_KONECT.match, shape.comments[:1])), None)
    if konect and konect[1] == "bip":
        raise file.error(
            "a bipartite KONECT file numbers each side from 1: shift one side's ids", 1
        )
    table = describe(shape, ends_come_first=konect is not None)
    try:
        columns = (
            _konect_columns(table, konect[2], options) if konect else table.choose(options.columns)
        )
    except ValueError as error:
        raise file.error(str(error), file.line + (shape.header is None)) from None

    if shape.header is None and all(row[2:] == ["{}"] for row in shape.rows):
        # As NetworkX writes edges that have no attributes.
        columns = columns._replace(weight=None if not options.columns.weighted else columns.weight)
    layout = layout_of(shape, columns)
    if konect:
        layout.fields = (2, 4)
    if options.num_vertices is not None:
        layout.declared = (0, options.num_vertices)
    for at in table.called(["type"]) if options.directed is None else []:
        if at not in columns and is_direction({row[at] for row in shape.rows if at < len(row)}):
            layout.direction = at
    roles = [(role, at) for role, at in columns._asdict().items() if at is not None]
    options.notes["columns"] = "; ".join(f"{role} {table.show([at])}" for role, at in roles)
    options.notes["delimiter"] = _DELIMITER_NAMES.get(shape.delimiter, repr(shape.delimiter))
    undirected = (
        konect[1] == "sym"
        if konect
        else any(re.match(r"#\s*undirected graph", c, re.I) for c in shape.comments)
    )
    first_line = file.line + 1
    try:
        graph = read_edges(file, layout, options, directed=not undirected)
    except FormatError as error:
        message, early = error.args[0], shape.header is None and (error.line or 0) < first_line + 3
        if early and "fields" in message and shape.delimiter is None and len(shape.rows[0]) > 1:
            message += '; if this is a METIS file, pass format="metis"'
        elif early and message.startswith("expected a weight"):
            message += "; to ignore that column, pass weighted=False"
        raise file.error(message, error.line) from None
    if shape.header and not graph._ids.are_integers:
        _refuse_repeated_header(graph, [shape.header[at] for at in columns[:2]])
    if shape.may_be_header and options.columns.source_column is None:
        _refuse_stray_first_row(graph, file, first_line, options)
    return _with_listed_vertices(graph, file, options) if file.input.suffix == ".e" else graph


def _konect_columns(table: Table, weights: str, options: ReadOptions) -> Columns:
    """A third column is the weight, and a fourth the time."""
    chosen = options.columns
    if (
        chosen.source_column is not None
        or chosen.target_column is not None
        or chosen.weight_column is not None
    ):
        return table.choose(chosen)
    has_weights = len(table.labels) > 2 and weights not in ("unweighted", "dynamic")
    return Columns(0, 1, 2 if options.wants_weights(has_weights) else None)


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
    ids = np.union1d(listed, graph.ids)
    options.notes["vertices"] = f"from {listing}"
    place = np.searchsorted(ids, graph.ids).astype(np.int32)
    indptr = graph.indptr[np.r_[0, np.searchsorted(graph.ids, ids, "right")]]
    return Graph._build((indptr, place[graph.indices], graph.weights), options.threads, Ids(ids))


def write_csv(graph: Graph, file: BinaryIO) -> None:
    file.write(b"source,target" + b",weight" * (graph.weights is not None) + b"\n")
    ends = map(cells.names_of(graph._ids), (graph._tails(), graph.indices))
    cells.write_rows(file, graph.num_edges, [*ends, *cells.weights_of(graph)])
