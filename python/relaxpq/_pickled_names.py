"""The names under which pickles find public functions and classes.

A pickle holds the module of each function and class in it. So that private files are free to move,
all that is public says that it comes from its public module. Release 0.1.0 did so only for the
classes that it exported, so the private modules that its pickles name must still resolve.
"""

import sys
from types import FunctionType, ModuleType

# Each module of 0.1.0 that a pickle may name, and the public names that it had.
_RELEASED_HOMES = {
    "relaxpq": {
        "_dag": "ancestors descendants dfs_labels strong_components topological_order",
        "_files._query_file": "read_queries",
        "_files._read": "read",
        "_files._write": "write",
        "_graph": "Graph",
        "_many": "Route Within distance_matrix pair_distances route within",
        "_paths": "ShortestPaths",
        "_queue": "MultiQueue",
        "_reach": "ReachabilityIndex",
        "_sssp": "bellman_ford delta_stepping dijkstra multiqueue_dijkstra shortest_paths",
    },
    "relaxpq.check": {"_dag": "dfs_labels reachability", "_distances": "shortest_paths"},
}


def settle() -> None:
    """Call it once the public modules have all their names."""
    for name, released in _RELEASED_HOMES.items():
        public = sys.modules[name]
        _claim_exports(public)
        for private, exports in released.items():
            _answer_for(f"{name}.{private}", public, exports.split())


def _claim_exports(public: ModuleType) -> None:
    for name in public.__all__:
        export = getattr(public, name)
        members = vars(export).values() if isinstance(export, type) else ()
        for value in (export, *members):
            if isinstance(value, type | FunctionType) and value.__module__.startswith("relaxpq."):
                value.__module__ = public.__name__


def _answer_for(private: str, public: ModuleType, names: list[str]) -> None:
    """Some of the old modules are packages now. The rest get a stand-in, which has no file."""
    module = sys.modules.setdefault(private, ModuleType(private))
    for name in names:
        setattr(module, name, getattr(public, name))
