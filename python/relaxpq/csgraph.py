"""`scipy.sparse.csgraph`, with faster shortest paths: `from relaxpq import csgraph`.

Five functions are ours, with scipy's signatures and an extra `threads`. They name the problem, not
the algorithm, and all use the fastest method. Every other name is scipy's own.
"""

import warnings as _warnings
from typing import Any as _Any

from relaxpq._graph.graph import Graph as _Graph
from relaxpq._interop.scipy_rules import Problem as _Problem
from relaxpq._support import shared_docs as _shared_docs
from relaxpq._support.extras import require as _require

_theirs = _require("scipy.sparse.csgraph", "relaxpq.csgraph")
_floyd_warshall = _theirs.shortest_path

# scipy has had `yen` since 1.14.
_their_yen = getattr(_theirs, "yen", None)

__all__ = list(dict.fromkeys([*_theirs.__all__, "yen"]))


def __getattr__(name: str) -> _Any:
    if name.startswith("__"):
        raise AttributeError(name)
    return getattr(_theirs, name)


def __dir__() -> list[str]:
    return __all__


def dijkstra(
    csgraph: _Any,
    directed: bool = True,
    indices: _Any = None,
    return_predecessors: bool = False,
    unweighted: bool = False,
    limit: float = float("inf"),
    min_only: bool = False,
    *,
    threads: int | None = None,
) -> _Any:
    """Find shortest paths as scipy's `dijkstra` does.

    Parameters
    ----------
    {csgraph}
    {directed}
    {indices}
    {return_predecessors}
    {unweighted}
    limit : float, default inf
        A distance above it counts as no path.
    min_only : bool, default False
        If true, there is one row, of distances from the nearest source.
    {threads}

    Returns
    -------
    {dist_matrix}
    {predecessors}
    sources : ndarray of int32
        With `min_only` as well: the nearest source of each vertex, or -9999.

    Raises
    ------
    scipy.sparse.csgraph.NegativeCycleError
        If a source reaches a negative cycle.
    ValueError
        If a source is out of range, `limit` is negative, or a `Graph` has turns.

    Warns
    -----
    UserWarning
        If a weight is negative, as scipy does. The answer is right all the same.

    Examples
    --------
    >>> from relaxpq import csgraph
    >>> csgraph.dijkstra([[0, 1, 5], [0, 0, 2], [0, 0, 0]], indices=0).tolist()
    [0.0, 1.0, 3.0]
    """
    problem = _Problem(csgraph, directed, indices, unweighted, threads)
    if float(limit) < 0:
        raise ValueError("limit must be >= 0")
    if problem.graph._csr.has_negative_weight:
        _warnings.warn("Graph has negative weights: use johnson or bellman_ford.", stacklevel=2)
    solve = problem.from_nearest if min_only else problem.from_each
    return solve(return_predecessors, float(limit))


def bellman_ford(
    csgraph: _Any,
    directed: bool = True,
    indices: _Any = None,
    return_predecessors: bool = False,
    unweighted: bool = False,
    *,
    threads: int | None = None,
) -> _Any:
    """Find shortest paths as scipy's `bellman_ford` does.

    Parameters
    ----------
    {csgraph}
    {directed}
    {indices}
    {return_predecessors}
    {unweighted}
    {threads}

    Returns
    -------
    {dist_matrix}
    {predecessors}

    Raises
    ------
    scipy.sparse.csgraph.NegativeCycleError
        If one of `indices` reaches a negative cycle.

    Examples
    --------
    >>> from relaxpq import csgraph
    >>> csgraph.bellman_ford([[0, 4, 1], [0, 0, -5], [0, 0, 0]], indices=0).tolist()
    [0.0, 4.0, -1.0]
    """
    problem = _Problem(csgraph, directed, indices, unweighted, threads)
    return problem.from_each(return_predecessors)


