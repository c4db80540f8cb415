"""Checks answers to reachability queries, by breadth-first search."""

from __future__ import annotations

from collections import deque
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relaxpq._graph.as_graph import unbarred_graph
from relaxpq._graph.graph import Graph
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import INT64
from relaxpq._support.errors import CheckError
from relaxpq.check._edges import NARROW, first_of, in_groups

SOURCES_AT_ONCE = 64


def reachability(
    graph: Any,
    sources: ArrayLike,
    targets: ArrayLike,
    answers: ArrayLike,
    *,
    sample: int | None = None,
) -> None:
    """Check answers to reachability queries.

    Parameters
    ----------
    graph : Graph or scipy sparse array or matrix
        Weights are ignored.
    sources, targets : array_like of int
        The vertices of the queries. They broadcast.
    answers : array_like of bool
        The claim for each query.
    sample : int, optional
        Checks only this many that say yes, and as many that say no. By default, all.

    Raises
    ------
    CheckError
        If an answer is wrong.

    Examples
    --------
    >>> import relaxpq as rq
    >>> rq.check.reachability(rq.Graph.from_edges([0], [1]), [0, 1], [1, 0], [True, False])
    """
    ready = unbarred_graph(graph, arguments.ONE_THREAD)
    starts, ends = arrays.vertex_pairs(sources, targets, ready.num_vertices)
    claims = np.asarray(answers)
    if claims.shape != starts.shape:
        raise CheckError(f"the answers have shape {claims.shape}, and the queries {starts.shape}")
    if claims.size and (claims.dtype.kind not in "biu" or ((claims < 0) | (claims > 1)).any()):
        raise TypeError(f"answers must be True or False, not {claims.dtype}")
    starts = starts.ravel()
    ends = ends.ravel()
    claims = claims.ravel().astype(bool)
    picked = np.arange(claims.size)
    if sample is not None:
        count = arguments.integer("sample", sample, 1, INT64.max)
        rng = np.random.default_rng(0)
        picked = np.concatenate(
            [rng.permutation(picked[claims == a])[:count] for a in (True, False)]
        )
    picked = picked[np.argsort(starts[picked], kind="stable")]
    distinct = arrays.distinct(starts[picked])
    number = distinct.searchsorted(starts[picked])
    for first in range(0, distinct.size, SOURCES_AT_ONCE):
        marks = _search_together(ready, distinct[first : first + SOURCES_AT_ONCE].astype(np.int64))
        group = slice(*np.searchsorted(number, [first, first + SOURCES_AT_ONCE]))
        queries = picked[group]
        bits = (number[group] - first).astype(np.uint64)
        truths = (marks[ends[queries]] >> bits & np.uint64(1)).astype(bool)
        if (at := first_of(truths != claims[queries])) is not None:
            query = queries[at]
            verb = "reaches" if truths[at] else "does not reach"
            other = ready._ids.name(ends[query]).removeprefix("vertex ")
            truth = f"{ready._ids.name(starts[query])} {verb} {other}"
            raise CheckError(f"answer {query} is {claims[query]}, but {truth}")


def _search_together(graph: Graph, sources: Array) -> Array:
    """For each vertex, a bit for each of the sources that reach it."""
    marks = np.zeros(graph.num_vertices, np.uint64)
    changed = sources
    marks[sources] = np.uint64(1) << np.arange(sources.size, dtype=np.uint64)
    while (changed := _follow_while_narrow(graph, marks, changed)).size:
        found = []
        for tails, edges in in_groups(graph.indptr, changed):
            heads = graph.indices[edges]
            news = marks[tails]
            gains = news & ~marks[heads] != 0
            np.bitwise_or.at(marks, heads[gains], news[gains])
            found.append(heads[gains])
        changed = arrays.distinct(np.concatenate(found))
    return marks


def _follow_while_narrow(graph: Graph, marks: Array, changed: Array) -> Array:
    """Passes marks on, one vertex at a time. Gives the vertices that are left to do."""
    if changed.size > NARROW:
        return changed
    # A memoryview gives Python integers, if its type names no byte order.
    indptr, indices, bits = (
        a.view(a.dtype.char).data for a in (graph.indptr, graph.indices, marks)
    )
    waiting = deque(changed.tolist())
    while 0 < len(waiting) <= NARROW:
        tail = waiting.popleft()
        news = bits[tail]
        for head in indices[indptr[tail] : indptr[tail + 1]]:
            if news & ~bits[head]:
                bits[head] |= news
                waiting.append(head)
    return arrays.distinct(np.array(waiting, np.int64))
