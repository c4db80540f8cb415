"""Depth-first labels, orders and components. Weights are ignored."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _arguments, _arrays, _core
from ._graph import as_graph
from ._sssp import Source

METHODS = ("auto", "sweeps", "sequential")


@dataclass(frozen=True, eq=False, repr=False)
class DfsLabels:
    """What a depth-first search gives each vertex. Ranks count from 0, but the last two from 1."""

    parent: NDArray[np.int32]
    """-1 at roots."""
    preorder: NDArray[np.int32]
    postorder: NDArray[np.int32]
    subtree_size: NDArray[np.int32]
    inner: NDArray[np.int32]
    """The least `outer` that the vertex reaches, its own included."""
    outer: NDArray[np.int32]
    """`postorder + 1`."""

    def __repr__(self) -> str:
        return f"<DfsLabels: {len(self.parent)} vertices, {np.sum(self.parent < 0)} roots>"


def dfs_labels(graph: Any, *, method: str = "auto", threads: int | None = None) -> DfsLabels:
    """Labels a DAG by a search from its roots, ascending, that takes edges in stored order.

    `"sweeps"` gets the labels from parallel breadth-first passes, `"sequential"` from one search on
    one thread, and `"auto"` picks the faster. A cycle or a self loop is a `CycleError`.
    """
    team = _arguments.threads(threads, exact=_arguments.text("method", method) == "sweeps")
    labels = _core.dfs_labels(as_graph(graph, team)._csr, method, team)
    parent, preorder, postorder, subtree_size, inner = labels
    return DfsLabels(parent, preorder, postorder, subtree_size, inner, postorder + np.int32(1))


def topological_order(graph: Any) -> NDArray[np.int32]:
    """The vertices in an order in which every edge leads forward. `CycleError` if there is none."""
    threads = _arguments.threads()
    return _core.topological_order(as_graph(graph, threads)._csr, threads)


def strong_components(graph: Any) -> NDArray[np.int32]:
    """The number of each vertex's strong component, from 0."""
    return _core.strong_components(as_graph(graph, _arguments.threads())._csr)


def descendants(graph: Any, vertices: Source) -> NDArray[np.int32]:
    """The vertices that one edge or more lead to from any of `vertices`, ascending."""
    ready = as_graph(graph, _arguments.threads())
    starts = _arrays.vertex_list("vertex", vertices, ready.num_vertices)
    return _core.descendants(ready._csr, starts)


def ancestors(graph: Any, vertices: Source) -> NDArray[np.int32]:
    """The vertices from which one edge or more lead to any of `vertices`, ascending.

    The first call reverses the graph, and the `Graph` keeps that copy.
    """
    ready = as_graph(graph, _arguments.threads())
    starts = _arrays.vertex_list("vertex", vertices, ready.num_vertices)
    return _core.descendants(ready._reverse, starts)
