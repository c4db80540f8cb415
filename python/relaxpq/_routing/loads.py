"""How much each link carries, if every trip takes a shortest path."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relaxpq import _core
from relaxpq._graph.cycles import names_cycles
from relaxpq._graph.graph import Graph
from relaxpq._graph.space.places import Places
from relaxpq._network.call import Call
from relaxpq._network.choices import Parts
from relaxpq._network.ends import Fans, PairEnds
from relaxpq._routing.between import between
from relaxpq._routing.blocks import Shared
from relaxpq._routing.results import LinkLoads
from relaxpq._routing.vertices.pairs import Pairs, Trips
from relaxpq._support import arrays, exact_sums, labels
from relaxpq._support.aliases import Array, Vertices
from relaxpq._support.warn import warn


@names_cycles
def link_loads(
    graph: Any,
    sources: ArrayLike | Places,
    targets: ArrayLike | Places,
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
    {graph_or_index}
        With negative weights that are not whole numbers, each source searches the whole graph.
    sources, targets : array_like of int, or Places
        Each trip's ends. A trip whose ends are equal is neither loaded nor unrouted. Beside a
        place, a link carries the share of the amount that is travelled.
    amounts : array_like
        Each trip's size. It broadcasts with the ends: for a matrix of amounts, pass
        ``sources[:, None]``, or the same zones for both ends.
    {threads}
    {executor}
    {progress}
    {no_through}

    Returns
    -------
    LinkLoads

    Raises
    ------
    ValueError
        If the arguments do not broadcast, or an amount is not finite.
    {NegativeCycleError}
    OverflowError
        If an integer distance does not fit in 64 bits.
    {IndexError}

    Examples
    --------
    >>> import relaxpq as rq
    >>> graph = rq.Graph.from_edges([0, 0, 1], [1, 2, 2], [1, 5, 2])
    >>> found = rq.link_loads(graph, [0, 0, 2], [1, 2, 0], [10, 20, 5])
    >>> found.loads.tolist(), found.unrouted
    ([30.0, 0.0, 20.0], 5.0)
    """
    call = Call(graph, threads=threads, executor=executor, progress=progress, no_through=no_through)
    ends, sizes = _flat(call.pair_ends(sources, targets), sources, targets, amounts)
    trips = between(*ends.given).trips(call, ends)
    by_direction = np.zeros((2, call.network.given.num_links))
    unrouted = _add_paths(call, trips, trips.to_searched(sizes), by_direction)
    for parts in trips.parts:
        _add_parts(parts, sizes, by_direction)
    forward, backward = by_direction
    return LinkLoads(forward + backward, forward, backward, unrouted + trips.total_left_out(sizes))


def _add_paths(asked: Call, trips: Trips, sizes: Array, by_direction: Array) -> float:
    """To the links of the call that was `asked`. Gives the total that has no path."""
    pairs = Pairs(trips.call, trips.starts, trips.stops, needs_paths=True)
    network = asked.network
    links = network.given._links
    count = network.searched.num_edges
    unrouted = 0.0
    for number, band in enumerate(exact_sums.bands(sizes)):
        sums = _load(*_carrying(pairs, band))
        if np.count_nonzero(sums[count]):
            unrouted += exact_sums.to_floats(sums[count:], band.exponent).item()
        loaded, sums = exact_sums.nonzero(sums[:count])
        if network.has_other_arcs:
            loaded = network.original_arcs(loaded)
            loaded, sums = exact_sums.by_group(sums[loaded >= 0], loaded[loaded >= 0])
        cells = links.of_arcs(loaded) + np.intp(links.count) * links.are_backward(loaded)
        before = by_direction.take(cells) if number else 0
        by_direction.put(cells, before + exact_sums.to_floats(sums, band.exponent))
    return unrouted


