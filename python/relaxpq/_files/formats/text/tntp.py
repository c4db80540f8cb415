"""Transportation networks in TNTP format."""

import re
from dataclasses import replace

import numpy as np

from relaxpq._files.options import ReadOptions
from relaxpq._files.streams.text import TextFile
from relaxpq._files.table.further import Column, FurtherColumns
from relaxpq._files.table.layout import ANY_NUMBER, Layout, Rows, check_claim, header_count
from relaxpq._files.table.links import links_of, read_rows
from relaxpq._graph.columns import Table, named_ends, plain
from relaxpq._graph.graph import Graph
from relaxpq._graph.ids import Ids
from relaxpq._support.aliases import Array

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
    options.allow_only("TNTP", "weight_column", "attributes", "vertices")
    preamble = file.skip_comments(r"\s*($|[<~])")
    tags = dict(re.findall(r"<NUMBER OF (NODES|LINKS)>\s*(\S+)", "\n".join(preamble).upper()))
    if len(tags) < 2:
        raise file.error("expected <NUMBER OF NODES> and <NUMBER OF LINKS>, as in a network file")
    vertices = header_count(file, tags["NODES"])
    links = header_count(file, tags["LINKS"])
    check_claim(file, vertices, links)
    file.blank_out(b";")
    width = len(next(iter(file.peek_lines()), "").split())
    headers = [_names(line, width) for line in preamble if line.lstrip().startswith("~")]
    names = next(filter(_is_header, reversed(headers)), _COLUMNS.split())
    weight = _weight(file, names, width, options)
    layout = Layout((2, ANY_NUMBER), b"~", _ends(names) or (0, 1), weight, count=links)
    further = FurtherColumns(attributes=_attributes(file, names, width, options))
    rows = _with_declared_nodes(file, read_rows(file, layout, further, options), vertices)
    listed = links_of(file, rows, further, options)
    graph = Graph._from_links(listed, options.threads)
    if tag := re.search(r"<FIRST THRU NODE>\s*(\S+)", "\n".join(preamble).upper()):
        zones = np.flatnonzero(rows.ids.array < header_count(file, tag[1]))
        # Some files number their nodes from 0, and still say 1 to bar nothing.
        if header_count(file, tag[1]) > 1:
            graph._no_through = _vertices_of(zones, rows.ids, options)
    return graph


def _vertices_of(places: Array, ids: Ids, options: ReadOptions) -> Array:
    """A table of vertices may have put them in another order, or left out unused ones."""
    found = places if options.vertices is None else options.vertices.search(ids.take(places))
    return np.sort(found[found >= 0]).astype(np.int32)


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


def _attributes(file: TextFile, names: list[str], width: int, options: ReadOptions) -> list[Column]:
    """A name may be given without its unit."""
    table = Table(names[: width or None], True, lambda _: True)
    bare = _bare(names[: width or None])
    columns = []
    for choice in table.labels if options.attributes is None else options.attributes:
        is_bare = isinstance(choice, str) and bare.count(plain(choice)) == 1
        try:
            at = (
                bare.index(plain(str(choice))) if is_bare else table.position("attributes:", choice)
            )
        except ValueError as error:
            raise file.error(str(error)) from None
        if isinstance(choice, str):
            _refuse_shifted(file, names, width, at, "attributes, as positions")
        columns.append(Column(choice if isinstance(choice, str) else names[at], at))
    return columns


def _refuse_shifted(file: TextFile, names: list[str], width: int, at: int, advice: str) -> None:
    """An unknown name of two words would shift those after it."""
    is_sure = len(names) <= width or set(_bare(names)[2:at]) <= set(_bare(_COLUMNS.split()))
    if width and not is_sure:
        raise file.error(
            f"the header has {len(names)} names for {width} columns: pass {advice} from 0"
        )


def _weight(file: TextFile, names: list[str], width: int, options: ReadOptions) -> int | None:
    if not options.wants_weights(True):
        return None
    table = Table(names, True, lambda _: True)
    choice = options.columns.weight_column
    bare = _bare(names)
    wanted = _TIMES if choice is None else (plain(choice),) if isinstance(choice, str) else ()
    weight = next((at for at, name in enumerate(bare) if name in wanted), None)
    weight = table.find("weight_column", choice) if weight is None else weight
    if weight is None:
        raise file.error(f"no column is the free-flow time: pass weight_column; {table.show()}")
    if wanted:
        _refuse_shifted(file, names, width, weight, "weight_column, as a position")
    options.notes["columns"] = f"weight {table.show([weight])}"
    return weight


def _with_declared_nodes(file: TextFile, rows: Rows, count: int) -> Rows:
    """Nodes are 1 to `count`, unless some have other numbers: then those that occur are ids."""
    for name in () if rows.ids.are_integers else rows.ids.array:
        if not re.fullmatch("[0-9]{1,18}", name):
            raise file.error(f"expected the links to have node numbers, found {name[:40]!r}")
    # Text is numbers that are padded with zeros.
    numbers, places = np.unique(rows.ids.array.astype(np.int64), return_inverse=True)
    if len(numbers) > count:
        raise file.error(f"the links have {len(numbers)} nodes, but the header has {count}")
    ids = Ids(numbers)
    if not len(numbers) or 1 <= numbers[0] <= numbers[-1] <= count:
        ids = Ids(range(1, count + 1))
        places = numbers[places] - 1
    return replace(rows, sources=places[rows.sources], targets=places[rows.targets], ids=ids)
