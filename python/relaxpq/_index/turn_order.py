"""An order for a graph that has a copy of a vertex for most arcs, from that of the plain graph.

To dissect the copies themselves takes many times as long. Instead each vertex of a separator joins
one of the sides. What parts those is then a few arcs, and the copies that they lead to.
"""

import numpy as np

from relaxpq._graph.graph import Graph
from relaxpq._network.copies import Copies
from relaxpq._support.aliases import Array

# The parent is the first of the fields of the core's node.
_NODE_FIELDS = 4


def order_of_copies(graph: Graph, copies: Copies, plain_index: dict[str, Array]) -> Array:
    """The plain graph's ranks are a postorder of its tree, so a subtree's are consecutive."""
    assert copies.arcs is not None
    ranks = plain_index["ranks"]
    parents = plain_index["nodes"].reshape(-1)[::_NODE_FIELDS]
    tails, heads = ranks[graph._tails()], ranks[graph.indices]
    homes = _homes(np.minimum(tails, heads), np.maximum(tails, heads), len(ranks))
    cuts = _common_ancestors(parents, homes[tails], homes[heads])
    # What no arc of the user's leads to is on no way through, and goes first.
    keys = np.full(copies.graph.num_vertices, -1)
    is_real = copies.arcs >= 0
    np.maximum.at(keys, copies.graph.indices[is_real], cuts[copies.arcs[is_real]])
    return keys.argsort(kind="stable").astype(np.uint32)


def _homes(lower: Array, upper: Array, count: int) -> Array:
    """Where each rank goes: with the median of its lower neighbours, and so with most of them."""
    edges = np.sort((upper.astype(np.int64) << 32 | lower)[lower != upper])
    sizes = np.bincount(edges >> 32, minlength=count)
    homes = np.arange(count)
    has_any = sizes > 0
    homes[has_any] = edges[(sizes.cumsum() - sizes + (sizes - 1) // 2)[has_any]] & (2**32 - 1)
    while not np.array_equal(further := homes[homes], homes):
        homes = further
    return homes


def _common_ancestors(parents: Array, first: Array, second: Array) -> Array:
    """The lowest of each pair. From the lower rank, it is the first that is not below the other."""
    found: Array = np.minimum(first, second)
    higher = np.maximum(first, second)
    climbing = np.flatnonzero(found < higher)
    while climbing.size:
        found[climbing] = parents[found[climbing]]
        climbing = climbing[found[climbing] < higher[climbing]]
    return found
