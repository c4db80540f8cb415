"""The named tuple that `closeness` gives."""

from typing import NamedTuple

from relaxpq._support.aliases import Array, Int64Array


class Closeness(NamedTuple):
    """For each source, a summary of its distances to the other vertices, as a named tuple.

    Attributes
    ----------
    reached : ndarray of int64
        How many other vertices it reaches.
    total : ndarray of float64
        The sum of their distances.
    harmonic : ndarray of float64
        The sum of the reciprocals. A distance of zero adds nothing.
    farthest : ndarray
        The greatest distance, or 0 if it reaches nothing.

    Examples
    --------
    >>> import relaxpq as rq
    >>> found = rq.closeness(rq.Graph.from_edges([0, 1], [1, 2], directed=False))
    >>> (found.reached / found.total).round(2).tolist()
    [0.67, 1.0, 0.67]
    """

    reached: Int64Array
    total: Array
    harmonic: Array
    farthest: Array
