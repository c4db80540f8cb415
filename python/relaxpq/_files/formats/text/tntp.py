"""Transportation networks in TNTP format. Zones are read as ordinary vertices."""

import re

from relaxpq._files.options import ReadOptions
from relaxpq._files.streams.text import TextFile
from relaxpq._files.table.layout import ANY_NUMBER, Layout, check_claim, header_count, read_edges
from relaxpq._graph.columns import Table, plain
from relaxpq._graph.graph import Graph

_COLUMNS = "init_node term_node capacity length free_flow_time b power speed toll link_type"


def recognises(lines: list[str]) -> bool:
    return any(line.strip().upper().startswith("<NUMBER OF ") for line in lines[:20])


def read(file: TextFile, options: ReadOptions) -> Graph:
    options.allow_only("TNTP", "weight_column")
    preamble = file.skip_comments(r"\s*($|[<~])")
    tags = dict(re.findall(r"<NUMBER OF (NODES|LINKS)>\s*(\S+)", "\n".join(preamble).upper()))
    if len(tags) < 2:
        raise file.error("expected <NUMBER OF NODES> and <NUMBER OF LINKS>, as in a network file")
    vertices, links = header_count(file, tags["NODES"]), header_count(file, tags["LINKS"])
    check_claim(file, vertices, links)
    names = _COLUMNS.split()
    for line in preamble:
        own = [name.strip() for name in line.strip().strip("~;").split("\t") if name.strip()]
        if line.lstrip().startswith("~") and "freeflowtime" in map(plain, own):
            names = own
    table = Table(names, True, lambda _: True)
    weight = table.find("weight_column", options.columns.weight_column)
    if weight is None and options.wants_weights(True):
        weight = table.called(["freeflowtime"])[0]
    if weight is not None:
        options.notes["columns"] = f"weight {table.show([weight])}"
    file.blank_out(b";")
    layout = Layout((2, ANY_NUMBER), b"~", weight=weight, declared=(1, vertices), count=links)
    return read_edges(file, layout, options)
