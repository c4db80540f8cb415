"""Checks answers in plain numpy, with no code from the kernels.

Each function returns `None`, or raises `CheckError` with a witness.
"""

from ._distances import shortest_paths

__all__ = ["shortest_paths"]
