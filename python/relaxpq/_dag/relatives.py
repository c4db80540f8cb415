"""All that some vertices reach, or are reached from."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from relaxpq import _core
from relaxpq._graph.graph import as_graph
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Vertices


def descendants(graph: Any, vertices: Vertices) -> NDArray[np.int32]:
    """The vertices that one edge or more lead to from any of `vertices`, ascending."""
    ready = as_graph(graph, arguments.threads())
    starts = arrays.vertex_list("vertex", vertices, ready.num_vertices)
    return _core.descendants(ready._csr, starts)


def ancestors(graph: Any, vertices: Vertices) -> NDArray[np.int32]:
    """The vertices from which one edge or more lead to any of `vertices`, ascending.

    The first call reverses the graph, and the `Graph` keeps that copy.
    """
    ready = as_graph(graph, arguments.threads())
    starts = arrays.vertex_list("vertex", vertices, ready.num_vertices)
    return _core.descendants(ready._reverse, starts)
