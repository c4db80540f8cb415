"""GEXF, as Gephi saves it. A hierarchy of nodes is flattened."""

from relaxpq._files.formats.listing import (
    Edge,
    Listing,
    Point,
    Values,
    declare,
    point_among,
    put,
    typed_ids,
)
from relaxpq._files.formats.markup import xml
from relaxpq._files.formats.markup.xml import Element
from relaxpq._files.streams.text import TextFile
from relaxpq._support.errors import FormatError

_IS_TWO_WAY = {"directed": False, "undirected": True, "mutual": True}
_TIMES = {"start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals"}
# NetworkX's number for a parallel edge, under the name that is never taken for a weight.
_RENAMED = {"networkx_key": "key"}


def recognises(lines: list[str]) -> bool:
    return xml.root_of(lines) == "gexf"


def parse(file: TextFile) -> Listing:
    document = _Document()
    xml.walk(file, "gexf", document.enter, document.leave)
    if document.two_way is None:
        raise FormatError("the GEXF file has no <graph>")
    return document.listing()


class _Document:
    def __init__(self) -> None:
        self.two_way: bool | None = None
        """The graph's default, once it has begun."""
        self.titles: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.booleans: set[str] = set()
        self.defaults: Values = {}
        self.nodes: dict[str, Values] = {}
        self.positions: dict[str, Point | None] = {}
        self.edges: list[Edge] = []
        self.has_times = False

    def enter(self, element: Element) -> None:
        if element.name == "position" and element.parent and element.parent.name == "node":
            self.positions[element.parent.required("id")] = point_among(element.attributes)
        elif element.is_foreign:
            return
        elif element.name == "graph":
            if self.two_way is not None:
                message = "the GEXF file has a second graph: save each in its own file"
                raise FormatError(message, element.line)
            self.two_way = element.choice("defaultedgetype", _IS_TWO_WAY, True)
        elif element.name == "attribute":
            self._add_attribute(element)
        elif element.name == "node":
            declare(self.nodes, element.required("id"), {}, element.line)
        elif element.name == "edge":
            self._add_edge(element)
        elif element.name == "attvalue":
            self._add_value(element)
        elif element.name in ("spell", "slice"):
            self.has_times = True

    def leave(self, element: Element) -> None:
        attribute = element.parent
        if element.name != "default" or attribute is None or attribute.name != "attribute":
            return
        if _class_of(attribute) == "edge" and element.text:
            self._put_on_edge(self.defaults, attribute.required("id"), element.text)

    def _add_attribute(self, element: Element) -> None:
        key = element.required("id")
        domain = _class_of(element)
        title = element.attributes.get("title") or key
        self.titles.setdefault(domain, {})[key] = _RENAMED.get(title, title)
        if domain == "edge" and element.attributes.get("type") == "boolean":
            self.booleans.add(key)

    def _add_edge(self, element: Element) -> None:
        given = element.attributes
        values: Values = {
            name: given[name] for name in ("weight", "label", "kind") if name in given
        }
        two_way = element.choice("type", _IS_TWO_WAY, self.two_way is not False)
        source, target = element.required("source"), element.required("target")
        self.edges.append(Edge(source, target, two_way, values, element.line))
        self.has_times |= not _TIMES.isdisjoint(given)

    def _add_value(self, element: Element) -> None:
        owner = element.parent and element.parent.parent
        if owner is None or owner.is_foreign:
            return
        # Version 1.0 has `id` for `for`.
        key = element.attributes.get("for") or element.required("id")
        text = element.required("value")
        if owner.name == "edge":
            self._put_on_edge(self.edges[-1].values, key, text)
        elif owner.name == "node":
            put(self.nodes[owner.required("id")], self.titles["node"].get(key, key), text)

    def _put_on_edge(self, values: Values, key: str, text: str) -> None:
        value = text.strip().lower() in ("true", "1") if key in self.booleans else text
        put(values, self.titles["edge"].get(key, key), value)

    def listing(self) -> Listing:
        if any("weight" in edge.values for edge in self.edges):
            # The format's own default: Gephi leaves out each weight that is 1.
            self.defaults.setdefault("weight", 1)
        vertices = list(self.nodes)
        points = [self.positions.get(name) or point_among(self.nodes[name]) for name in vertices]
        ids = typed_ids(vertices)
        return Listing(vertices, self.edges, ids, points, self.defaults, has_times=self.has_times)


def _class_of(attribute: Element) -> str:
    return attribute.parent.attributes.get("class", "node") if attribute.parent else "node"
