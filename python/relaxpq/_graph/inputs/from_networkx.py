"""The edges, attributes and coordinates of a NetworkX graph."""

import sys
from typing import Any, NamedTuple

import numpy as np

from relaxpq._graph.attributes import KeptColumns, wanted_attributes
from relaxpq._graph.csr import csr_arrays
from relaxpq._graph.ids import Ids
from relaxpq._graph.links import Links
from relaxpq._graph.listed import GraphParts, ListedLinks
from relaxpq._graph.space.crs import crs_text
from relaxpq._graph.space.lines import Lines
from relaxpq._graph.space.points import coordinates_of
from relaxpq._graph.tables.drawn import with_lines_between
from relaxpq._graph.tables.geometry import Shapes, is_shape
from relaxpq._graph.tables.parts import parts_of_shapes
from relaxpq._graph.text_weights import is_quantity, looks_like_weight
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array
from relaxpq._support.warn import warn


class NetworkxEdges(NamedTuple):
    places: dict[Any, int]
    """The vertex of each node."""
    indptr: Array
    indices: Array
    attributes: list[Any]
    """A dict for each arc."""

    def name_of(self, arc: int) -> str:
        nodes = list(self.places)
        tail = np.searchsorted(self.indptr, arc, "right") - 1
        return f"the edge from {nodes[tail]!r} to {nodes[self.indices[arc]]!r}"


def networkx_parts(graph: Any, weight: Any, attributes: Any) -> GraphParts:
    edges, weights = _weighted_edges(graph, weight)
    links, forward_arcs = _links(graph, edges)
    columns = {}
    if (wanted := wanted_attributes(attributes)) != []:
        columns = _columns([edges.attributes[arc] for arc in forward_arcs.tolist()], wanted)
    ids = Ids.checked(list(edges.places), len(edges.places))
    csr = csr_arrays(edges.indptr, edges.indices, weights)
    coordinates = coordinates_of([_point(data) for _, data in graph.nodes(data=True)], ids)
    # OSMnx keeps it there.
    crs = None if coordinates is None else crs_text(graph.graph.get("crs"))
    lines = None if coordinates is None else _lines(edges, forward_arcs, coordinates)
    return GraphParts(csr, links, ids, coordinates, KeptColumns(columns), crs=crs, lines=lines)


def _lines(edges: NetworkxEdges, arcs: Array, coordinates: Array) -> Lines | None:
    """OSMnx gives a `geometry` to each edge that is not straight."""
    cells = [edges.attributes[arc].get("geometry") for arc in arcs.tolist()]
    if "shapely" not in sys.modules or not any(map(is_shape, cells)):
        return None
    shapes = np.fromiter((cell if is_shape(cell) else None for cell in cells), object, len(cells))
    parts = parts_of_shapes(
        Shapes("geometry", shapes, None, sys.modules["shapely"]), skips_others=True
    )
    tails = np.searchsorted(edges.indptr, arcs, "right") - 1
    listed = ListedLinks(tails, edges.indices[arcs], coordinates=coordinates)
    return with_lines_between(listed, parts).lines


def _links(graph: Any, edges: NetworkxEdges) -> tuple[Links, Array]:
    """Also the forward arc of each link.

    `graph.edges` goes through the adjacency, and lists an undirected edge where it first meets it.
    """
    count = len(edges.places)
    turns = np.argsort([edges.places[node] for node, _ in graph.adjacency()]).astype(np.int64)
    tails, heads = turns.repeat(np.diff(edges.indptr)), turns[edges.indices]
    is_forward = (tails <= heads) | graph.is_directed()
    forward, backward = np.flatnonzero(is_forward), np.flatnonzero(~is_forward)
    forward = forward[tails[forward].argsort(kind="stable")]
    codes = np.empty(len(tails), Links(len(forward)).dtype)
    codes[forward] = np.arange(len(forward))
    if backward.size:
        # Sorted by their ends, the arcs of the two directions pair off.
        twins = forward[tails[forward] != heads[forward]]
        twins = twins[(tails[twins] * count + heads[twins]).argsort(kind="stable")]
        backward = backward[(heads[backward] * count + tails[backward]).argsort(kind="stable")]
        codes[backward] = ~codes[twins]
    return Links.compact(len(forward), codes), forward


