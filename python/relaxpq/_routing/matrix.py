"""Distances from many sources: to the same targets, or each to its own."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from relaxpq._graph.as_graph import Indexed
from relaxpq._graph.cycles import names_cycles
from relaxpq._graph.space.places import Places
from relaxpq._network.call import Call
from relaxpq._network.ends import count_of
from relaxpq._routing.between import between
from relaxpq._routing.vertices.pairs import distances_if_crossed
from relaxpq._routing.vertices.route import distance_by_index
from relaxpq._support import arguments
from relaxpq._support.aliases import Array, Vertices
from relaxpq._support.memory import check_room

_INTEGERS = (int, np.integer)


@names_cycles
def distance_matrix(
    graph: Any,
    sources: Vertices | Places | None = None,
    targets: Vertices | Places | None = None,
    *,
    limit: float | None = None,
    dtype: DTypeLike | None = None,
    out: Array | None = None,
    threads: int | None = None,
    executor: Any = None,
    progress: bool = False,
    no_through: Vertices | None = None,
) -> Array:
    """Find the distance from each source to each target.

    It searches from the sources or back from the targets, whichever is less work.

    Parameters
    ----------
    {graph_or_index}
    sources, targets : int, array_like of int or Places, optional
        Vertices or places; by default, every vertex.
    {limit}
    {dtype}
    out : ndarray, optional
        Receives the result, and gives the default `dtype`. It may be memory-mapped.
    {threads}
    {executor}
    {progress}
    {no_through}

    Returns
    -------
    ndarray
        A row for each source and a column for each target. No path is `inf`, or `UNREACHABLE` in
        integers.

    Raises
    ------
    MemoryError
        If the result is larger than the machine's memory, and there is no `out`.
    {NegativeCycleError}
    {OverflowError}
    {IndexError}

    Notes
    -----
    Each thread takes 8 bytes a vertex. The `Graph` keeps two such arrays between calls, and those
    of searches that were short, so that a short search costs only what it visits. Once a call has
    searched back from a target, the `Graph` also keeps its reverse.

    Examples
    --------
    >>> import relaxpq as rq
    >>> graph = rq.Graph.from_edges([0, 0, 1], [1, 2, 2], [1, 5, 2])
    >>> rq.distance_matrix(graph, [0, 2], [1, 2]).tolist()
    [[1.0, 3.0], [inf, 0.0]]
    """
    if out is not None and not isinstance(out, np.ndarray):
        raise arguments.wrong_type("out", "a numpy array", out)
    call = Call(
        graph,
        limit=limit,
        dtype=out.dtype if dtype is None and out is not None else dtype,
        threads=threads,
        executor=executor,
        progress=progress,
        no_through=no_through,
    )
    graph = call.network.given
    starts = call.ends("source", sources)
    ends = None if targets is None else call.ends("target", targets)
    shape = count_of(starts), graph.num_vertices if ends is None else count_of(ends)
    if out is None:
        check_room(shape, call.dtype, "pass fewer sources or targets, or a memory-mapped out")
        out = np.empty(shape, call.dtype)
    else:
        _check_out(out, shape, call, starts, ends)
    between(starts, ends).table(call, starts, ends).fill([out])
    return out


def _check_out(out: Array, shape: tuple[int, int], call: Call, *ends: object) -> None:
    if out.shape != shape or out.dtype != call.dtype or not out.flags.writeable:
        raise ValueError(f"out must be a writable {call.dtype} array of shape {shape}")
    graph = call.network.given
    inputs = *ends, graph.indptr, graph.indices, graph.weights
    if any(isinstance(array, np.ndarray) and np.may_share_memory(out, array) for array in inputs):
        raise ValueError("out shares memory with the graph, the sources or the targets")


@names_cycles
def pair_distances(
    graph: Any,
    sources: ArrayLike | Places,
    targets: ArrayLike | Places,
    *,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
    executor: Any = None,
    progress: bool = False,
    no_through: Vertices | None = None,
) -> Array:
    """Find the distance from each source to its own target.

    Pairs that share a source, or a target, share a search.

    Parameters
    ----------
    {graph_or_index}
    sources, targets : array_like of int, or Places
        They broadcast.
    {dtype}
    {threads}
    {executor}
    {progress}
    {no_through}

    Returns
    -------
    ndarray
        A distance for each pair, in the shape that they broadcast to.

    Raises
    ------
    ValueError
        If the shapes do not broadcast.
    {NegativeCycleError}
    {OverflowError}
    {IndexError}

    Examples
    --------
    >>> import relaxpq as rq
    >>> graph = rq.Graph.from_edges([0, 0, 1], [1, 2, 2], [1, 5, 2])
    >>> rq.pair_distances(graph, [0, 1, 2], [2, 2, 0]).tolist()
    [3.0, 2.0, inf]
    """
    are_plain = threads is executor is no_through is None and progress is False
    if (
        are_plain
        and isinstance(graph, Indexed)
        and isinstance(sources, _INTEGERS)
        and isinstance(targets, _INTEGERS)
    ):
        return distance_by_index(graph, sources, targets, dtype)
    call = Call(
        graph,
        dtype=dtype,
        threads=threads,
        executor=executor,
        progress=progress,
        no_through=no_through,
    )
    ends = call.pair_ends(sources, targets)
    solvers = between(*ends.given)
    find_table = partial(solvers.table_like_pairs, call, *ends.given)
    if (table := distances_if_crossed(call, ends.sources, ends.targets, find_table)) is not None:
        return table
    pairs = ends.paired()
    return solvers.distances(call, pairs).reshape(pairs.sources.shape)
