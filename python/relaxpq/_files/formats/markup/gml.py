"""GML, the Graph Modelling Language: keys with values, of which a list in brackets is one."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from relaxpq._files.formats.characters import MAX_DEPTH, TOO_DEEP, unescape, whole_text
from relaxpq._files.formats.listing import (
    SEVERAL,
    Edge,
    Listing,
    Point,
    Values,
    declare,
    point_among,
    put,
    shown,
    typed_ids,
)
from relaxpq._files.streams.text import TextFile
from relaxpq._support.errors import FormatError

# A string, a comment, a bracket, a word, or a quote that is never closed.
_TOKEN = re.compile(r'"[^"]*"|#.*|[\[\]]|[^\s\[\]"]+|"')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_START = re.compile(
    r'\s*([A-Za-z]\w*\s+("[^"]*"|[\d.]+)\s+)*graph\s*\[\s*(\]|#|$|[A-Za-z_]\w*[\s\["])'
)
# The lists in which yEd and Cytoscape say how to draw.
_DRAWING = re.compile("graphics|anchor", re.IGNORECASE)
_IS_DIRECTED = {"0": False, "1": True, "false": False, "true": True}


class _Token(NamedTuple):
    text: str
    line: int


@dataclass
class _List:
    key: str
    line: int
    depth: int
    values: Values = field(default_factory=dict)
    point: Point | None = None
    """That of its `graphics`."""

    def required(self, key: str) -> str:
        value: str = self.values.pop(key, SEVERAL)
        if value == SEVERAL:
            raise FormatError(f"the {self.key} must have one {key}", self.line)
        return value

    def is_directed(self) -> bool | None:
        word = self.values.pop("directed", None)
        if word is not None and word.lower() not in _IS_DIRECTED:
            raise FormatError(f"directed must be 0 or 1, not {shown(word)}", self.line)
        return None if word is None else _IS_DIRECTED[word.lower()]


def recognises(lines: list[str]) -> bool:
    text = "\n".join(line for line in lines if not line.lstrip().startswith("#"))
    return _START.match(text) is not None


def parse(file: TextFile) -> Listing:
    nodes: dict[str, _List] = {}
    edges: list[_List] = []
    graph = None
    for found, outer in _closed_lists(whole_text(file)):
        is_in_graph = outer.key == "graph" and outer.depth == 1
        if found.key == "graph":
            if graph or found.depth > 1:
                message = "the GML file has more than one graph: save each in its own file"
                raise FormatError(message, found.line)
            graph = found
        elif found.key in ("node", "edge") and found.depth == 1:
            raise FormatError(f"the {found.key} is outside the graph", found.line)
        elif found.key == "node" and is_in_graph:
            declare(nodes, found.required("id"), found, found.line)
        elif found.key == "edge" and is_in_graph:
            edges.append(found)
        elif found.key in ("graphics", "center"):
            outer.point = point_among(found.values) or found.point
        else:
            outer.values[found.key] = SEVERAL
            # A weight inside a list, such as `data.weight`, must not pass unseen.
            if not _DRAWING.search(found.key):
                for key, value in found.values.items():
                    put(outer.values, f"{found.key}.{key}", value)
    if graph is None:
        raise FormatError("expected graph [ ... ], as in a GML file")
    is_directed = bool(graph.is_directed())
    vertices = list(nodes)
    listing = Listing(vertices, [_edge(edge, is_directed) for edge in edges], typed_ids(vertices))
    listing.points = [point_among(node.values) or node.point for node in nodes.values()]
    # NetworkX keeps the names in `label`, and igraph in `name`.
    for key in ("label", "name"):
        if listing.name_by(key, [node.values.get(key) for node in nodes.values()]):
            break
    return listing


def _edge(found: _List, graph_is_directed: bool) -> Edge:
    source = found.required("source")
    target = found.required("target")
    own = found.is_directed()
    is_directed = graph_is_directed if own is None else own
    return Edge(source, target, not is_directed, found.values, found.line)


def _closed_lists(text: str) -> Iterator[tuple[_List, _List]]:
    """Each list as it ends, with the one that holds it."""
    stack = [_List("file", 1, 0)]
    tokens = _tokens(text)
    for key in tokens:
        if key.text == "]" and len(stack) > 1:
            found = stack.pop()
            yield found, stack[-1]
            continue
        if not _KEY.fullmatch(key.text):
            raise FormatError(f"expected a GML key, found {shown(key.text)}", key.line)
        value = next(tokens, None)
        if value is None or value.text == "]":
            raise FormatError(f"{shown(key.text)} has no value", key.line)
        if value.text == "[":
            if len(stack) > MAX_DEPTH:
                raise FormatError(TOO_DEEP, key.line)
            stack.append(_List(key.text, key.line, len(stack)))
        else:
            is_string = value.text.startswith('"')
            put(stack[-1].values, key.text, unescape(value.text[1:-1]) if is_string else value.text)
    if len(stack) > 1:
        message = f"the file is cut short: {shown(stack[-1].key)} has no closing bracket"
        raise FormatError(message, stack[-1].line)


def _tokens(text: str) -> Iterator[_Token]:
    line = 1
    counted = 0
    for match in _TOKEN.finditer(text):
        line = line + text.count("\n", counted, match.start())
        counted = match.start()
        if match[0] == '"':
            raise FormatError("a string has no closing quote", line)
        if not match[0].startswith("#"):
            yield _Token(match[0], line)
