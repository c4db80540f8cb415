"""DIMACS graphs in their dialects, and the 9th Challenge's coordinates and queries."""

import re
from typing import BinaryIO

import numpy as np

from relaxpq import _core
from relaxpq._files.options import ReadOptions
from relaxpq._files.streams.text import TextFile
from relaxpq._files.table import cells
from relaxpq._files.table.layout import Layout, check_claim, header_count
from relaxpq._files.table.links import read_edges
from relaxpq._graph.graph import Graph
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import Threads

_COMMENT = r"(?i)\s*($|[c#%])"
_COMMENTS = b"cC#%"
_HEADER = re.compile(r"(?i)\s*p\s+(sp|tw|edges?|col|aux\s+sp)\s+(\w+\s+)?\d")
_ARC = re.compile(r"(?i)\s*a\s+\d+\s+\d+\s+\S+\s*$")


def recognises(lines: list[str]) -> bool:
    records = [line for line in lines if not re.match(_COMMENT, line)]
    return bool(records) and bool(_HEADER.match(records[0]) or all(map(_ARC.match, records[:50])))


def _read_header(file: TextFile) -> list[str]:
    """The fields after the `p`, or none if there is no such line."""
    file.skip_comments(_COMMENT)
    fields = "".join(file.peek_lines()[:1]).lower().split()
    if fields[:1] != ["p"]:
        return []
    file.read_line()
    return fields[1 + (fields[1:2] == ["aux"]) :]


def read(file: TextFile, options: ReadOptions) -> Graph:
    options.allow_only("DIMACS", "vertices")
    header = _read_header(file)
    records = [line.split() for line in file.peek_lines() if re.match(r"(?i)\s*[ae]\s", line)]
    if not header and not records:
        raise file.error("expected the header 'p sp <vertices> <arcs>'", file.line + 1)
    if header[:2] in (["sp", "co"], ["sp", "ss"], ["sp", "p2p"]):
        use = "pass it as coordinates" if header[1] == "co" else "use read_queries"
        raise file.error(f"this is not a graph, but goes with one: {use}")
    kind = header[0] if header else "sp"
    if header and (len(header) != 3 or kind not in ("sp", "tw", "edge", "edges", "col")):
        found = " ".join(["p", *header])[:60]
        raise file.error(f"expected 'p sp', 'p tw' or 'p edge' and two counts, found {found!r}")
    if kind == "tw":
        options.wants_weights(False)
        layout = Layout((2, 2), _COMMENTS)
    else:
        has_weights = kind == "sp" or any(len(fields) > 3 for fields in records[:1])
        weight = 3 if options.wants_weights(has_weights) else None
        fields = (4, 4) if weight else (3, 3 + has_weights)
        # In a clique or colouring file, `n` lines give vertices their weights.
        marks, keyword = (_COMMENTS, "a") if kind == "sp" else (_COMMENTS + b"nN", "e")
        layout = Layout(fields, marks, (1, 2), weight, keyword=ord(keyword))
    if header:
        vertices, layout.count = (header_count(file, field) for field in header[1:])
        check_claim(file, vertices, layout.count)
        layout.declared = (1, vertices)
    options.notes["dialect"] = f"p {kind}" if header else "arcs with no header"
    return read_edges(file, layout, options, directed=kind == "sp")


def read_coordinates(file: TextFile, vertices: int, threads: Threads) -> Array:
    header = _read_header(file)
    if header[:-1] != ["sp", "co"]:
        raise file.error("expected the header 'p aux sp co <vertices>'", file.line + (not header))
    if (count := header_count(file, header[-1])) != vertices:
        raise file.error(f"the header declares {count} vertices, but the graph has {vertices}")
    return _core.read_coordinates(file, vertices, threads).reshape(-1, 2)


def query_layout(file: TextFile) -> Layout:
    header = _read_header(file)
    if header[:-1] not in (["sp", "ss"], ["sp", "p2p"]):
        raise file.error("expected queries, with the header 'p aux sp ss' or 'p aux sp p2p'")
    pairs = header[1] == "p2p"
    layout = Layout(
        (2 + pairs, 2 + pairs), _COMMENTS, (1, 1 + pairs), keyword=ord("q" if pairs else "s")
    )
    layout.count = header_count(file, header[-1])
    return layout


def write(graph: Graph, file: BinaryIO) -> None:
    file.write(f"p sp {graph.num_vertices} {graph.num_edges}\n".encode())
    arcs = cells.arcs_to_write(graph)
    weights = arcs.weight_columns() or [cells.numbers(np.broadcast_to(1, graph.num_edges))]
    cells.write_rows(file, graph.num_edges, arcs.ends_from_one() + weights, " ", "a ")
