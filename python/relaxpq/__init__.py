"""Exact parallel shortest paths and reachability on large graphs.

A vertex is a position, from 0, and an id is what a file or table calls it. Functions take and
return vertices. Start with `read` or `Graph`, and then `shortest_paths`.
"""

import importlib as _importlib
import os as _os

from relaxpq import _core, _pickled_names, check, datasets, generate
from relaxpq._centrality.betweenness import betweenness
from relaxpq._centrality.closeness import closeness
from relaxpq._centrality.results import Closeness
from relaxpq._dag.components import strong_components
from relaxpq._dag.counts import ancestor_counts, descendant_counts
from relaxpq._dag.dfs import dfs_labels
from relaxpq._dag.labels import DfsLabels
from relaxpq._dag.longest import longest_path
from relaxpq._dag.order import topological_order
from relaxpq._dag.reachability import ReachabilityIndex
from relaxpq._dag.reduction import transitive_reduction
from relaxpq._dag.relatives import ancestors, descendants
from relaxpq._files.demand import read_demand
from relaxpq._files.queries import read_queries
from relaxpq._files.reading import read
from relaxpq._files.writing import write
from relaxpq._graph.graph import Graph
from relaxpq._graph.space.places import Places
from relaxpq._graph.turns.listing import Turns
from relaxpq._index.distance_index import DistanceIndex
from relaxpq._maps.isochrones import isochrones
from relaxpq._maps.route_lines import lines
from relaxpq._paths.multiqueue import MultiQueue
from relaxpq._paths.route import Route
from relaxpq._paths.sssp import (
    bellman_ford,
    delta_stepping,
    dijkstra,
    multiqueue_dijkstra,
    shortest_paths,
)
from relaxpq._paths.tree import ShortestPaths
from relaxpq._routing.loads import link_loads
from relaxpq._routing.matrix import distance_matrix, pair_distances
from relaxpq._routing.nearest import nearest
from relaxpq._routing.one_pair import k_shortest_paths, route
from relaxpq._routing.results import LinkLoads, Within
from relaxpq._routing.routes import Routes, routes
from relaxpq._routing.skim import skim
from relaxpq._routing.sum_within import sum_within
from relaxpq._routing.within import within
from relaxpq._support import shared_docs as _shared_docs
from relaxpq._support.distances import UNREACHABLE
from relaxpq._support.errors import (
    CheckError,
    CycleError,
    FormatError,
    NegativeCycleError,
    NoPathError,
)

__version__: str = _core.VERSION

__all__ = [
    "UNREACHABLE",
    "CheckError",
    "Closeness",
    "CycleError",
    "DfsLabels",
    "DistanceIndex",
    "FormatError",
    "Graph",
    "LinkLoads",
    "MultiQueue",
    "NegativeCycleError",
    "NoPathError",
    "Places",
    "ReachabilityIndex",
    "Route",
    "Routes",
    "ShortestPaths",
    "Turns",
    "Within",
    "ancestor_counts",
    "ancestors",
    "bellman_ford",
    "betweenness",
    "check",
    "closeness",
    "datasets",
    "delta_stepping",
    "descendant_counts",
    "descendants",
    "dfs_labels",
    "dijkstra",
    "distance_matrix",
    "generate",
    "isochrones",
    "k_shortest_paths",
    "lines",
    "link_loads",
    "longest_path",
    "multiqueue_dijkstra",
    "nearest",
    "pair_distances",
    "read",
    "read_demand",
    "read_queries",
    "route",
    "routes",
    "shortest_paths",
    "skim",
    "strong_components",
    "sum_within",
    "topological_order",
    "transitive_reduction",
    "within",
    "write",
]


def __getattr__(name: str) -> object:
    # It imports scipy, so it waits until it is asked for.
    if name == "csgraph":
        return _importlib.import_module(".csgraph", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


_pickled_names.settle()
_shared_docs.fill(__name__)
_shared_docs.fill(check.__name__)

if hasattr(_os, "register_at_fork"):
    # Python warns when a process with threads forks, and ours are only a cache.
    _os.register_at_fork(before=_core.stop_idle_threads)
