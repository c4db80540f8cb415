"""The topological order of a DAG."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from relaxpq import _core
from relaxpq._graph.as_graph import as_graph, without_turns
from relaxpq._graph.cycles import names_cycles
from relaxpq._support import arguments


@names_cycles
def topological_order(graph: Any) -> NDArray[np.int32]:
    """Order the vertices so that every edge leads forward.

    Parameters
    ----------
    graph : Graph or scipy sparse array or matrix
        Weights are ignored.

    Returns
    -------
    ndarray of int32
        The vertices, in that order.

    Raises
    ------
    CycleError
        If there is no such order.

    Examples
    --------
    >>> import relaxpq as rq
    >>> rq.topological_order(rq.Graph.from_edges([2, 0], [0, 1])).tolist()
    [2, 0, 1]
    """
    threads = arguments.threads()
    return _core.topological_order(without_turns(as_graph(graph, threads))._csr, threads)
