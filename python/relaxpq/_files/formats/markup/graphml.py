"""GraphML. Nested graphs are flattened, and yEd's positions and edge labels are kept."""

from dataclasses import dataclass, field
from typing import Any

from relaxpq._files.formats.listing import (
    SEVERAL,
    Edge,
    Listing,
    Values,
    point_among,
    put,
    shown,
    typed_ids,
)
from relaxpq._files.formats.markup import xml
from relaxpq._files.formats.markup.xml import Element
from relaxpq._files.streams.text import TextFile
from relaxpq._files.table.numerals import number_of
from relaxpq._support.errors import FormatError

_BOOLEANS = {"true": True, "false": False, "1": True, "0": False}
_IS_DIRECTED = {"directed": True, "undirected": False}
_REFUSED = {
    "hyperedge": "GraphML's hyperedges are not read: replace each with ordinary edges",
    "locator": "a GraphML <locator> points to another file, which is not read: put its graph here",
}


def recognises(lines: list[str]) -> bool:
    """Other XML too, to be refused by its name."""
    return xml.root_of(lines) in ("graphml", "")


def parse(file: TextFile) -> Listing:
    document = _Document()
    xml.walk(file, "graphml", document.enter, document.leave)
    if not document.num_graphs:
        raise FormatError("the GraphML file has no <graph>")
    return document.listing()


@dataclass
class _Key:
    name: str
    type: str = "string"
    default: str | None = None

    def typed(self, text: str) -> Any:
        """What does not fit the type stays text: that matters only if it is the weight."""
        if self.type == "boolean":
            return _BOOLEANS.get(text.lower(), text)
        number = number_of(text) if self.type in ("float", "double") else None
        return text if number is None else float(number)


@dataclass
class _Scope:
    """A graph, node or edge whose end tag has not come yet."""

    element: Element
    is_directed: bool
    graph: int
    """The number of the graph that it is, or is in."""
    data: Values = field(default_factory=dict)
    """Text, by the id of its key."""
    drawing: Values = field(default_factory=dict)
    """What yEd's own elements say, by name."""


@dataclass
class _Node:
    graph: int
    data: Values
    drawing: Values


class _Document:
    def __init__(self) -> None:
        self.keys: dict[str, dict[str, _Key]] = {"node": {}, "edge": {}}
        self.last_key = _Key("")
        self.nodes: dict[str, _Node] = {}
        self.edges: list[Edge] = []
        """Their values go by the id of the key until the end, since a key may come late."""
        self.edge_labels: dict[int, str] = {}
        self.scopes: list[_Scope] = []
        self.num_graphs = 0

    def enter(self, element: Element) -> None:
        parent = element.parent
        if element.is_foreign or parent is None:
            return
        if parent.parent is None and element.name == "key":
            self._add_key(element)
        elif parent.parent is None or self._is_in_scope(element):
            if element.name in _REFUSED:
                raise FormatError(_REFUSED[element.name], element.line)
            if element.name == "graph":
                self._enter_graph(element)
            elif element.name in ("node", "edge") and not self.scopes:
                raise FormatError(f"<{element.name}> is outside any <graph>", element.line)
            elif element.name == "node":
                self._enter_node(element)
            elif element.name == "edge":
                self._enter_edge(element)

    def leave(self, element: Element) -> None:
        if not self.scopes:
            if element.name == "default" and element.parent and element.parent.name == "key":
                self.last_key.default = element.text or None
            return
        scope = self.scopes[-1]
        if element is scope.element:
            self.scopes.pop()
        elif element.name == "data" and self._is_in_scope(element):
            is_markup = element.has_children and not element.text
            put(scope.data, element.required("key"), SEVERAL if is_markup else element.text)
        elif element.name == "Geometry" and not scope.drawing:
            scope.drawing.update({axis: element.attributes.get(axis) for axis in "xy"})
        elif element.name == "EdgeLabel" and scope.element.name == "edge" and element.text:
            self.edge_labels.setdefault(len(self.edges) - 1, element.text)

    def _is_in_scope(self, element: Element) -> bool:
        """False for what a <data> or a <port> holds."""
        return bool(self.scopes) and element.parent is self.scopes[-1].element

    def _add_key(self, element: Element) -> None:
        given = element.attributes
        key_id = element.required("id")
        name = given.get("attr.name") or given.get("yfiles.type") or key_id
        self.last_key = _Key(name, given.get("attr.type", "string").strip())
        for domain, keys in self.keys.items():
            if given.get("for", "all").strip() in (domain, "all"):
                keys[key_id] = self.last_key
            else:
                # Some files use a key outside its domain. Its default stays there.
                keys.setdefault(key_id, _Key(name, self.last_key.type))

    def _enter_graph(self, element: Element) -> None:
        if self.num_graphs and not self.scopes:
            message = "the GraphML file has a second top-level graph: save each in its own file"
            raise FormatError(message, element.line)
        inherited = bool(self.scopes) and self.scopes[-1].is_directed
        is_directed = element.choice("edgedefault", _IS_DIRECTED, inherited)
        self.scopes.append(_Scope(element, is_directed, self.num_graphs))
        self.num_graphs += 1

    def _enter_node(self, element: Element) -> None:
        name = element.required("id")
        outer = self.scopes[-1]
        node = self.nodes.setdefault(name, _Node(outer.graph, {}, {}))
        if node.graph != outer.graph:
            message = f"nodes of two nested graphs have the id {shown(name)}: rename one"
            raise FormatError(message, element.line)
        self.scopes.append(_Scope(element, outer.is_directed, outer.graph, node.data, node.drawing))

    def _enter_edge(self, element: Element) -> None:
        outer = self.scopes[-1]
        scope = _Scope(element, outer.is_directed, outer.graph)
        two_way = not element.choice("directed", _BOOLEANS, outer.is_directed)
        source, target = element.required("source"), element.required("target")
        self.edges.append(Edge(source, target, two_way, scope.data, element.line))
        self.scopes.append(scope)

    def listing(self) -> Listing:
        for at, edge in enumerate(self.edges):
            values = self._by_name("edge", edge.values)
            if at in self.edge_labels:
                values.setdefault("label", self.edge_labels[at])
            self.edges[at] = edge._replace(values=values)
        ends = (str(end) for edge in self.edges for end in (edge.source, edge.target))
        vertices = list(dict.fromkeys([*self.nodes, *ends]))
        listing = Listing(vertices, self.edges, typed_ids(vertices))
        listing.defaults = self._defaults("edge")
        defaults = {
            axis: value for axis, value in self._defaults("node").items() if axis in ("x", "y")
        }
        listing.points = [
            point_among(defaults | self._by_name("node", node.data)) or point_among(node.drawing)
            for node in self.nodes.values()
        ] + [None] * (len(vertices) - len(self.nodes))
        return listing

    def _by_name(self, domain: str, data: Values) -> Values:
        values: Values = {}
        for key_id, text in data.items():
            key = self.keys[domain].get(key_id) or _Key(key_id)
            put(values, key.name, key.typed(text))
        return values

    def _defaults(self, domain: str) -> Values:
        keys = self.keys[domain].items()
        return self._by_name(domain, {key_id: key.default for key_id, key in keys if key.default})
