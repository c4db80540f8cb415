"""The named tuples that calls for many sources give."""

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


class LinkLoads(NamedTuple):
    """What each link carries, as a named tuple.

    Attributes
    ----------
    loads : ndarray of float64
        For each link, ``forward + backward``.
    forward, backward : ndarray of float64
        What it carries from its source to its target, and the other way.
    unrouted : float
        The total of the amounts that had no path.

    Examples
    --------
    >>> import relaxpq as rq
    >>> graph = rq.Graph.from_edges([0], [1], directed=False)
    >>> rq.link_loads(graph, [0, 1], [1, 0], [3, 4])
    LinkLoads(loads=array([7.]), forward=array([3.]), backward=array([4.]), unrouted=0.0)
    """

    loads: Array
    forward: Array
    backward: Array
    unrouted: float
