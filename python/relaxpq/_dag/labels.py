"""The result of a depth-first search."""

from dataclasses import dataclass

import numpy as np

from relaxpq._support.aliases import Int32Array


@dataclass(frozen=True, eq=False, repr=False)
class DfsLabels:
    """What a depth-first search gives each vertex. Ranks count from 0, but the last two from 1."""

    parent: Int32Array
    """-1 at roots."""
    preorder: Int32Array
    postorder: Int32Array
    subtree_size: Int32Array
    inner: Int32Array
    """The least `outer` that the vertex reaches, its own included."""
    outer: Int32Array
    """`postorder + 1`."""

    def __repr__(self) -> str:
        return f"<DfsLabels: {len(self.parent)} vertices, {np.sum(self.parent < 0)} roots>"
