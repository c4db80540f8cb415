"""Exact parallel shortest paths and reachability on large graphs."""

import importlib as _importlib
import os as _os

from . import _core, check, datasets, generate
from ._dag import (
    DfsLabels,
    ancestors,
    descendants,
    dfs_labels,
    strong_components,
    topological_order,
)
from ._errors import CheckError, CycleError, FormatError, NegativeCycleError, NoPathError
from ._files._query_file import read_queries
from ._files._read import read
from ._files._write import write
from ._graph import Graph
from ._many import distance_matrix, pair_distances, route, within
from ._paths import UNREACHABLE, ShortestPaths
from ._queue import MultiQueue
from ._reach import ReachabilityIndex
from ._sssp import bellman_ford, delta_stepping, dijkstra, multiqueue_dijkstra, shortest_paths

__version__: str = _core.VERSION

__all__ = [
    "UNREACHABLE",
    "CheckError",
    "CycleError",
    "DfsLabels",
    "FormatError",
    "Graph",
    "MultiQueue",
    "NegativeCycleError",
    "NoPathError",
    "ReachabilityIndex",
    "ShortestPaths",
    "ancestors",
    "bellman_ford",
    "check",
    "datasets",
    "delta_stepping",
    "descendants",
    "dfs_labels",
    "dijkstra",
    "distance_matrix",
    "generate",
    "multiqueue_dijkstra",
    "pair_distances",
    "read",
    "read_queries",
    "route",
    "shortest_paths",
    "strong_components",
    "topological_order",
    "within",
    "write",
]


def __getattr__(name: str) -> object:
    # It imports scipy, so it waits until it is asked for.
    if name == "csgraph":
        return _importlib.import_module(".csgraph", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


# Pickles and tracebacks then name the public home, and private modules are free to move.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__

if hasattr(_os, "register_at_fork"):
    # Python warns when a process with threads forks, and ours are only a cache.
    _os.register_at_fork(before=_core.stop_idle_threads)
