"""Strong components."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from relaxpq import _core
from relaxpq._graph.graph import as_graph
from relaxpq._support import arguments


def strong_components(graph: Any) -> NDArray[np.int32]:
    """The number of each vertex's strong component, from 0."""
    return _core.strong_components(as_graph(graph, arguments.threads())._csr)
