"""GRAIL's `.gra`: a vertex and its heads on each line."""

import re
from typing import BinaryIO

from relaxpq import _core
from relaxpq._files.options import ReadOptions
from relaxpq._files.streams.text import TextFile
from relaxpq._files.table.layout import check_claim, header_count
from relaxpq._graph.graph import Graph
from relaxpq._support import arguments

BANNER = "graph_for_greach"
_GRA_PREAMBLE = rf"(?i)\s*($|[#%]|{BANNER})"


def recognises(lines: list[str]) -> bool:
    records = [line for line in lines if not re.match(_GRA_PREAMBLE, line)]
    has_banner = any(line.strip().lower() == BANNER for line in lines[:20])
    return has_banner or re.match(r"\s*\d+\s*\n\s*\d+\s*:", "\n".join(records[:2])) is not None


def read(file: TextFile, options: ReadOptions) -> Graph:
    options.allow_only(".gra")
    file.skip_comments(_GRA_PREAMBLE)
    vertices = header_count(file, (file.read_line() or "").strip())
    check_claim(file, vertices)
    arrays = _core.read_gra(file, vertices, options.threads)
    return options.apply_to(Graph._build(arrays, options.threads))


def write(graph: Graph, file: BinaryIO) -> None:
    count = graph.num_vertices
    file.write(f"{BANNER}\n{count}\n".encode())
    step = (1 << 22) * count // (count + graph.num_edges + 1) + 1
    for first in range(0, count, step):
        rows = min(step, count - first)
        file.writelines(_core.format_adjacency(graph._csr, first, rows, arguments.threads()))
