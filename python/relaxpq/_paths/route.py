"""One path and its length."""

from typing import NamedTuple

from relaxpq._support.aliases import Int32Array


class Route(NamedTuple):
    """One path and its length, as a named tuple.

    Attributes
    ----------
    distance : float or int
        The length.
    vertices : ndarray of int32
        From the source to the target, both included.

    Examples
    --------
    >>> import relaxpq as rq
    >>> distance, vertices = rq.route(rq.Graph.from_edges([0, 1], [1, 2]), 0, 2)
    >>> distance, vertices.tolist()
    (2.0, [0, 1, 2])
    """

    distance: float
    vertices: Int32Array
