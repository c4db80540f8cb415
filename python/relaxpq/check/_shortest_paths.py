"""Certifies distances.

None is too large if the sources are at zero and no edge offers its head less. None is too small if
each is the length of a real path: that is, if a source leads to it by tight edges, which give their
heads exactly their distance. A tight edge into each vertex is not enough, since the vertices of a
cycle of length zero can vouch for one another.
"""

from __future__ import annotations

import math
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from relaxpq import _core
from relaxpq._graph.as_graph import as_graph
from relaxpq._graph.graph import Graph
from relaxpq._graph.space.places import Places
from relaxpq._network.added import as_vertices
from relaxpq._network.copies import barred_vertices
from relaxpq._network.network import Network
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import INT64
from relaxpq._support.errors import CheckError
from relaxpq.check._edges import NARROW, edge_chunks, edges_from, first_of, spread

# With negative floats the order of the additions shows in the last bits.
_RELATIVE_SLACK = 2.0**-44


def shortest_paths(
    graph: Any,
    source: Any,
    distances: ArrayLike,
    *,
    limit: float | None = None,
    no_through: Any = None,
) -> None:
    """Check that distances are the shortest from a source.

    The check is exact, so it fails `float32` distances that were rounded. Only with negative float
    weights may each edge be off, by ``2**-44`` of the numbers that it adds.

    Parameters
    ----------
    {graph}
    {source}
    distances : array_like
        The claim for each vertex.
    limit : float, optional
        The limit that the search had.
    no_through : array_like of int, optional
        The vertices that its paths could not cross.

    Raises
    ------
    CheckError
        If a distance is wrong.

    Examples
    --------
    >>> import relaxpq as rq
    >>> graph = rq.Graph.from_edges([0, 0, 1], [1, 2, 2], [1, 5, 2])
    >>> rq.check.shortest_paths(graph, 0, [0, 1, 3])
    >>> rq.check.shortest_paths(graph, 0, [0, 1, 2])
    Traceback (most recent call last):
    relaxpq.CheckError: vertex 2 is at 2, but no path from a source has that length
    """
    ready = as_graph(graph, arguments.ONE_THREAD)
    ready._ids.refuse_other_order("distances", distances)
    if ready._turns is not None or isinstance(source, Places):
        network = Network(graph, no_through, arguments.ONE_THREAD)
        return _check_among_copies(network, source, distances, arguments.limit(limit))
    sources = arrays.vertex_list("source", source, ready.num_vertices).astype(np.int64)
    if (barred := barred_vertices(graph, no_through, ready)) is not None:
        ready = _without_crossings(ready, sources, barred)
    with np.errstate(all="ignore"):
        _Certificate(ready, sources, distances, arguments.limit(limit)).verify()


def _check_among_copies(
    network: Network, source: Any, claimed: ArrayLike, limit: float | None
) -> None:
    """The claim has only the best of each vertex's copies. So all are found, and then certified."""
    threads = arguments.threads()
    network, sources, _ = as_vertices(
        network, network.ends("source", source, np.dtype(float)), threads
    )
    graph = network.searched
    given = network.given
    found = _core.solve(
        graph._csr, sources, _core.Method.auto(), limit, not graph._has_float_weights, threads
    )[0]
    with np.errstate(all="ignore"):
        certificate = _Certificate(graph, sources.astype(np.int64), found, limit)
        certificate.verify()
        own = Graph._build(
            (np.zeros(given.num_vertices + 1, np.int32), graph.indices[:0], np.asarray(found[:0])),
            threads,
            given._ids,
        )
        claim = _Certificate(own, sources[:0], claimed, limit).distances
        right = network.fold(found, sources)
        slack = (
            np.abs(found[found < np.inf]).max(initial=0)
            * _RELATIVE_SLACK
            * (certificate.negative and certificate.floats)
        )
        is_wrong = (claim != right) & ~((slack > 0) & (np.abs(claim - right) <= slack))
    if (at := first_of(is_wrong)) is not None:
        said, true = (
            "unreached" if it[at] == certificate.none else f"at {it[at]}" for it in (claim, right)
        )
        raise CheckError(f"{given._ids.name(at)} is {said}, but should be {true}")


