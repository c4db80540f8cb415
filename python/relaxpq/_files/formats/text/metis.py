"""METIS graphs: the neighbours of a vertex on each line."""

import re

from relaxpq import _core
from relaxpq._files.options import ReadOptions
from relaxpq._files.streams.text import TextFile
from relaxpq._files.table.layout import check_claim, header_count
from relaxpq._graph.graph import Graph
from relaxpq._graph.ids import Ids


def read(file: TextFile, options: ReadOptions) -> Graph:
    options.allow_only("METIS")
    file.skip_comments(r"\s*($|%)")
    fields = (file.read_line() or "").split()
    code = fields[2].zfill(3) if len(fields) > 2 else "000"
    if not 2 <= len(fields) <= 4 or not re.fullmatch("[01]{3}", code):
        raise file.error("expected the header '<vertices> <edges> [<format code> [<weights>]]'")
    vertices, edges = (header_count(file, field) for field in fields[:2])
    check_claim(file, vertices)
    sizes, vertex_weights, weighted = (digit == "1" for digit in code)
    # To METIS, 0 constraints means the default, which is 1.
    constraints = header_count(file, fields[3]) if len(fields) > 3 else 0
    extra = sizes + vertex_weights * max(constraints, 1)
    arrays = _core.read_metis(file, vertices, extra, weighted, options.threads)
    graph = Graph._build(arrays, options.threads, Ids(range(1, vertices + 1)))
    # An edge is listed at both ends and a loop once. GAP's dialect is directed, and counts arcs.
    loops = 0 if graph.num_edges in (edges, 2 * edges) else (graph._tails() == graph.indices).sum()
    symmetric = graph.num_edges + loops == 2 * edges
    if not symmetric and graph.num_edges != edges:
        raise file.error(
            f"the header declares {edges} edges, but the lines list {graph.num_edges} ends"
        )
    options.notes["direction"] = "undirected" if symmetric else "directed"
    return options.apply_to(graph, symmetric)
