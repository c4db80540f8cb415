"""The total of an amount within a limit of each source."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from relaxpq import _core
from relaxpq._graph.graph import Graph
from relaxpq._graph.space.places import Places
from relaxpq._network.call import Call
from relaxpq._network.ends import Distinct
from relaxpq._plans.plan import FORWARD
from relaxpq._routing import blocks
from relaxpq._routing.blocks import Shared
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array, Vertices

# Sources share searches if at least one vertex in this many is a source.
_CROWDED = 8


class _Summand(NamedTuple):
    amounts: Array
    reach: float | None
    """Where a linear decay ends."""
    rate: float | None
    """Of an exponential one."""
    in_crowds: bool
    """Whether each run of `_core.CROWD` sources lies close together, and shares a search."""
    records: bool = False


def sum_within(
    graph: Any,
    sources: Vertices | Places | None,
    limit: float,
    amounts: ArrayLike,
    *,
    decay: str | float | None = None,
    threads: int | None = None,
    executor: Any = None,
    progress: bool = False,
    no_through: Vertices | None = None,
) -> Array:
    """Add up what lies within a distance of each source, such as the jobs within half an hour.

    Parameters
    ----------
    {graph_not_negative}
    sources : int, array_like of int, Places or None
        Vertices or places; `None` is every vertex.
    limit : float
        The greatest distance that counts. The source itself counts too.
    amounts : array_like
        A number for each vertex.
    decay : "linear" or float, optional
        At distance `d`, "linear" counts ``1 - d / limit`` of an amount, and a number `b` counts
        ``exp(-b * d)``. By default all of it counts.
    {threads}
    {executor}
    {progress}
    {no_through}

    Returns
    -------
    ndarray of float64
        A sum for each source.

    Raises
    ------
    ValueError
        If a weight is negative, or `amounts` has another length or is not finite.

    Notes
    -----
    Where an eighth of a large `Graph`'s vertices or more are sources and there is no `decay`, it
    remembers what they reach. The same call next, with other amounts, needs no search.

    Examples
    --------
    >>> import relaxpq as rq
    >>> graph = rq.Graph.from_edges([0, 1], [1, 2], [1, 2])
    >>> rq.sum_within(graph, None, 2, [10, 20, 40]).tolist()
    [30.0, 60.0, 40.0]
    >>> rq.sum_within(graph, 0, 2, [10, 20, 40], decay="linear").tolist()
    [20.0]
    """
    reach = arguments.real("limit", arguments.limit(limit))
    call = Call(
        graph,
        limit=limit,
        threads=threads,
        executor=executor,
        progress=progress,
        no_through=no_through,
    )
    call.network.refuse_negative("sum_within")
    call, listed = call.starting_at(sources)
    network = call.network
    count = call.network.given.num_vertices
    starts = Distinct.of(listed)
    network.given._ids.refuse_other_order("amounts", amounts)
    by_vertex = arrays.finite_floats("amounts", arrays.one_dimensional("amounts", amounts))
    if len(by_vertex) != count:
        raise ValueError(f"amounts has {len(by_vertex)} values, and the graph has {count} vertices")
    # A crowd's search counts in floats, which hold integers only up to 2**53.
    fits_floats = network.searched._has_float_weights or reach < 2**53
    are_many = len(starts.values) * _CROWDED >= count
    in_crowds = fits_floats and are_many and network.are_originals(starts.values)
    summand = _Summand(network.spread_once(by_vertex), *_reach_and_rate(decay, reach), in_crowds)
    if not in_crowds:
        return starts.repeated(_sum_each(call, starts.values, summand))
    members, by_member = _sum_in_crowds(call, starts.values, summand)
    sums = np.empty(count)
    sums[members] = by_member
    return starts.repeated(sums[starts.values])


class _Remembered(NamedTuple):
    """What the last call reached, which the graph keeps for one with other amounts."""

    sources: Array
    limit: float | None
    members: Array
    neighbourhoods: _core.Neighbourhoods | None
    """`None` if they were too large."""


def _sum_in_crowds(call: Call, sources: Array, summand: _Summand) -> tuple[Array, Array]:
    """The sources in their crowds, and the sum of each."""
    graph = call.network.searched
    has_decay = summand.reach is not None or summand.rate is not None
    may_remember = not has_decay and call.is_one_block and call.network.may_prepare()
    last: _Remembered | None = graph._remembered
    if may_remember and last and last.limit == call.limit and np.array_equal(last.sources, sources):
        if last.neighbourhoods is None:
            may_remember = False
        elif (
            sums := last.neighbourhoods.sums(graph._csr, summand.amounts, call.threads)
        ) is not None:
            return last.members, sums
    members = _core.crowds(graph._csr, sources, call.threads)
    if not may_remember:
        return members, _sum_each(call, members, summand)
    graph._remembered = last = None
    left_out = call.network.recounts(members)
    recording = summand._replace(records=True)
    sums, found = _core.sum_within(
        graph._csr, members, left_out, call.limit, recording, call.threads
    )
    graph._remembered = _Remembered(sources, call.limit, members, found)
    return members, sums


def _reach_and_rate(decay: object, reach: float) -> tuple[float | None, float | None]:
    if decay is None:
        return None, None
    if isinstance(decay, str):
        arguments.choice("decay", decay, ["linear"])
        return reach, None
    if not 0 <= (rate := arguments.real("decay", decay)) < np.inf:
        raise ValueError(f"decay must be zero or more and finite, not {rate}")
    return None, rate


def _sum_each(call: Call, sources: Array, summand: _Summand) -> Array:
    left_out = call.network.recounts(sources)

    def block(span: slice) -> tuple[Any, ...]:
        return sources[span], left_out[span], call.limit

    spans = blocks.spans(call, FORWARD, len(sources), _core.CROWD if summand.in_crowds else 1)
    results = blocks.run(call, FORWARD, _sums, spans, block, summand)
    return blocks.joined(results, sources.shape, [np.float64])[0]


def _sums(shared: Shared, sources: Array, left_out: Array, limit: float) -> list[Array]:
    graph, _, threads, summand = shared
    assert isinstance(graph, Graph)
    return [_core.sum_within(graph._csr, sources, left_out, limit, summand, threads)[0]]