def _columns(rows: list[Any], wanted: list[Any] | None) -> dict[str, list[Any]]:
    examples = {name: value for row in rows for name, value in row.items()}
    if wanted is None:
        wanted = [name for name, value in examples.items() if not is_shape(value)]
    for name in wanted:
        if rows and name not in list(examples):
            raise ValueError(
                f"attributes: no edge has {name!r}; their attributes are {list(examples)[:30]}"
            )
    # A list may change before it is turned into text.
    return {
        str(name): [str(v) if type(v := row.get(name)) is list else v for row in rows]
        for name in wanted
    }


def _point(data: Any) -> tuple[float, float] | None:
    """If a node has an `x` and a `y` that are numbers, perhaps as text."""
    try:
        return float(data["x"]), float(data["y"])
    except (KeyError, TypeError, ValueError, OverflowError):
        return None


def _weighted_edges(graph: Any, weight: Any) -> tuple[NetworkxEdges, Array | None]:
    """There are no weights if no edge has the attribute."""
    networkx = sys.modules.get("networkx")
    if networkx is None or not isinstance(graph, networkx.Graph):
        raise arguments.wrong_type("graph", "a NetworkX graph", graph)
    if callable(weight):
        raise arguments.wrong_type("weight", "the name of an attribute, or None", weight)
    edges = networkx_edges(graph)
    if weight is None or not edges.attributes:
        return edges, None
    lacking = [arc for arc, data in enumerate(edges.attributes) if weight not in data]
    if len(lacking) == len(edges.attributes):
        _report_absent(edges, weight)
        return edges, None
    name = f"the attribute {weight!r}"
    values = [data.get(weight, 1) for data in edges.attributes]
    try:
        weights = arrays.numbers(name, values)
        missing = np.flatnonzero(np.isnan(weights))[:1].tolist()
    except arrays.MissingNumberError as error:
        missing = [error.at]
    if missing:
        raise ValueError(f"{name} is {values[missing[0]]} on {edges.name_of(missing[0])}")
    if lacking:
        warn(
            f"{len(lacking)} of {len(values)} arcs lack {name} and weigh 1, "
            f"such as {edges.name_of(lacking[0])}"
        )
    return edges, weights


def _report_absent(edges: NetworkxEdges, weight: Any) -> None:
    """Only the default name may be absent, as it is from any unweighted graph."""
    if weight != "weight":
        names = list(dict.fromkeys(name for data in edges.attributes for name in data))
        raise ValueError(
            f"no edge has the attribute {weight!r}; their attributes are {names[:30]}. "
            "To count hops, pass weight=None"
        )
    numeric = dict.fromkeys(
        name
        for data in edges.attributes
        for name, value in data.items()
        if is_quantity(value) or (isinstance(value, str) and looks_like_weight(value))
    )
    if numeric:
        warn(
            f"no edge has the attribute 'weight', so each weighs 1: pass one of "
            f"{list(numeric)[:30]} as weight, or weight=None"
        )


def networkx_edges(graph: Any) -> NetworkxEdges:
    places = {node: at for at, node in enumerate(graph)}
    multi = graph.is_multigraph()
    adjacency = dict(graph.adjacency())
    indptr = [0]
    heads: list[int] = []
    attributes: list[Any] = []
    for node in places:
        row = adjacency[node]
        if multi:
            heads += [places[head] for head, edges in row.items() for _ in edges]
            attributes += [data for edges in row.values() for data in edges.values()]
        else:
            heads += map(places.__getitem__, row)
            attributes += row.values()
        indptr.append(len(heads))
    return NetworkxEdges(places, np.array(indptr), np.array(heads, np.int32), attributes)