def johnson(
    csgraph: _Any,
    directed: bool = True,
    indices: _Any = None,
    return_predecessors: bool = False,
    unweighted: bool = False,
    *,
    threads: int | None = None,
) -> _Any:
    """Find shortest paths as scipy's `johnson` does.

    Parameters
    ----------
    {csgraph}
    {directed}
    {indices}
    {return_predecessors}
    {unweighted}
    {threads}

    Returns
    -------
    {dist_matrix}
    {predecessors}

    Raises
    ------
    scipy.sparse.csgraph.NegativeCycleError
        If there is a negative cycle anywhere.

    Examples
    --------
    >>> from relaxpq import csgraph
    >>> csgraph.johnson([[0, -1], [3, 0]]).tolist()
    [[0.0, -1.0], [3.0, 0.0]]
    """
    problem = _Problem(csgraph, directed, indices, unweighted, threads)
    problem.refuse_negative_cycles()
    return problem.from_each(return_predecessors)


def shortest_path(
    csgraph: _Any,
    method: str = "auto",
    directed: bool = True,
    return_predecessors: bool = False,
    unweighted: bool = False,
    overwrite: bool = False,
    indices: _Any = None,
    *,
    threads: int | None = None,
) -> _Any:
    """Find shortest paths as scipy's `shortest_path` does.

    Parameters
    ----------
    {csgraph}
    method : {"auto", "D", "BF", "J", "FW"}, default "auto"
        Picks the rules for negative weights: those of `dijkstra`, `bellman_ford`, or `johnson`, as
        "auto" does too. "FW" is scipy's own function.
    {directed}
    {return_predecessors}
    {unweighted}
    overwrite : bool, default False
        Matters only to "FW".
    {indices}
    {threads}

    Returns
    -------
    {dist_matrix}
    {predecessors}

    Raises
    ------
    scipy.sparse.csgraph.NegativeCycleError
        As `method` has it.
    ValueError
        If `method` is unknown.

    Examples
    --------
    >>> from relaxpq import csgraph
    >>> csgraph.shortest_path([[0, 2], [0, 0]], directed=False).tolist()
    [[0.0, 2.0], [2.0, 0.0]]
    """
    if method == "FW":
        matrix = csgraph.to_scipy() if isinstance(csgraph, _Graph) else csgraph
        return _floyd_warshall(
            matrix, method, directed, return_predecessors, unweighted, overwrite, indices
        )
    solve = {"auto": johnson, "D": dijkstra, "BF": bellman_ford, "J": johnson}.get(method)
    if solve is None:
        raise ValueError(f"unrecognized method {method!r}")
    return solve(csgraph, directed, indices, return_predecessors, unweighted, threads=threads)


def yen(
    csgraph: _Any,
    source: int,
    sink: int,
    K: int,
    *,
    directed: bool = True,
    return_predecessors: bool = False,
    unweighted: bool = False,
    threads: int | None = None,
) -> _Any:
    """Find the shortest loopless paths between two vertices, as scipy's `yen` does.

    Parameters
    ----------
    {csgraph}
        With a negative weight, the call goes to scipy's own function.
    source, sink : int
        The vertices at their ends.
    K : int
        The most to find.
    {directed}
    {return_predecessors}
    {unweighted}
    {threads}

    Returns
    -------
    dist_array : ndarray of float64
        The length of each path, shortest first.
    predecessors : ndarray of int32
        With `return_predecessors`: a row for each path, with the vertex before each of its
        vertices, and elsewhere -9999.

    Raises
    ------
    scipy.sparse.csgraph.NegativeCycleError
        If there is a negative cycle.
    ValueError
        If `source` or `sink` is out of range, or `K` is negative.

    Examples
    --------
    >>> from relaxpq import csgraph
    >>> csgraph.yen([[0, 1, 5], [0, 0, 2], [0, 0, 0]], 0, 2, 3).tolist()
    [3.0, 5.0]
    """
    problem = _Problem(csgraph, directed, [], unweighted, threads)
    if problem.graph._csr.has_negative_weight and _their_yen is not None:
        matrix = csgraph.to_scipy() if isinstance(csgraph, _Graph) else csgraph
        # Asked for no path, scipy writes past its arrays.
        found = _their_yen(
            matrix, source, sink, K or 1, directed=directed, return_predecessors=True
        )
        distances, predecessors = (array[:K] for array in found)
        return (distances, predecessors) if return_predecessors else distances
    return problem.k_shortest(source, sink, K, return_predecessors)


_shared_docs.fill(__name__)
