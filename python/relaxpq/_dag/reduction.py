"""The fewest links of a DAG that keep all its paths."""

from __future__ import annotations

from typing import Any

from relaxpq import _core
from relaxpq._graph.as_graph import unbarred_graph
from relaxpq._graph.cycles import names_cycles
from relaxpq._support import arguments
from relaxpq._support.aliases import Array
from relaxpq._support.progress import reported


@names_cycles
def transitive_reduction(
    graph: Any, *, threads: int | None = None, progress: bool = False
) -> Array:
    """Find the links of a DAG that no longer path makes redundant.

    Parameters
    ----------
    graph : Graph or scipy sparse array or matrix
        Weights are ignored.
    {threads}
    {progress}

    Returns
    -------
    ndarray of int
        The links to keep, ascending. Of parallel links it keeps the first.

    Raises
    ------
    CycleError
        If the graph has a cycle. A self loop and a two-way link are cycles.
    ValueError
        If the graph has over ``2**31 - 1`` arcs.

    Examples
    --------
    >>> import relaxpq as rq
    >>> rq.transitive_reduction(rq.Graph.from_edges([0, 0, 1], [1, 2, 2])).tolist()
    [0, 2]
    """
    team = arguments.threads(threads)
    ready = unbarred_graph(graph, team)
    with reported(arguments.flag("progress", progress)) as report:
        links = ready._links.of_arcs(_core.transitive_reduction(ready._csr, report, team))
    if not ready._links.in_arc_order:
        links.sort()
    return links
