"""The nearest of some targets, from each of many sources."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from relaxpq import _core
from relaxpq._graph.space.places import Places
from relaxpq._network.call import Call
from relaxpq._network.ends import count_of
from relaxpq._routing.between import between
from relaxpq._support import arguments
from relaxpq._support.aliases import Array, Vertices
from relaxpq._support.memory import check_room

_POSITION_AND_DISTANCE = np.dtype("i8, f8")


def nearest(
    graph: Any,
    sources: Vertices | Places | None,
    targets: Vertices | Places,
    k: int = 1,
    *,
    limit: float | None = None,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
    executor: Any = None,
    progress: bool = False,
    no_through: Vertices | None = None,
) -> tuple[Array, Array]:
    """Find the targets that are nearest to each source, such as the clinics nearest each home.

    Parameters
    ----------
    {graph_not_negative}
        An index makes the call far faster.
    sources : int, array_like of int, Places or None
        Vertices or places; `None` is every vertex.
    targets : int, array_like of int or Places
        Distances are from a source to a target.
    k : int, default 1
        How many to find for each source.
    {limit}
    {dtype}
    {threads}
    {executor}
    {progress}
    {no_through}

    Returns
    -------
    positions : ndarray of int64, of shape (len(sources), k)
        Positions in `targets`, nearest first, and of equals the lowest. -1 where there are no more.
    distances : ndarray
        Of the same shape. No path is `inf`, or `UNREACHABLE` in integers.

    Raises
    ------
    ValueError
        If a weight is negative.
    {OverflowError}
    {IndexError}
    {MemoryError}

    Notes
    -----
    Where the sources far outnumber the targets, it is one search backwards from all the targets,
    which an executor runs as one task. Floats are then added from the other end, and may differ
    from those of `distance_matrix` in their last bits. That decides for a target that is within
    rounding of the limit, or of another target.

    Examples
    --------
    >>> import relaxpq as rq
    >>> graph = rq.Graph.from_edges([0, 0, 1], [1, 2, 2], [1, 5, 2])
    >>> positions, distances = rq.nearest(graph, None, [2, 1], k=2)
    >>> positions.tolist(), distances.tolist()
    ([[1, 0], [1, 0], [0, -1]], [[1.0, 3.0], [0.0, 2.0], [0.0, inf]])
    """
    call = Call(
        graph,
        limit=limit,
        dtype=dtype,
        threads=threads,
        executor=executor,
        progress=progress,
        no_through=no_through,
    )
    call.network.refuse_negative("nearest")
    starts = call.ends("source", sources)
    if targets is None:
        raise TypeError("targets must be a vertex or an array of them, not None")
    ends = call.ends("target", targets)
    shape = count_of(starts), arguments.integer("k", k, 1, _core.MAX_VERTICES)
    check_room(shape, _POSITION_AND_DISTANCE, "pass fewer sources, or a lower k")
    return between(starts, ends).nearest(call, starts, ends, shape[1])
