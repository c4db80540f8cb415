"""Depth-first labels of a DAG."""

from typing import Any

import numpy as np

from relaxpq import _core
from relaxpq._dag.labels import DfsLabels
from relaxpq._graph.graph import as_graph
from relaxpq._support import arguments

METHODS = ("auto", "sweeps", "sequential")


def dfs_labels(graph: Any, *, method: str = "auto", threads: int | None = None) -> DfsLabels:
    """Labels a DAG by a search from its roots, ascending, that takes edges in stored order.

    `"sweeps"` gets the labels from parallel breadth-first passes, `"sequential"` from one search on
    one thread, and `"auto"` picks the faster. A cycle or a self loop is a `CycleError`.
    """
    team = arguments.threads(threads, exact=arguments.text("method", method) == "sweeps")
    labels = _core.dfs_labels(as_graph(graph, team)._csr, method, team)
    parent, preorder, postorder, subtree_size, inner = labels
    return DfsLabels(parent, preorder, postorder, subtree_size, inner, postorder + np.int32(1))
