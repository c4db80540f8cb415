"""Certifies depth-first labels, and answers reachability queries by breadth-first search."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _arguments, _arrays
from .._arguments import INT64
from .._arrays import Array
from .._errors import CheckError
from .._graph import Graph, as_graph
from ._edges import edge_chunks, first_of, in_groups

_FIELDS = ("parent", "preorder", "postorder", "subtree_size", "outer", "inner")
SOURCES_AT_ONCE = 64


def _require(holds: Array, vertices: Array, fault: str) -> None:
    if (at := first_of(~holds)) is not None:
        raise CheckError(f"vertex {vertices[at]} {fault}")


def dfs_labels(graph: Any, labels: Any) -> None:
    """Checks that `labels` are those of the search that `relaxpq.dfs_labels` describes.

    It replays each vertex's edges: an edge to a child must come just as the child's ranks are due,
    and any other must lead to a vertex that has been entered by then.
    """
    ready = as_graph(graph, (1, False))
    everyone = np.arange(ready.num_vertices)
    if missing := [name for name in _FIELDS if not hasattr(labels, name)]:
        raise TypeError(
            f"labels must be DfsLabels, but this {type(labels).__name__} has no {missing[0]}"
        )
    columns = [_arrays.indices(name, getattr(labels, name)).astype(np.int64) for name in _FIELDS]
    for name, column in zip(_FIELDS, columns, strict=True):
        if column.size != everyone.size:
            raise CheckError(f"{name} has {column.size} entries for {everyone.size} vertices")
        _require((column >= -1) & (column <= everyone.size), everyone, f"has an impossible {name}")
    parent, preorder, postorder, size, outer, inner = columns
    _require(outer == postorder + 1, everyone, "has an outer rank other than its postorder + 1")

    is_root = np.ones(everyone.size, bool)
    for _, chunk in edge_chunks(ready):
        is_root[ready.indices[chunk]] = False
    _require(is_root == (parent == -1), everyone, "must be a root if and only if no edge enters it")
    roots = everyone[is_root]
    # The rank at which each subtree starts in postorder.
    first_left, before = outer - size, np.cumsum(size[roots]) - size[roots]
    _require((preorder[roots] == before) & (first_left[roots] == before), roots, "is out of turn")

    placed, below, least = is_root.copy(), np.ones(everyone.size, np.int64), outer.copy()
    for tails, edges in in_groups(ready.indptr, everyone):
        heads = ready.indices[edges]
        _require(postorder[heads] < postorder[tails], tails, "is left before one of its heads")
        candidates = np.flatnonzero(parent[heads] == tails)
        tree = candidates[np.unique(heads[candidates], return_index=True)[1]]
        added = np.zeros(heads.size, np.int64)
        added[tree] = size[heads[tree]]
        earlier = np.cumsum(added) - added
        earlier -= earlier[np.searchsorted(tails, tails)]
        due = preorder[tails] + 1 + earlier
        _require(preorder[heads] < due + added, heads, "is entered later than an edge leads to it")
        children, above = heads[tree], tails[tree]
        in_turn = first_left[children] == first_left[above] + earlier[tree]
        _require(in_turn & (preorder[children] == due[tree]), children, "is out of turn")
        placed[children] = True
        np.add.at(below, above, size[children])
        np.minimum.at(least, tails, inner[heads])
    _require(placed, everyone, "has no edge from its parent")
    _require(below == size, everyone, "has a subtree size other than its children's and 1")
    _require(least == inner, everyone, "has an inner rank other than the least that it reaches")


def reachability(
    graph: Any,
    sources: ArrayLike,
    targets: ArrayLike,
    answers: ArrayLike,
    *,
    sample: int | None = None,
) -> None:
    """Checks `answers`: all of them, or `sample` of those that say yes and as many that say no."""
    ready = as_graph(graph, (1, False))
    starts, ends = _arrays.vertex_pairs(sources, targets, ready.num_vertices)
    claims = np.asarray(answers)
    if claims.shape != starts.shape:
        raise CheckError(f"the answers have shape {claims.shape}, and the queries {starts.shape}")
    if claims.size and (claims.dtype.kind not in "biu" or not np.isin(claims, (0, 1)).all()):
        raise TypeError(f"answers must be True or False, not {claims.dtype}")
    starts, ends, claims = starts.ravel(), ends.ravel(), claims.ravel().astype(bool)
    picked = np.arange(claims.size)
    if sample is not None:
        count, rng = _arguments.integer("sample", sample, 1, INT64.max), np.random.default_rng(0)
        picked = np.concatenate(
            [rng.permutation(picked[claims == a])[:count] for a in (True, False)]
        )
    picked = picked[np.argsort(starts[picked], kind="stable")]
    distinct, number = np.unique(starts[picked], return_inverse=True)
    for first in range(0, distinct.size, SOURCES_AT_ONCE):
        marks = _search_together(ready, distinct[first : first + SOURCES_AT_ONCE].astype(np.int64))
        group = slice(*np.searchsorted(number, [first, first + SOURCES_AT_ONCE]))
        queries, bits = picked[group], (number[group] - first).astype(np.uint64)
        truths = (marks[ends[queries]] >> bits & np.uint64(1)).astype(bool)
        if (at := first_of(truths != claims[queries])) is not None:
            query, verb = queries[at], "reaches" if truths[at] else "does not reach"
            truth = f"vertex {starts[query]} {verb} {ends[query]}"
            raise CheckError(f"answer {query} is {claims[query]}, but {truth}")


def _search_together(graph: Graph, sources: Array) -> Array:
    """For each vertex, a bit for each of the sources that reach it."""
    marks, changed = np.zeros(graph.num_vertices, np.uint64), sources
    marks[sources] = np.uint64(1) << np.arange(sources.size, dtype=np.uint64)
    while changed.size:
        found = []
        for tails, edges in in_groups(graph.indptr, changed):
            heads, news = graph.indices[edges], marks[tails]
            gains = news & ~marks[heads] != 0
            np.bitwise_or.at(marks, heads[gains], news[gains])
            found.append(heads[gains])
        changed = np.sort(np.concatenate(found))
        changed = changed[np.diff(changed, prepend=-1) > 0]
    return marks
