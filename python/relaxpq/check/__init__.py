"""Checks answers in plain numpy, with no code from the kernels.

Each function returns `None`, or raises `CheckError` with a witness.
"""

from ._dag import dfs_labels, reachability
from ._distances import shortest_paths

__all__ = ["dfs_labels", "reachability", "shortest_paths"]
