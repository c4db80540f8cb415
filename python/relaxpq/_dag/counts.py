"""How many vertices each reaches, or is reached from."""

from __future__ import annotations

from typing import Any

from relaxpq import _core
from relaxpq._graph.as_graph import unbarred_graph
from relaxpq._support import arguments
from relaxpq._support.aliases import Int64Array
from relaxpq._support.progress import reported


def descendant_counts(
    graph: Any, *, threads: int | None = None, progress: bool = False
) -> Int64Array:
    """Count the `descendants` of every vertex, such as all that a package needs.

    Parameters
    ----------
    {counted_graph}
    {threads}
    {progress}

    Returns
    -------
    ndarray of int64

    Raises
    ------
    ValueError
        If the graph has over ``2**31 - 1`` arcs.

    Examples
    --------
    >>> import relaxpq as rq
    >>> rq.descendant_counts(rq.Graph.from_edges([0, 0, 1], [1, 2, 2])).tolist()
    [2, 1, 0]
    """
    return _counts(graph, False, threads, progress)


def ancestor_counts(
    graph: Any, *, threads: int | None = None, progress: bool = False
) -> Int64Array:
    """Count the `ancestors` of every vertex, such as all that needs a package.

    Parameters
    ----------
    {counted_graph}
    {threads}
    {progress}

    Returns
    -------
    ndarray of int64

    Raises
    ------
    ValueError
        If the graph has over ``2**31 - 1`` arcs.

    Examples
    --------
    >>> import relaxpq as rq
    >>> rq.ancestor_counts(rq.Graph.from_edges([0, 0, 1], [1, 2, 2])).tolist()
    [0, 1, 2]
    """
    return _counts(graph, True, threads, progress)


def _counts(graph: Any, backward: bool, threads: object, progress: object) -> Int64Array:
    team = arguments.threads(threads)
    ready = unbarred_graph(graph, team)
    with reported(arguments.flag("progress", progress)) as report:
        return _core.relative_counts(ready._csr, backward, report, team)
