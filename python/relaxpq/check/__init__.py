"""Checks answers in plain numpy, with no code from the kernels.

Each function returns `None`, or raises `CheckError` with a witness.
"""

from relaxpq.check._dfs_labels import dfs_labels
from relaxpq.check._reachability import reachability
from relaxpq.check._shortest_paths import shortest_paths

__all__ = ["dfs_labels", "reachability", "shortest_paths"]
