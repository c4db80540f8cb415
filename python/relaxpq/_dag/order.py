"""The topological order of a DAG."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from relaxpq import _core
from relaxpq._graph.graph import as_graph
from relaxpq._support import arguments


def topological_order(graph: Any) -> NDArray[np.int32]:
    """The vertices in an order in which every edge leads forward. `CycleError` if there is none."""
    threads = arguments.threads()
    return _core.topological_order(as_graph(graph, threads)._csr, threads)