def _without_crossings(graph: Graph, sources: Array, barred: Array) -> Graph:
    """A barred source loses its edges in, and any other barred vertex its edges out."""
    tails = graph._tails()
    is_barred, is_source = np.zeros((2, graph.num_vertices), bool)
    is_barred[barred] = is_source[sources] = True
    kept = ~(is_barred & ~is_source)[tails] & ~(is_barred & is_source)[graph.indices]
    indptr = np.r_[0, np.bincount(tails[kept], minlength=graph.num_vertices).cumsum()]
    csr = indptr, graph.indices[kept], None if graph.weights is None else graph.weights[kept]
    return Graph._build(csr, arguments.ONE_THREAD, graph._ids)


class _Certificate:
    def __init__(self, graph: Graph, sources: Array, claimed: object, limit: float | None) -> None:
        self.graph = graph
        self.sources = sources
        self.name = graph._ids.name
        self.floats = graph._has_float_weights
        self.none: Any = np.inf if self.floats else INT64.max
        self.negative = graph.weights is not None and bool(graph.weights.min(initial=0) < 0)
        self.distances = self._exact(arrays.numbers("distances", claimed))
        self.limit: Any = np.inf if limit is None else limit
        if not self.floats:
            self.limit = math.floor(min(max(self.limit, INT64.min), INT64.max))

    def _exact(self, claimed: Array) -> Array:
        """The claim in the arithmetic of the weights."""
        if claimed.size != self.graph.num_vertices:
            count = self.graph.num_vertices
            raise CheckError(f"there are {claimed.size} distances for {count} vertices")
        absent = claimed == (np.inf if claimed.dtype.kind == "f" else INT64.max)
        if claimed.dtype.kind == "f":
            possible = np.isfinite(claimed)
            if not self.floats:
                possible &= (np.abs(claimed) < 2.0**63) & (claimed == np.floor(claimed))
            if (at := first_of(~possible & ~absent)) is not None:
                raise CheckError(f"{self.name(at)} is at {claimed[at]}, the length of no path")
        exact = claimed.astype(np.float64 if self.floats else np.int64)
        exact[absent] = self.none
        return exact

    def verify(self) -> None:
        distances = self.distances
        if (at := first_of((distances != self.none) & (distances > self.limit))) is not None:
            raise CheckError(f"{self.name(at)} is at {distances[at]}, above the limit {self.limit}")
        if self.negative and self.limit < self.none:
            self._fill_in_past_limit()
        if (at := first_of(distances[self.sources] > 0)) is not None and self.limit >= 0:
            raise CheckError(f"{self._claim(self.sources[at])}, but it is a source")
        grounded = self._follow_to_sources(self._check_edges())
        if (~grounded & (distances != self.none)).any():
            self._ground_the_rest(grounded)
        if (at := first_of(~grounded & (distances != self.none))) is not None:
            raise CheckError(f"{self._claim(at)}, but no path from a source has that length")

    def _claim(self, vertex: int) -> str:
        distance = self.distances[vertex]
        return (
            f"{self.name(vertex)} is {'unreached' if distance == self.none else f'at {distance}'}"
        )

    def _offers(self, tails: Array, edges: Array | slice) -> tuple[Array, Array, Any]:
        """The heads of the edges, the distance that each offers, and by how much it may be off."""
        starts = self.distances[tails]
        heads = self.graph.indices[edges]
        weights = 1 if self.graph.weights is None else self.graph.weights[edges]
        offers = starts + weights
        if self.floats:
            sizes = np.abs(starts) * _RELATIVE_SLACK + np.abs(weights) * _RELATIVE_SLACK
            return heads, offers, np.nan_to_num(sizes, posinf=0) if self.negative else 0
        unreached = starts == self.none
        wrapped = ((offers < starts) != (weights < 0)) & ~unreached
        too_far = wrapped | ((offers == self.none) & ~unreached)
        if too_far.any():
            missed = (self.distances[heads] == self.none) & (self.limit == self.none)
            if (at := first_of(too_far & (missed | (weights < 0)))) is not None:
                raise CheckError(f"the distance of {self.name(heads[at])} does not fit in 64 bits")
        return heads, np.where(unreached | wrapped, self.none, offers), 0

    def _is_tight(self, heads: Array, offers: Array, slack: Any) -> Array:
        tight: Array = (offers != self.none) & (offers - slack <= self.distances[heads])
        return tight

    def _check_edges(self) -> Array:
        """Fails if an edge offers less. Gives each vertex the tail of a tight edge, or itself."""
        distances = self.distances
        parents = np.arange(self.distances.size)
        for tails, edges in edge_chunks(self.graph):
            heads, offers, slack = self._offers(tails, edges)
            shorter = (offers + slack < distances[heads]) & (offers <= self.limit)
            if (at := first_of(shorter)) is not None:
                raise CheckError(
                    f"{self._claim(heads[at])}, but the edge from {self.name(tails[at])}, "
                    f"which is at {distances[tails[at]]}, gives {offers[at]}"
                )
            # An edge of length zero is the likeliest to lead round in a circle.
            useful = self._is_tight(heads, offers, slack) & (distances[tails] != offers)
            parents[heads[useful]] = tails[useful]
        return parents

    def _follow_to_sources(self, parents: Array) -> Array:
        """Which vertices lead back to a source, by doubling the steps along `parents`."""
        grounded = np.zeros(parents.size, bool)
        roots = self.sources[self.distances[self.sources] == 0]
        grounded[roots] = True
        parents[roots] = roots
        for _ in range(parents.size.bit_length()):
            further = parents[parents]
            if np.array_equal(further, parents):
                break
            parents = further
        result: Array = grounded[parents]
        return result

    def _ground_the_rest(self, grounded: Array) -> None:
        ends = [np.empty((2, 0), np.int64)]
        for tails, edges in edge_chunks(self.graph):
            heads, offers, slack = self._offers(tails, edges)
            wanted = self._is_tight(heads, offers, slack) & ~grounded[heads]
            ends.append(np.stack([tails[wanted], heads[wanted]]))
        spread(grounded, *np.concatenate(ends, axis=1))

    def _fill_in_past_limit(self) -> None:
        """A negative edge can lead back under the limit, so the hidden distances are needed too."""
        distances = self.distances
        hidden = distances == self.none
        if self.limit < 0:
            distances[self.sources[hidden[self.sources]]] = 0
        changed: Any = np.flatnonzero(distances != self.none)
        for _ in range(distances.size + 1):
            lower = self._lower_few if len(changed) <= NARROW else self._lower_many
            changed = lower(changed, hidden)
            if not len(changed):
                break
        self.limit = self.none

    def _lower_many(self, changed: Any, hidden: Array) -> Array:
        """Lowers the hidden vertices that `changed` lead to, and gives them."""
        heads, offers, slack = self._offers(*edges_from(self.graph.indptr, np.asarray(changed)))
        lower = hidden[heads] & (offers + slack < self.distances[heads])
        if (at := first_of(lower & (offers + slack <= self.limit))) is not None:
            raise CheckError(f"{self.name(heads[at])} is unreached, but a path gives {offers[at]}")
        np.minimum.at(self.distances, heads[lower], offers[lower])
        return arrays.distinct(heads[lower])

    def _lower_few(self, changed: Any, hidden: Array) -> list[int]:
        """The same in plain Python. It is only called with a negative weight in the graph."""
        indptr = self.graph.indptr
        indices = self.graph.indices
        distances = self.distances
        weights = cast(Array, self.graph.weights)
        lowered = set()
        for tail in changed:
            start = distances.item(tail)
            for edge in range(indptr.item(tail), indptr.item(tail + 1)):
                head = indices.item(edge)
                weight = weights.item(edge)
                offer = start + weight
                slack = 0
                if self.floats:
                    slack = abs(start) * _RELATIVE_SLACK + abs(weight) * _RELATIVE_SLACK
                if hidden[head] and offer + slack < distances.item(head):
                    if offer + slack <= self.limit:
                        raise CheckError(
                            f"{self.name(head)} is unreached, but a path gives {offer}"
                        )
                    distances[head] = offer
                    lowered.add(head)
        return list(lowered)