def _add_parts(parts: Parts, sizes: Array, by_direction: Array) -> None:
    used = np.flatnonzero(parts.shares)
    is_backward = parts.stops[used] < parts.starts[used]
    cells = is_backward.astype(np.intp), parts.links[used]
    np.add.at(by_direction, cells, (sizes * parts.shares)[used])


def _flat(
    given: PairEnds, sources: object, targets: object, amounts: object
) -> tuple[PairEnds, Array]:
    """The ends and the amount of each, flat."""
    sizes = arrays.finite_floats("amounts", amounts)
    starts, ends, _ = given
    labels.warn_if_misaligned(sources=sources, targets=targets, amounts=amounts)
    if _is_matrix(given, sizes):
        starts = starts[:, None]
    starts, ends = arrays.paired(starts, ends)
    if starts.ndim == 1 and sizes.shape == (len(starts), 1) != (1, 1):
        raise ValueError(
            f"amounts has shape {sizes.shape}, so each of the {len(starts)} pairs would take them "
            "all: pass the column itself, with one dimension"
        )
    if labels.is_frame(amounts):
        _check_labels(amounts)
    try:
        starts, ends, sizes = (array.ravel() for array in np.broadcast_arrays(starts, ends, sizes))
    except ValueError:
        raise ValueError(
            f"amounts has shape {sizes.shape}, and the pairs have {starts.shape}"
        ) from None
    return given._replace(sources=starts, targets=ends), sizes


def _is_matrix(ends: PairEnds, amounts: Array) -> bool:
    """Whether `amounts` has a row for each source and a column for each target."""
    sources, targets, _ = ends
    if (sources.ndim, targets.ndim) != (1, 1) or amounts.shape != (len(sources), len(targets)):
        return False
    # As a list of pairs, these would not fit, or would all go nowhere.
    if len(sources) != len(targets) or ends.are_alike or amounts.size <= 1:
        return True
    warn(
        "amounts is square, and each of its columns was put on one pair. If it has a row for each "
        "source and a column for each target, pass np.asarray(sources)[:, None], or "
        "sources[:, None] for places; if each row has an amount for each pair, pass "
        "amounts.sum(axis=0)"
    )
    return False


def _check_labels(matrix: Any) -> None:
    if labels.are_reordered(matrix.columns, matrix.index):
        warn(
            "amounts goes by position, and its columns are in another order than its rows: pass "
            "amounts[amounts.index], or amounts.to_numpy() if the targets are in that order"
        )


def _carrying(pairs: Pairs, band: exact_sums.Band) -> tuple[Pairs, Array]:
    """The pairs that have an amount in `band`, and its units."""
    if pairs.distinct.positions is not None:
        chosen, units = exact_sums.merged(band.units, pairs.distinct.positions[band.chosen])
        return pairs.only(chosen), units
    return pairs if band.chosen.all() else pairs.only(band.chosen), band.units


def _load(pairs: Pairs, units: Array) -> Array:
    """A sum for each arc, and one for what has no path."""
    sums = exact_sums.zeros(pairs.call.network.searched.num_edges + 1)
    is_here = pairs.call.executor is None
    for _, found in pairs.run(
        _add_loads, units.__getitem__, sums if is_here else None, wanted="loads"
    ):
        if not is_here:
            exact_sums.add(sums, *found)
    return sums


def _add_loads(shared: Shared, fans: Fans, units: Array) -> tuple[Array, Array] | None:
    """Adds to the call's own sums, or else gives the arcs that it loaded, and their sums."""
    searched, plan, threads, own = shared
    arcs = searched.num_edges if isinstance(searched, Graph) else searched.num_arcs
    sums = exact_sums.zeros(arcs + 1) if own is None else own
    if isinstance(searched, Graph):
        _core.add_loads(searched._csr, fans, plan, units, sums.reshape(-1), threads)
    else:
        searched.queries.add_loads(
            fans, units, sums.reshape(-1), searched.graph_if_detours, threads
        )
    return exact_sums.nonzero(sums) if own is None else None
