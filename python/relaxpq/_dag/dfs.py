"""Depth-first labels of a DAG."""

from __future__ import annotations

from typing import Any

import numpy as np

from relaxpq import _core
from relaxpq._dag.labels import DfsLabels
from relaxpq._graph.as_graph import as_graph, without_turns
from relaxpq._graph.cycles import names_cycles
from relaxpq._support import arguments

METHODS = ("auto", "sweeps", "sequential")


@names_cycles
def dfs_labels(graph: Any, *, method: str = "auto", threads: int | None = None) -> DfsLabels:
    """Label a DAG by depth-first search.

    The search starts from the vertices without incoming edges, ascending, and takes edges in stored
    order.

    Parameters
    ----------
    graph : Graph or scipy sparse array or matrix
        Weights are ignored.
    method : {"auto", "sweeps", "sequential"}, default "auto"
        "sweeps" gets the labels from parallel breadth-first passes, "sequential" from one search on
        one thread, and "auto" picks the faster.
    {threads}
        "sweeps" runs exactly this many.

    Returns
    -------
    DfsLabels

    Raises
    ------
    CycleError
        If the graph has a cycle or a self loop.

    Examples
    --------
    >>> import relaxpq as rq
    >>> rq.dfs_labels(rq.Graph.from_edges([0, 0, 1], [1, 2, 2])).parent.tolist()
    [-1, 0, 1]
    """
    team = arguments.threads(threads, exact=arguments.text("method", method) == "sweeps")
    labels = _core.dfs_labels(without_turns(as_graph(graph, team))._csr, method, team)
    parent, preorder, postorder, subtree_size, inner = labels
    return DfsLabels(parent, preorder, postorder, subtree_size, inner, postorder + np.int32(1))
