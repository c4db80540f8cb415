"""The result of a depth-first search."""

from dataclasses import dataclass

import numpy as np

from relaxpq._support.aliases import Int32Array


@dataclass(frozen=True, eq=False, repr=False)
class DfsLabels:
    """What a depth-first search gives each vertex.

    Attributes
    ----------
    parent : ndarray of int32
        The vertex that it was entered from; -1 at roots.
    preorder, postorder : ndarray of int32
        Its rank, from 0, in the order of entering and in that of leaving.
    subtree_size : ndarray of int32
        The vertices of its subtree, itself included.
    inner : ndarray of int32
        The least `outer` that the vertex reaches, its own included.
    outer : ndarray of int32
        ``postorder + 1``.

    Examples
    --------
    >>> import relaxpq as rq
    >>> labels = rq.dfs_labels(rq.Graph.from_edges([0, 0, 1], [1, 2, 2]))
    >>> labels.inner.tolist(), labels.outer.tolist()
    ([1, 1, 1], [3, 2, 1])
    """

    parent: Int32Array
    preorder: Int32Array
    postorder: Int32Array
    subtree_size: Int32Array
    inner: Int32Array
    outer: Int32Array

    def __repr__(self) -> str:
        return f"<DfsLabels: {len(self.parent)} vertices, {np.sum(self.parent < 0)} roots>"
