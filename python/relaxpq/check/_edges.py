"""Walks a graph's edges in numpy."""

from collections.abc import Iterator

import numpy as np

from relaxpq._graph.graph import Graph
from relaxpq._support import arrays
from relaxpq._support.aliases import Array

_CHUNK = 1 << 18

NARROW = 128
"""Up to this many vertices, a step of a search is quicker in plain Python than in numpy."""


def edge_chunks(graph: Graph) -> Iterator[tuple[Array, slice]]:
    """Every edge, in runs that bound the memory: their tails, and their place in the arrays."""
    indptr = graph.indptr
    for start in range(0, graph.num_edges, _CHUNK):
        stop = min(start + _CHUNK, graph.num_edges)
        first, last = (
            np.searchsorted(indptr, np.array([start, stop - 1], indptr.dtype), "right") - 1
        )
        degrees = np.diff(indptr[first : last + 2].clip(start, stop))
        yield np.repeat(np.arange(first, last + 1), degrees), slice(start, stop)


def edges_from(indptr: Array, vertices: Array) -> tuple[Array, Array]:
    """The edges that leave `vertices`: their tails, and their places in the arrays."""
    starts = indptr[vertices].astype(np.int64)
    degrees = indptr[vertices + 1] - starts
    shifts = np.repeat(starts - (np.cumsum(degrees) - degrees), degrees)
    return np.repeat(vertices, degrees), shifts + np.arange(shifts.size)


def spread(marked: Array, tails: Array, heads: Array) -> None:
    """Marks whatever the edges lead to from a marked vertex."""
    order = np.argsort(tails, kind="stable")
    heads = heads[order]
    indptr = np.searchsorted(tails[order], np.arange(marked.size + 1))
    stack = arrays.distinct(tails[marked[tails]]).tolist()
    while stack:
        tail = stack.pop()
        for head in heads[indptr[tail] : indptr[tail + 1]].tolist():
            if not marked[head]:
                marked[head] = True
                stack.append(head)


def in_groups(indptr: Array, vertices: Array) -> Iterator[tuple[Array, Array]]:
    """Like `edges_from`, in whole rows that bound the memory."""
    ends = np.cumsum(indptr[vertices + 1] - indptr[vertices])
    cuts = np.searchsorted(ends, np.arange(_CHUNK, ends[-1] if ends.size else 0, _CHUNK))
    for group in np.split(vertices, cuts):
        yield edges_from(indptr, group)


def first_of(mask: Array) -> int | None:
    return int(mask.argmax()) if mask.any() else None
