"""All that some vertices reach, or are reached from."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from relaxpq import _core
from relaxpq._graph.as_graph import without_turns
from relaxpq._network.network import Network
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Vertices


def descendants(graph: Any, vertices: Vertices) -> NDArray[np.int32]:
    """Find all that some vertices reach by one edge or more.

    Parameters
    ----------
    graph : Graph, scipy sparse array or matrix, or DistanceIndex
        Weights are ignored. An index's `no_through` applies.
    vertices : int or array_like of int
        Where the paths start.

    Returns
    -------
    ndarray of int32
        The vertices that any of them reaches, ascending.

    Raises
    ------
    {IndexError}
    ValueError
        If the graph has turns, which ``with_turns(None)`` drops.

    Examples
    --------
    >>> import relaxpq as rq
    >>> rq.descendants(rq.Graph.from_edges([0, 1], [1, 2]), 0).tolist()
    [1, 2]
    """
    return _relatives(graph, vertices, backward=False)


def ancestors(graph: Any, vertices: Vertices) -> NDArray[np.int32]:
    """Find all that reaches some vertices by one edge or more.

    Parameters
    ----------
    graph : Graph, scipy sparse array or matrix, or DistanceIndex
        Weights are ignored. An index's `no_through` applies.
    vertices : int or array_like of int
        Where the paths end.

    Returns
    -------
    ndarray of int32
        The vertices that reach any of them, ascending.

    Raises
    ------
    {IndexError}
    ValueError
        If the graph has turns, which ``with_turns(None)`` drops.

    Notes
    -----
    The first call reverses the graph, and the `Graph` keeps that copy.

    Examples
    --------
    >>> import relaxpq as rq
    >>> rq.ancestors(rq.Graph.from_edges([0, 1], [1, 2]), 2).tolist()
    [0, 1]
    """
    return _relatives(graph, vertices, backward=True)


def _relatives(graph: Any, vertices: Vertices, backward: bool) -> NDArray[np.int32]:
    threads = arguments.threads()
    network = Network(graph, None, threads)
    starts = arrays.vertex_list("vertex", vertices, without_turns(network.given).num_vertices)
    starts = network.arrivals(starts) if backward else starts
    found = _core.relatives(network.searched._csr, starts, backward, threads)
    return arrays.distinct(network.originals(found)) if network.has_copies else found
