"""The paths of many pairs."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from relaxpq import _core
from relaxpq._graph.cycles import names_cycles
from relaxpq._graph.graph import Graph
from relaxpq._graph.links import Links
from relaxpq._graph.space.places import Places
from relaxpq._network.call import Call
from relaxpq._network.choices import Parts
from relaxpq._network.ends import Fans
from relaxpq._paths.route import Route, route_along
from relaxpq._routing.between import between
from relaxpq._routing.blocks import Shared
from relaxpq._routing.vertices.pairs import Pairs, Trips
from relaxpq._support import arguments
from relaxpq._support.aliases import Array, Vertices
from relaxpq._support.distances import is_reached


class _Steps(NamedTuple):
    """Pair `i` takes the arcs from `starts[i]` up to `ends[i]`.

    Their heads and links are looked up only when asked for: that can outlast the search.
    """

    starts: Array
    ends: Array
    arcs: Array
    arc_heads: Array
    arc_links: Links

    def heads(self, steps: Array | slice) -> Array:
        heads: Array = self.arc_heads[self.arcs[steps]].astype(np.int32, copy=False)
        return heads

    def links(self, steps: Array | slice) -> Array:
        return self.arc_links.of_arcs(self.arcs[steps])


class Routes:
    """A shortest path for each of many pairs, in flat arrays.

    `routes` makes it; its constructor is private. ``len`` is the number of pairs. Item `i` is the
    `Route` of the pair at that position in ``distances.flat``, or `None` if it has no path.

    Examples
    --------
    >>> import relaxpq as rq
    >>> found = rq.routes(rq.Graph.from_edges([0, 1], [1, 2]), [0, 2], [2, 0])
    >>> len(found), found[0].vertices.tolist(), found[1]
    (2, [0, 1, 2], None)
    """

    def __init__(
        self,
        distances: Array,
        sources: Array,
        steps: _Steps,
        parts: tuple[Parts, ...] | None = None,
    ) -> None:
        # With places, a source is the first vertex that is passed, or -1.
        self._parts = parts
        self._distances = distances
        self._sources = sources
        self._steps = steps

    @property
    def distances(self) -> Array:
        """Of each pair, in the shape that the sources and the targets broadcast to."""
        return self._distances

    def __len__(self) -> int:
        return self._distances.size

    def __getitem__(self, position: int) -> Route | None:
        at = arguments.any_integer("the position", position)
        if not -len(self) <= at < len(self):
            raise IndexError(f"there is no pair {at}: there are {len(self)}")
        if not is_reached(distance := self._distances.flat[at]):
            return None
        own = slice(self._steps.starts[at], self._steps.ends[at])
        vertices = np.r_[np.int32(self._sources[at]), self._steps.heads(own)]
        own_parts = [it.take(np.array([at])) for it in self._parts or ()]
        parts = Parts.joined(own_parts) if own_parts else None
        return route_along(
            distance.item(), vertices[int(vertices[0] < 0) :], self._steps.links(own), parts
        )

    def __iter__(self) -> Iterator[Route | None]:
        return map(self.__getitem__, range(len(self)))

    def __repr__(self) -> str:
        found = np.count_nonzero(is_reached(self._distances))
        return f"<Routes: {found} of {len(self)} pairs have a path>"

    def __getstate__(self) -> dict[str, Any]:
        steps = self._steps
        return {
            "distances": self._distances,
            "sources": self._sources,
            "starts": steps.starts,
            "ends": steps.ends,
            "heads": steps.heads(slice(None)),
            "links": steps.links(slice(None)),
            "parts": self._parts and tuple(map(tuple, self._parts)),
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        parts = state.get("parts")
        self._parts = parts and (Parts(*parts[0]), Parts(*parts[1]))
        self._distances = state["distances"]
        self._sources = state["sources"]
        # Each step stands for an arc of its own.
        links = Links(int(state["links"].max(initial=0)) + 1, state["links"])
        arcs = np.arange(len(state["heads"]))
        self._steps = _Steps(state["starts"], state["ends"], arcs, state["heads"], links)


@names_cycles
def routes(
    graph: Any,
    sources: ArrayLike | Places,
    targets: ArrayLike | Places,
    *,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
    executor: Any = None,
    progress: bool = False,
    no_through: Vertices | None = None,
) -> Routes:
    """Find a shortest path from each source to its own target.

    Parameters
    ----------
    {graph_or_index}
        With negative weights that are not whole numbers, each source searches the whole graph.
    sources, targets : int, array_like of int or Places
        They broadcast, and pairs that share a source, or a target, share a search.
    {dtype}
    {threads}
    {executor}
    {progress}
    {no_through}

    Returns
    -------
    Routes

    Raises
    ------
    {NegativeCycleError}
    {OverflowError}
    {IndexError}

    Examples
    --------
    >>> import relaxpq as rq
    >>> graph = rq.Graph.from_edges([0, 0, 1], [1, 2, 2], [1, 5, 2])
    >>> found = rq.routes(graph, 0, [1, 2])
    >>> found.distances.tolist(), found[1].links.tolist()
    ([1.0, 3.0], [0, 2])
    """
    call = Call(
        graph,
        dtype=dtype,
        threads=threads,
        executor=executor,
        progress=progress,
        no_through=no_through,
    )
    ends = call.pair_ends(sources, targets).paired()
    trips = between(*ends.given).trips(call, ends)
    found, steps = _search(call, trips)
    distances = trips.distances(found).reshape(ends.sources.shape)
    return Routes(distances, trips.first_vertices(), steps, trips.parts or None)


def _search(asked: Call, trips: Trips) -> tuple[Array, _Steps]:
    """The distances of the searched paths, and the steps of each pair that was `asked` for."""
    call = trips.call
    pairs = Pairs(call, trips.starts, trips.stops, needs_paths=True)
    distances = np.empty(len(pairs), call.dtype)
    firsts, lasts = np.zeros((2, len(pairs)), np.int64)
    pieces = []
    taken = 0
    results = pairs.run(_paths, lambda _: pairs.call.search_dtype_name, wanted="paths")
    for own, (found, lengths, arcs) in results:
        distances[own] = pairs.restore(found, own)
        lasts[own] = taken + np.cumsum(lengths)
        firsts[own] = lasts[own] - lengths
        pieces.append(arcs)
        taken += len(arcs)
    arcs = pieces[0] if len(pieces) == 1 else np.concatenate([np.empty(0, np.int64), *pieces])
    if asked.network.has_other_arcs and len(arcs):
        arcs = asked.network.original_arcs(arcs)
        lasts -= (lasts > firsts) & (arcs[lasts - 1] < 0)
    repeated = pairs.distinct.repeated
    graph = asked.network.given
    starts, ends = trips.to_pairs(repeated(firsts), 0), trips.to_pairs(repeated(lasts), 0)
    return repeated(distances), _Steps(starts, ends, arcs, graph.indices, graph._links)


def _paths(shared: Shared, fans: Fans, dtype: str) -> list[Array]:
    searched, plan, threads, _ = shared
    if isinstance(searched, Graph):
        return _core.paths(searched._csr, fans, plan, dtype, threads)
    return searched.queries.paths(fans, searched.graph_if_detours, dtype, threads)
