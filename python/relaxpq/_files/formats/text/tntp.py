"""Transportation networks in TNTP format. Zones are read as ordinary vertices."""

import re

import numpy as np

from relaxpq._files.options import ReadOptions
from relaxpq._files.streams.text import TextFile
from relaxpq._files.table.layout import (
    ANY_NUMBER,
    Layout,
    check_claim,
    header_count,
    read_edges,
    with_vertices,
)
from relaxpq._graph.columns import Table, named_ends, plain
from relaxpq._graph.graph import Graph

_COLUMNS = "init_node term_node capacity length free_flow_time b power speed toll link_type"
_TIMES = ("freeflowtime", "freeflowtraveltime", "fftt", "fft", "fftime", "ftime")
_UNIT = r"\s*(?:\(.*?\)|\[.*?\])"
# Between spaces, a name of several words must be a known one.
_NAME = re.compile(
    r"(?:free.?flow(?: travel)? time|\S+ node\b|speed limit|link (?:type|id)|[^\s(\[]+)"
    f"(?:{_UNIT})?",
    re.IGNORECASE,
)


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
    file.blank_out(b";")
    width = len(next(iter(file.peek_lines()), "").split())
    headers = [_names(line, width) for line in preamble if line.lstrip().startswith("~")]
    names = next(filter(_is_header, reversed(headers)), _COLUMNS.split())
    weight = _weight(file, names, width, options)
    layout = Layout((2, ANY_NUMBER), b"~", _ends(names) or (0, 1), weight, count=links)
    return _with_declared_nodes(file, read_edges(file, layout, options), vertices, options)


def _names(line: str, width: int) -> list[str]:
    text = line.strip().strip("~;").strip()
    tabbed = [" ".join(name.split()) for name in text.split("\t") if name.strip()]
    return tabbed if len(tabbed) == width else _NAME.findall(" ".join(text.split()))


def _bare(names: list[str]) -> list[str]:
    return [plain(re.sub(_UNIT, "", name)) for name in names]


def _ends(names: list[str]) -> tuple[int, int] | None:
    usual = [name.replace("init", "from").replace("term", "to") for name in _bare(names)]
    return next(iter(named_ends(usual)), None)


def _is_header(names: list[str]) -> bool:
    """A comment in prose may have `from` and `to` as well."""
    known = {*map(plain, _COLUMNS.split()), *_TIMES, "tail", "head"}
    ends = _ends(names)
    return len(known & set(_bare(names))) > 1 or (ends in ((0, 1), (1, 0)) and len(names) > 2)


def _weight(file: TextFile, names: list[str], width: int, options: ReadOptions) -> int | None:
    if not options.wants_weights(True):
        return None
    table, choice, bare = (
        Table(names, True, lambda _: True),
        options.columns.weight_column,
        _bare(names),
    )
    wanted = _TIMES if choice is None else (plain(choice),) if isinstance(choice, str) else ()
    weight = next((at for at, name in enumerate(bare) if name in wanted), None)
    weight = table.find("weight_column", choice) if weight is None else weight
    if weight is None:
        raise file.error(f"no column is the free-flow time: pass weight_column; {table.show()}")
    # An unknown name of two words would shift those after it.
    is_sure = len(names) <= width or set(bare[2:weight]) <= set(_bare(_COLUMNS.split()))
    if wanted and width and not is_sure:
        raise file.error(
            f"the header has {len(names)} names for {width} columns: pass weight_column, "
            "as a position from 0"
        )
    options.notes["columns"] = f"weight {table.show([weight])}"
    return weight


def _with_declared_nodes(file: TextFile, graph: Graph, count: int, options: ReadOptions) -> Graph:
    """Nodes are 1 to `count`, unless some have other numbers: then those that occur are ids."""
    if not graph._ids.are_integers:
        if odd := [name for name in graph.ids if not re.fullmatch("[0-9]{1,18}", name)]:
            raise file.error(f"expected the links to have node numbers, found {odd[0][:40]!r}")
        # They are padded with zeros.
        numbers = graph.ids.astype(np.int64)
        ends = {"source": numbers[graph._tails()], "target": numbers[graph.indices]}
        weights = {} if graph.weights is None else {"weight": graph.weights}
        graph = Graph.from_table(ends | weights)
    if graph.num_vertices > count:
        raise file.error(f"the links have {graph.num_vertices} nodes, but the header has {count}")
    if graph.num_vertices and not 1 <= graph.ids[0] <= graph.ids[-1] <= count:
        return graph
    return with_vertices(graph, range(1, count + 1), options.threads)
