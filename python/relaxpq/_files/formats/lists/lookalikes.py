"""Stops formats that look like edge lists from being read as such.

Each test asks for more than a shape that fits, since an ordinary edge list fits most of them.
"""

import re

from relaxpq._files.formats.characters import stripped_lines
from relaxpq._files.table.numerals import number_of
from relaxpq._support.errors import FormatError

ADJACENCY_SUFFIXES = (".adjlist", ".multiline_adjlist", ".multi_adjlist")

_ROWS = 400
INTERACTION = re.compile(
    "pp|pd|pr|rc|cr|gl|pm|mp|interacts([-_]with)?|in-complex-with|controls-[a-z-]+|activates|inhibits"
)

_DL = (
    "UCINET's DL format is not read: export the network as Pajek or GraphML, which igraph's "
    "Graph.Read_DL and write_graphml can do"
)
_ADJACENCY = (
    "NetworkX's adjacency lists are not read, since they do not say whether they are directed: "
    "load this one with networkx.{}, with create_using=networkx.DiGraph if it is, and pass the "
    "result to Graph.from_networkx"
)
IF_EDGES = '; if it is an edge list, pass format="edges"'


def telling_lines(text: str) -> list[str]:
    """A few hundred are enough, but for TGF, whose lone `#` may come anywhere."""
    may_be_tgf = re.search(r"#[^\S\n]*(\n|$)", text) is not None
    return stripped_lines(text, None if may_be_tgf else _ROWS)


def refuse_lookalike(lines: list[str], suffix: str) -> None:
    """`lines` are the start of a file that would otherwise be read as an edge list."""
    rows = [row for line in lines[:_ROWS] if (row := line.split())]
    plain = [row for row in rows if not row[0].startswith(("#", "%"))]
    if _is_dl(lines[:_ROWS]):
        raise FormatError(_DL, 1)
    if _is_multiline_adjacency(plain):
        raise FormatError(_ADJACENCY.format("read_multiline_adjlist") + IF_EDGES, 1)
    if suffix in ADJACENCY_SUFFIXES or _has_networkx_banner(lines) or _is_adjacency(plain):
        # Without edges, a multiline list has the degree 0 after each name.
        is_multiline = bool(plain) and all(row[1:] == ["0"] for row in plain)
        reader = "read_multiline_adjlist" if is_multiline else "read_adjlist"
        raise FormatError(_ADJACENCY.format(reader) + IF_EDGES, 1)
    for name, fits in {"tgf": _is_tgf(lines), "lgl": _is_lgl(rows), "sif": _is_sif(plain)}.items():
        if fits:
            raise FormatError(f'this looks like {name.upper()}: pass format="{name}"{IF_EDGES}', 1)


def _is_dl(lines: list[str]) -> bool:
    text = "\n".join(lines).lstrip().lower()
    if not re.match(r"dl[\s,]", text):
        return False
    return bool(re.search(r"\b(n[rcm]?|format) *=|\bdata *:", text))


def _has_networkx_banner(lines: list[str]) -> bool:
    """It writes the command and the time above an adjacency list, but not above an edge list."""
    return any(re.match(r"# GMT \w{3} \w{3} +\d+ [\d:]{8} \d{4}", line) for line in lines[:20])


def _is_multiline_adjacency(rows: list[list[str]]) -> bool:
    """A name and a degree, then a line for each neighbour: its name and a dict."""
    first = next((at for at, row in enumerate(rows) if row[1:] != ["0"]), len(rows))
    if first + 1 >= len(rows) or len(rows[first]) != 2 or not rows[first][1].isdecimal():
        return False
    return re.fullmatch(r"\{('.*)?\}", " ".join(rows[first + 1][1:])) is not None


def _is_adjacency(rows: list[list[str]]) -> bool:
    """Rows both too long and too short for an edge, and one row for each name that occurs."""
    starts = {row[0] for row in rows}
    neighbours = {name for row in rows for name in row[1:]}
    has_leaf = any(len(row) == 1 and row[0] in neighbours for row in rows[1:])
    has_fork = any(len(row) > 2 for row in rows)
    return has_leaf and has_fork and len(starts) == len(rows) and neighbours <= starts


def _is_tgf(lines: list[str]) -> bool:
    """A lone `#`, below which the lines join only what the lines above it declare."""
    if "#" not in lines:
        return False
    mark = lines.index("#")
    nodes = [row for line in lines[:mark] if (row := line.split()) and row[0][0] not in "#%"]
    ids = {row[0] for row in nodes}
    edges = [row for line in lines[mark + 1 : mark + _ROWS] if (row := line.split())]
    if not nodes or len(ids) < len(nodes):
        return False
    if not all(len(row) > 1 and row[0] in ids and row[1] in ids for row in edges):
        return False
    if not edges:
        is_counted = [row[0] for row in nodes] == [str(at + 1) for at in range(len(nodes))]
        return is_counted and all(len(row) == 1 or number_of(row[1]) is None for row in nodes)
    # If the labels are other ids, then the lines above are edges too.
    return all(row[1:] == row[:1] for row in nodes) or not all(
        len(row) > 1 and row[1] in ids for row in nodes
    )


def _is_lgl(rows: list[list[str]]) -> bool:
    """`# name` lines, with names that the other lines use, or other lines that are not edges."""
    if not rows or rows[0][0] != "#":
        return False
    sources: list[str] = []
    neighbours: list[list[str]] = []
    for row in rows:
        if row[0] == "#" and len(row) == 2:
            sources.append(row[1])
        elif row[0] == "#" or len(row) > 2 or (len(row) == 2 and number_of(row[1]) is None):
            return False
        # An edge list may head the edges of each vertex with a comment.
        elif row[0] != sources[-1]:
            neighbours.append(row)
    if not neighbours or any(re.search("[,;|]", row[0]) for row in neighbours):
        return False
    weights = [number_of(row[1]) for row in neighbours if len(row) == 2]
    if not weights or any(isinstance(weight, float) and weight % 1 for weight in weights):
        return True
    names = {row[0] for row in neighbours}
    is_numbered = all(source.isdecimal() for source in sources) and sources[0] in ("0", "1")
    return (is_numbered and len(sources) > 1) or not names.isdisjoint(sources)


def _is_sif(rows: list[list[str]]) -> bool:
    """The second field of each line is a usual kind of interaction, and never a source."""
    edges = [row for row in rows if len(row) > 1]
    if not edges or not all(len(row) > 2 and INTERACTION.fullmatch(row[1]) for row in edges):
        return False
    return {row[1] for row in edges}.isdisjoint(row[0] for row in rows)
