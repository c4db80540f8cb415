"""Certifies depth-first labels."""

from __future__ import annotations

from typing import Any

import numpy as np

from relaxpq._graph.as_graph import as_graph, without_turns
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array
from relaxpq._support.errors import CheckError
from relaxpq.check._edges import edge_chunks, first_of, in_groups

_FIELDS = ("parent", "preorder", "postorder", "subtree_size", "outer", "inner")


def dfs_labels(graph: Any, labels: Any) -> None:
    """Check that labels are those of the search that `relaxpq.dfs_labels` describes.

    It replays each vertex's edges: an edge to a child must come just as the child's ranks are due,
    and any other must lead to a vertex that has been entered by then.

    Parameters
    ----------
    graph : Graph or scipy sparse array or matrix
        Weights are ignored.
    labels : DfsLabels
        The claim.

    Raises
    ------
    CheckError
        If a label is wrong.

    Examples
    --------
    >>> import relaxpq as rq
    >>> graph = rq.generate.dag(100, 3)
    >>> rq.check.dfs_labels(graph, rq.dfs_labels(graph))
    """
    ready = without_turns(as_graph(graph, arguments.ONE_THREAD))
    everyone = np.arange(ready.num_vertices)

    def require(holds: Array, vertices: Array, fault: str) -> None:
        if (at := first_of(~holds)) is not None:
            raise CheckError(f"{ready._ids.name(vertices[at])} {fault}")

    if missing := [name for name in _FIELDS if not hasattr(labels, name)]:
        raise TypeError(
            f"labels must be DfsLabels, but this {type(labels).__name__} has no {missing[0]}"
        )
    columns = [arrays.indices(name, getattr(labels, name)).astype(np.int64) for name in _FIELDS]
    for name, column in zip(_FIELDS, columns, strict=True):
        if column.size != everyone.size:
            raise CheckError(f"{name} has {column.size} entries for {everyone.size} vertices")
        require((column >= -1) & (column <= everyone.size), everyone, f"has an impossible {name}")
    parent, preorder, postorder, size, outer, inner = columns
    require(outer == postorder + 1, everyone, "has an outer rank other than its postorder + 1")

    is_root = np.ones(everyone.size, bool)
    for _, chunk in edge_chunks(ready):
        is_root[ready.indices[chunk]] = False
    require(is_root == (parent == -1), everyone, "must be a root if and only if no edge enters it")
    roots = everyone[is_root]
    # The rank at which each subtree starts in postorder.
    first_left = outer - size
    before = np.cumsum(size[roots]) - size[roots]
    require((preorder[roots] == before) & (first_left[roots] == before), roots, "is out of turn")

    placed = is_root.copy()
    below = np.ones(everyone.size, np.int64)
    least = outer.copy()
    for tails, edges in in_groups(ready.indptr, everyone):
        heads = ready.indices[edges]
        require(postorder[heads] < postorder[tails], tails, "is left before one of its heads")
        candidates = np.flatnonzero(parent[heads] == tails)
        tree = candidates[arrays.first_of_each(heads[candidates])]
        added = np.zeros(heads.size, np.int64)
        added[tree] = size[heads[tree]]
        earlier = np.cumsum(added) - added
        earlier -= earlier[np.searchsorted(tails, tails)]
        due = preorder[tails] + 1 + earlier
        require(preorder[heads] < due + added, heads, "is entered later than an edge leads to it")
        children = heads[tree]
        above = tails[tree]
        in_turn = first_left[children] == first_left[above] + earlier[tree]
        require(in_turn & (preorder[children] == due[tree]), children, "is out of turn")
        placed[children] = True
        np.add.at(below, above, size[children])
        np.minimum.at(least, tails, inner[heads])
    require(placed, everyone, "has no edge from its parent")
    require(below == size, everyone, "has a subtree size other than its children's and 1")
    require(least == inner, everyone, "has an inner rank other than the least that it reaches")
