"""How much each link carries, if every trip takes a shortest path."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relaxpq import _core
from relaxpq._graph.graph import Graph
from relaxpq._index.hierarchy import Costs
from relaxpq._routing.job import Job, Shared
from relaxpq._routing.pairs import PairBlock, Pairs
from relaxpq._routing.results import LinkLoads
from relaxpq._support import arrays, exact_sums
from relaxpq._support.aliases import Array, Vertices


def link_loads(
    graph: Any,
    sources: ArrayLike,
    targets: ArrayLike,
    amounts: ArrayLike,
    *,
    threads: int | None = None,
    executor: Any = None,
    progress: bool = False,
    no_through: Vertices | None = None,
) -> LinkLoads:
    """Put each amount on its pair's shortest path, and add them up for each link.

    This is all-or-nothing assignment. The sums are exact until they are rounded at the end.

    Parameters
    ----------
    graph
        As for `distance_matrix`. With a negative weight, each source searches the whole graph.
    sources, targets, amounts : array_like
        The vertices at the ends of each trip, and its size. All three broadcast. A pair whose ends
        are equal is neither loaded nor unrouted.
    threads, executor, progress, no_through
        As for `distance_matrix`.

    Returns
    -------
    LinkLoads

    Raises
    ------
    ValueError
        If the arguments do not broadcast, or an amount is not finite.
    NegativeCycleError, OverflowError, IndexError
        As for `shortest_paths`.

    Examples
    --------
    >>> import relaxpq as rq
    >>> graph = rq.Graph.from_edges([0, 0, 1], [1, 2, 2], [1, 5, 2])
    >>> found = rq.link_loads(graph, [0, 0, 2], [1, 2, 0], [10, 20, 5])
    >>> found.loads.tolist(), found.unrouted
    ([30.0, 0.0, 20.0], 5.0)
    """
    job = Job(graph, threads=threads, executor=executor, progress=progress, no_through=no_through)
    starts, ends = arrays.vertex_pairs(sources, targets, job.given.num_vertices)
    sizes = arrays.finite_floats("amounts", amounts)
    try:
        starts, ends, sizes = (a.ravel() for a in np.broadcast_arrays(starts, ends, sizes))
    except ValueError:
        raise ValueError(
            f"amounts has shape {sizes.shape}, and the pairs have {starts.shape}"
        ) from None
    if job.has_negative_weight:
        job.find_negative_cycle(arrays.distinct(starts))
    if job.hierarchy is not None and _is_dense(job.hierarchy.costs, starts):
        job.leave_index()
    # The last is what has no path.
    by_arc = np.zeros(job.graph.num_edges + 1)
    for band in exact_sums.bands(sizes):
        pairs = Pairs(job, starts[band.chosen], ends[band.chosen])
        by_arc += exact_sums.to_floats(_load(job, pairs, band.units), band.exponent)
    return _by_link(job, by_arc[:-1], float(by_arc[-1]))


def _is_dense(costs: Costs, sources: Array) -> bool:
    """Whether each source has so many pairs that one search of the graph serves them faster."""
    by_index = costs.climbs(len(sources))
    if by_index <= costs.searches(1):
        return False
    return by_index > costs.searches(int(np.count_nonzero(np.bincount(sources))))


def _load(job: Job, pairs: Pairs, units: Array) -> Array:
    sums = exact_sums.zeros(job.graph.num_edges + 1)
    is_here = job.executor is None

    def block(span: slice) -> tuple[Any, ...]:
        return pairs.block(span), units[pairs.of(span)]

    for _, found in job.run(
        _add_loads, len(pairs.distinct), block, extra=sums if is_here else None
    ):
        if not is_here:
            exact_sums.add(sums, *found)
    return sums


def _add_loads(shared: Shared, pairs: PairBlock, units: Array) -> tuple[Array, Array] | None:
    """Adds to the job's own sums, or else gives the arcs that it loaded, and their sums."""
    network, threads, own = shared
    arcs = network.num_edges if isinstance(network, Graph) else network.num_arcs
    sums = exact_sums.zeros(arcs + 1) if own is None else own
    if isinstance(network, Graph):
        _core.add_loads(network._csr, pairs, units, sums.reshape(-1), threads)
    else:
        network.queries.add_loads(pairs, units, sums.reshape(-1), network.graph_if_detours, threads)
    if own is not None:
        return None
    loaded = np.flatnonzero(sums.any(axis=1))
    return loaded, sums[loaded]


def _by_link(job: Job, by_arc: Array, unrouted: float) -> LinkLoads:
    links, loaded = job.given._links, np.flatnonzero(by_arc)
    both = np.zeros((2, links.count))
    both[links.are_backward(loaded).astype(np.intp), links.of_arcs(loaded)] = by_arc[loaded]
    forward, backward = both
    return LinkLoads(forward + backward, forward, backward, unrouted)
