"""Strong components."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from relaxpq import _core
from relaxpq._graph.as_graph import unbarred_graph
from relaxpq._support import arguments


def strong_components(graph: Any) -> NDArray[np.int32]:
    """Number the strong components.

    Parameters
    ----------
    graph : Graph or scipy sparse array or matrix
        Weights are ignored.

    Returns
    -------
    ndarray of int32
        The number of each vertex's component, from 0.

    Raises
    ------
    TypeError
        If `graph` is neither of those.

    Examples
    --------
    >>> import relaxpq as rq
    >>> a, b, c = rq.strong_components(rq.Graph.from_edges([0, 1, 1], [1, 0, 2])).tolist()
    >>> a == b != c
    True
    """
    return _core.strong_components(unbarred_graph(graph, arguments.threads())._csr)
