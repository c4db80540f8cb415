"""The paths of many pairs."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from relaxpq import _core
from relaxpq._graph.graph import Graph
from relaxpq._paths.route import Route, route_with_links
from relaxpq._routing.job import Job, Shared
from relaxpq._routing.pairs import PairBlock, Pairs
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array, Vertices
from relaxpq._support.distances import is_reached


class _Steps(NamedTuple):
    """Pair `i` takes the steps from `starts[i]` up to `ends[i]`."""

    starts: Array
    ends: Array
    heads: Array
    links: Array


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

    def __init__(self, distances: Array, sources: Array, steps: _Steps) -> None:
        self._distances, self._sources, self._steps = distances, sources, steps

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
        vertices = np.r_[np.int32(self._sources[at]), self._steps.heads[own]]
        return route_with_links(distance.item(), vertices, self._steps.links[own].copy())

    def __iter__(self) -> Iterator[Route | None]:
        return map(self.__getitem__, range(len(self)))

    def __repr__(self) -> str:
        found = np.count_nonzero(is_reached(self._distances))
        return f"<Routes: {found} of {len(self)} pairs have a path>"

    def __getstate__(self) -> dict[str, Array]:
        return {"distances": self._distances, "sources": self._sources, **self._steps._asdict()}

    def __setstate__(self, state: dict[str, Array]) -> None:
        self._distances, self._sources = state["distances"], state["sources"]
        self._steps = _Steps(*(state[field] for field in _Steps._fields))


def routes(
    graph: Any,
    sources: ArrayLike,
    targets: ArrayLike,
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
    graph
        As for `distance_matrix`. With a negative weight, each source searches the whole graph.
    sources, targets : int or array_like of int
        Vertices. They broadcast, and pairs that share a source share a search.
    dtype, threads, executor, progress, no_through
        As for `distance_matrix`.

    Returns
    -------
    Routes

    Raises
    ------
    NegativeCycleError, OverflowError, IndexError
        As for `shortest_paths`.

    Examples
    --------
    >>> import relaxpq as rq
    >>> graph = rq.Graph.from_edges([0, 0, 1], [1, 2, 2], [1, 5, 2])
    >>> found = rq.routes(graph, 0, [1, 2])
    >>> found.distances.tolist(), found[1].links.tolist()
    ([1.0, 3.0], [0, 2])
    """
    job = Job(
        graph,
        dtype=dtype,
        threads=threads,
        executor=executor,
        progress=progress,
        no_through=no_through,
    )
    pairs = Pairs(job, *arrays.vertex_pairs(sources, targets, job.given.num_vertices))
    job.find_negative_cycle(pairs.distinct)
    distances, (starts, ends) = (
        np.empty(pairs.count, job.dtype),
        np.zeros((2, pairs.count), np.int64),
    )
    heads, links, taken = [np.empty(0, np.int32)], [np.empty(0, job.given._links.dtype)], 0
    blocks = job.run(_paths, len(pairs.distinct), lambda span: (pairs.block(span), job.dtype.name))
    for span, (found, lengths, arcs) in blocks:
        own, stops = pairs.of(span), taken + np.cumsum(lengths)
        distances[own], starts[own], ends[own] = found, stops - lengths, stops
        heads.append(job.given.indices[arcs].astype(np.int32, copy=False))
        links.append(job.given._links.of_arcs(arcs))
        taken += len(arcs)
    steps = _Steps(starts, ends, np.concatenate(heads), np.concatenate(links))
    return Routes(distances.reshape(pairs.shape), pairs.sources, steps)


def _paths(shared: Shared, pairs: PairBlock, dtype: str) -> list[Array]:
    network, threads, _ = shared
    if isinstance(network, Graph):
        return _core.paths(network._csr, pairs, dtype, threads)
    return network.queries.paths(pairs, network.graph_if_detours, dtype, threads)
