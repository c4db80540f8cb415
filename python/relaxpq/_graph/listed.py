"""From links as an input lists them to the parts of a graph."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from relaxpq import _core
from relaxpq._graph.attributes import KeptColumns
from relaxpq._graph.csr import CsrArrays, checked_edges
from relaxpq._graph.ids import Ids
from relaxpq._graph.links import BACKWARD, FORWARD, Links, of_one_type
from relaxpq._graph.space.lines import Lines
from relaxpq._graph.tables.vertices import VertexTable
from relaxpq._graph.turns.rules import TurnRules
from relaxpq._support import arrays
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import Threads


@dataclass(frozen=True)
class ListedLinks:
    """What `Graph._from_links` takes. Each array has an entry for each link, in the input's order.

    A reader numbers the ends, and calls::

        listed = ListedLinks(sources, targets, weights, ids=ids, attributes={"km": km})
        graph = Graph._from_links(listed, threads)

    `tables/directions.py` finds the columns for `reverse_weights` and `ways`, and `tables/ways.py`
    reads the latter. `tables/vertices.py` makes `vertices`.
    """

    sources: Any
    targets: Any
    """Positions in `ids`. Without `ids` they are vertices, or else the ids of `vertices`."""
    weights: Any = None
    reverse_weights: Array | None = None
    """For the backward arcs. With them, a negative weight closes its direction."""
    ways: Array | None = None
    """`FORWARD`, `BACKWARD`, their sum or 0, as `uint8`. By default links lead forward, and
    backward too if there are `reverse_weights`."""
    directed: bool = True
    """If false, each link that is open at all is two-way, at the lesser of its weights."""
    num_vertices: int | None = None
    ids: Ids | None = None
    coordinates: Array | None = None
    vertices: VertexTable | None = None
    """It replaces `ids`, `num_vertices` and, if it has any, `coordinates`."""
    attributes: Mapping[str, Any] = field(default_factory=dict)
    """Arrays or lists, which the graph keeps without a copy."""
    no_through: Array | None = None
    """In the same terms as the ends."""
    labels: Any = None
    """The index of a pandas table."""
    crs: str | None = None
    """That of `coordinates` and `lines`."""
    lines: Lines | None = None
    """Each from its link's source to its target."""
    turns: TurnRules | None = None
    credit: str | None = None
    """What a map of it must say."""
    has_rows: bool = False
    """Whether the links are pieces or a choice of a table's rows, which an attribute numbers."""


class GraphParts(NamedTuple):
    csr: CsrArrays
    links: Links
    ids: Ids | None = None
    coordinates: Array | None = None
    attributes: KeptColumns = KeptColumns()
    no_through: Array | None = None
    crs: str | None = None
    lines: Lines | None = None
    turns: TurnRules | None = None
    credit: str | None = None


def assemble(listed: ListedLinks, threads: Threads) -> GraphParts:
    sources = listed.sources
    targets = listed.targets
    barred = listed.no_through
    ids = listed.ids
    coordinates = listed.coordinates
    crs = listed.crs
    if (table := listed.vertices) is not None:
        sources = table.find("the source of link", sources, ids)
        targets = table.find("the target of link", targets, ids)
        barred = None if barred is None else table.find("no_through entry", barred, ids)
        coordinates = table.coordinates_or(coordinates, ids)
        ids = table.ids
        crs = table.crs or crs
    count = listed.num_vertices if ids is None else len(ids.values)
    forward = listed.weights
    backward = listed.reverse_weights
    ways = listed.ways
    if backward is not None:
        forward, backward = of_one_type(forward, backward)
        if listed.directed:
            ways = _open_ways(forward, backward, ways)
        else:
            forward, ways = _lesser_weights(forward, backward, ways)
            backward = None
    edges = checked_edges(sources, targets, forward if backward is None else None, count)
    weights = edges.weights if backward is None else forward, backward
    csr, codes = _core.from_links(
        edges.tails,
        edges.heads,
        weights,
        not listed.directed if ways is None else ways,
        edges.num_vertices,
        threads,
    )
    # With a weight for each direction, a self loop has an arc for each.
    opened = (FORWARD if listed.directed else FORWARD | BACKWARD) if ways is None else ways
    unseen = _unseen(edges.tails, edges.heads, opened, backward is None, listed.lines)
    links = Links(len(edges.tails), codes, listed.labels, unseen=unseen)
    for name, column in listed.attributes.items():
        if len(column) != links.count:
            raise ValueError(f"column {name!r} has {len(column)} values for {links.count} links")
    if barred is not None:
        barred = arrays.distinct(arrays.vertex_list("no_through", barred, edges.num_vertices))
        barred = barred.astype(np.int32)
    of_map = crs, listed.lines, listed.turns, listed.credit
    return GraphParts(csr, links, ids, coordinates, KeptColumns(listed.attributes), barred, *of_map)


def _unseen(
    sources: Array, targets: Array, ways: Array | int, loops_have_one_arc: bool, lines: Lines | None
) -> Array | None:
    """As `Links.unseen`. A link that has no line among others has no ends either."""
    if isinstance(ways, int) and ways == FORWARD:
        return None
    is_unseen = np.broadcast_to(ways == 0, sources.shape)
    if lines is not None and is_unseen.any():
        is_unseen = is_unseen & (lines.sizes > 0)
    if loops_have_one_arc:
        is_unseen = is_unseen | ((sources == targets) & (ways == FORWARD | BACKWARD))
    links = np.flatnonzero(is_unseen)
    return np.column_stack([links, sources[links], targets[links]]) if links.size else None


def _lesser_weights(forward: Array, backward: Array, ways: Array | None) -> tuple[Array, Array]:
    """pgRouting's rule for an undirected graph. Also the ways."""
    takes_backward = (backward >= 0) & ~((forward >= 0) & (forward <= backward))
    lesser = np.where(takes_backward, backward, forward)
    is_open = (lesser >= 0) & (ways is None or ways != 0)
    return np.where(is_open, lesser, 0), is_open * np.uint8(FORWARD | BACKWARD)


def _open_ways(forward: Array, backward: Array, ways: Array | None) -> Array:
    """pgRouting's rule. A weight may be NaN only in a direction that `ways` closes."""
    allowed = np.uint8(FORWARD | BACKWARD) if ways is None else ways
    opened = np.zeros(len(forward), np.uint8)
    for name, way, weights in (
        ("weight", FORWARD, forward),
        ("reverse weight", BACKWARD, backward),
    ):
        is_allowed = allowed & way != 0
        if (is_missing := np.isnan(weights) & is_allowed).any():
            raise ValueError(f"the {name} of link {is_missing.argmax()} is NaN")
        opened |= ((weights >= 0) & is_allowed) * np.uint8(way)
    return opened
