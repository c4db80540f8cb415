"""The vertices near each of many sources, in compressed rows."""

from typing import NamedTuple

from relaxpq._support.aliases import Array, Int32Array, Int64Array


class Within(NamedTuple):
    """The vertices near each source, as a named tuple of compressed rows.

    Attributes
    ----------
    indptr : ndarray of int64
        Source `i` has the entries ``indptr[i]:indptr[i + 1]`` of the other two.
    vertices : ndarray of int32
        In each row, nearest first.
    distances : ndarray
        The distance of each of `vertices` from its source.

    Examples
    --------
    >>> import relaxpq as rq
    >>> near = rq.within(rq.Graph.from_edges([0, 1], [1, 2]), [0, 1], 1)
    >>> near.vertices[near.indptr[1] : near.indptr[2]].tolist()
    [1, 2]
    """

    indptr: Int64Array
    vertices: Int32Array
    distances: Array
