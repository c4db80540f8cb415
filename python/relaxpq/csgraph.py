"""`scipy.sparse.csgraph`, with faster shortest paths: `from relaxpq import csgraph`.

Four functions are ours, with scipy's signatures and an extra `threads`. They name the problem, not
the algorithm, and all use the fastest method. Every other name is scipy's own.
"""

import warnings as _warnings
from typing import Any as _Any

from relaxpq._interop.scipy_rules import Problem as _Problem
from relaxpq._support.extras import require as _require

_theirs = _require("scipy.sparse.csgraph", "relaxpq.csgraph")
_floyd_warshall = _theirs.shortest_path

__all__ = list(_theirs.__all__)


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
    """As scipy's. With negative weights it warns as scipy does, but is right all the same."""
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
    """As scipy's: a negative cycle is an error if one of `indices` reaches it."""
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
    """As scipy's: a negative cycle anywhere is an error."""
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
    """As scipy's. `method` picks the rules for negative weights; `"FW"` is scipy's own function."""
    if method == "FW":
        return _floyd_warshall(
            csgraph, method, directed, return_predecessors, unweighted, overwrite, indices
        )
    solve = {"auto": johnson, "D": dijkstra, "BF": bellman_ford, "J": johnson}.get(method)
    if solve is None:
        raise ValueError(f"unrecognized method {method!r}")
    return solve(csgraph, directed, indices, return_predecessors, unweighted, threads=threads)
