"""The distance index: its making, its new weights, and its file."""

from __future__ import annotations

import time
from typing import Any, BinaryIO

import numpy as np

from relaxpq import _core
from relaxpq._files.formats.binary import rpq
from relaxpq._files.streams import container
from relaxpq._files.streams.atomic import replace_file
from relaxpq._graph.as_graph import Indexed, as_graph
from relaxpq._graph.graph import Graph
from relaxpq._index.turn_order import order_of_copies
from relaxpq._network.copies import barred_vertices, copies_of
from relaxpq._network.hierarchy import Hierarchy, borrowable
from relaxpq._support import arguments
from relaxpq._support.aliases import Array, FilePath, Vertices
from relaxpq._support.arguments import Threads
from relaxpq._support.progress import Progress

# In percent of a build. The order is the rest.
_PEELING = 5
_SHAPE = 15
_WEIGHTS = 15
# Vertices that are searched, for each of the user's. Barred ones alone give at most two.
_MANY_COPIES = 3


class DistanceIndex(Indexed):
    """An index of a road network, which answers in microseconds and takes new weights quickly.

    `distance_matrix`, `pair_distances`, `route`, `routes`, `skim`, `link_loads` and `nearest` take
    it in place of the graph. Integer distances equal the graph's, and floats may differ in their
    last bits. `shortest_paths` and `closeness` use it where it is faster and changes no distance.
    Any other call uses its `graph`.

    Parameters
    ----------
    graph : Graph or scipy sparse array or matrix
        It must have small separators, as roads, rails and rivers do. It needs no coordinates.
        The index obeys its turns.
    {no_through}
    {threads}
    {progress}

    Raises
    ------
    ValueError
        If a weight is negative, or the graph has no small separators, as a social network has none.

    Notes
    -----
    It is a customizable contraction hierarchy. It does not follow arrays that are changed in place:
    use `with_weights`.

    A graph is refused if a part of n vertices needs a separator of more than 4√n and of 500 to
    1,000, or if the index would have over 32 edges for each vertex and arc.

    Float weights whose sums round slow some calls down:

    - `shortest_paths` and `closeness` give the graph's distances to the last bit, so they do not
      use the index. Where they do use it, the last bits of `harmonic` may differ.
    - A pair's last bits never depend on the other pairs. For that, `routes` climbs from every end,
      and `pair_distances` from one source to all takes several times as long as `distance_matrix`.
    - `skim` searches the graph if there is a cycle of no length, or one that is lost beside 10^-13
      of all the weights, and its values are not zero on it. So close a link with `inf`, not with a
      huge weight.

    Examples
    --------
    >>> import relaxpq as rq
    >>> index = rq.DistanceIndex(rq.Graph.from_edges([0, 0, 1], [1, 2, 2], [1, 5, 2]))
    >>> rq.route(index, 0, 2).links.tolist()
    [0, 2]
    """

    def __init__(
        self,
        graph: Any,
        *,
        no_through: Vertices | None = None,
        threads: int | None = None,
        progress: bool = False,
    ) -> None:
        started = time.perf_counter()
        team = arguments.threads(threads)
        ready = as_graph(graph, team)
        self._take(ready, barred_vertices(graph, no_through, ready), team)
        with Progress(100, "percent", arguments.flag("progress", progress)) as bar:
            order = self._searched_order(team, bar)
            self._shape: _core.Shape | None = _core.Shape(self._searched._csr, order, team)
            bar.advance(_SHAPE)
            self._customize(self._shape, team, started)
            bar.advance(_WEIGHTS)

    def _searched_order(self, threads: Threads, bar: Progress) -> Array:
        graph = self._graph
        copies = self._copies
        if copies is None or copies.graph.num_vertices < _MANY_COPIES * graph.num_vertices:
            return _order(self._searched, threads, bar)
        shape = _core.Shape(graph._csr, _order(graph, threads, bar), threads)
        return order_of_copies(graph, copies, shape.customize(graph._csr, threads))

    def _take(self, graph: Graph, barred: Array | None, threads: Threads) -> None:
        weights = graph.weights
        if weights is not None and weights.min(initial=0) < 0:
            raise ValueError("an index needs weights of zero or more; use the graph itself")
        self._graph = graph
        self._barred = np.empty(0, np.uint32) if barred is None else barred
        self._copies = copies_of(graph, barred, threads)
        self._searched = graph if self._copies is None else self._copies.graph

    def _customize(self, shape: _core.Shape, threads: Threads, started: float) -> None:
        self._hierarchy: Hierarchy = Hierarchy.of(
            shape.customize(self._searched._csr, threads), self._searched
        )
        self._seconds = time.perf_counter() - started

    def with_weights(
        self, values: Any, *, reverse: Any = None, threads: int | None = None
    ) -> DistanceIndex:
        """Make an index for other weights, in a small part of the time. This one stays valid.

        Parameters
        ----------
        {weights}
        {threads}

        Returns
        -------
        DistanceIndex

        Raises
        ------
        ValueError
            If a weight is negative or NaN, their number is wrong, or a name is unknown.

        Examples
        --------
        >>> import relaxpq as rq
        >>> index = rq.DistanceIndex(rq.Graph.from_edges([0, 0, 1], [1, 2, 2], [1, 5, 2]))
        >>> rq.route(index.with_weights([1, 5, float("inf")]), 0, 2).links.tolist()
        [1]
        """
        started = time.perf_counter()
        team = arguments.threads(threads)
        other = DistanceIndex.__new__(DistanceIndex)
        other._take(self._graph.with_weights(values, reverse=reverse), self._barred, team)
        if self._graph._turns is not None and not _have_same_arcs(self._searched, other._searched):
            # A link that is closed or opened changes where a banned U-turn is free.
            other._shape = self._shape_for(other._searched, team)
        else:
            # A file or a pickle leaves it out, since it follows from the order.
            other._shape = self._shape = self._shape or self._shape_for(self._searched, team)
        other._customize(other._shape, team, started)
        return other

    def _shape_for(self, searched: Graph, threads: Threads) -> _core.Shape:
        order = np.argsort(self._hierarchy.arrays["ranks"]).astype(np.uint32)
        return _core.Shape(searched._csr, order, threads)

    @property
    def graph(self) -> Graph:
        """The graph, with the index's weights."""
        return self._graph

    @property
    def nbytes(self) -> int:
        """The size of its arrays beyond the graph. `with_weights` shares about half of them."""
        return self._hierarchy.nbytes + (0 if self._shape is None else self._shape.nbytes)

    @property
    def stats(self) -> dict[str, Any]:
        """Its `edges`, `edges_per_search`, tree's `height` and `mean_depth`, and `seconds`."""
        costs = self._hierarchy.costs
        return {
            "edges": costs.edges,
            "height": int(self._hierarchy.arrays["depths"].max(initial=0)) + 1,
            "mean_depth": costs.mean_depth,
            "edges_per_search": costs.edges_per_climb,
            "seconds": self._seconds,
        }

    def save(self, path: FilePath) -> None:
        """Write the index and its graph to one file, whole or not at all.

        Parameters
        ----------
        path : str or path-like
            The file.

        Raises
        ------
        OSError
            If it cannot be written.

        Examples
        --------
        >>> import relaxpq as rq
        >>> rq.DistanceIndex(rq.Graph.from_edges([0], [1])).save("example.rpd")
        """
        with replace_file(path) as file:
            self._dump(file)

    def _dump(self, file: BinaryIO) -> None:
        facts, arrays = rpq.contents_of(self._graph)
        arrays |= {rpq.INDEX_PREFIX + name: own for name, own in self._stored_arrays().items()}
        version = 2 if rpq.is_a_map(self._graph) else 1
        container.dump(file, container.DISTANCE_INDEX._replace(version=version), facts, arrays)

    @classmethod
    def load(cls, path: FilePath) -> DistanceIndex:
        """Open an index that `save` wrote. It is checked, and memory-mapped except on Windows.

        Parameters
        ----------
        path : str or path-like
            The file.

        Returns
        -------
        DistanceIndex

        Raises
        ------
        FormatError
            If the file is damaged, or of a newer version.
        OSError
            If it cannot be read.

        Examples
        --------
        >>> import relaxpq as rq
        >>> rq.DistanceIndex(rq.Graph.from_edges([0], [1], [7])).save("example.rpd")
        >>> rq.route(rq.DistanceIndex.load("example.rpd"), 0, 1).distance
        7.0
        """
        started = time.perf_counter()
        threads = arguments.threads()
        contents = container.read(path, container.DISTANCE_INDEX, threads, mapped=True)
        with contents as (facts, arrays):
            graph = rpq.graph_of(facts, arrays, threads)
            return cls._restored(graph, rpq.index_arrays_of(arrays), started)

    @classmethod
    def _restored(cls, graph: Graph, arrays: dict[str, Array], started: float) -> DistanceIndex:
        index = cls.__new__(cls)
        index._restore(graph, arrays, started)
        return index

    def _stored_arrays(self) -> dict[str, Array]:
        return {**self._hierarchy.arrays, "barred": self._barred}

    def _restore(self, graph: Graph, stored: dict[str, Array], started: float) -> None:
        threads = arguments.threads()
        arrays = dict(stored)
        self._take(graph, barred_vertices(graph, arrays.pop("barred"), graph), threads)
        self._hierarchy = Hierarchy.of(borrowable(arrays), self._searched)
        self._shape = None
        has_floats = arrays["lengths"].dtype.kind == "f"
        if (self._hierarchy.num_vertices, has_floats) != (
            self._searched.num_vertices,
            self._searched._has_float_weights,
        ):
            raise ValueError("its arrays do not fit its graph")
        self._hierarchy.validate(threads)
        self._seconds = time.perf_counter() - started

    def __repr__(self) -> str:
        return f"<DistanceIndex: {self._graph.num_vertices} vertices, {self.nbytes:,} bytes>"

    def __sizeof__(self) -> int:
        return super().__sizeof__() + self.nbytes + self._graph.__sizeof__()

    def __getstate__(self) -> dict[str, Any]:
        return {"graph": self._graph, "arrays": self._stored_arrays()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._restore(state["graph"], state["arrays"], time.perf_counter())


def _have_same_arcs(first: Graph, second: Graph) -> bool:
    return np.array_equal(first.indptr, second.indptr) and np.array_equal(
        first.indices, second.indices
    )


def _order(graph: Graph, threads: Threads, bar: Progress) -> Array:
    dissection = _core.Dissection(graph._csr, threads)
    bar.advance(_PEELING)
    to_show = whole = 100 - _PEELING - _SHAPE - _WEIGHTS
    while (left := dissection.step(threads)) > 0:
        done = max(0, to_show - round(whole * left))
        bar.advance(done)
        to_show -= done
    bar.advance(to_show)
    return dissection.finish(threads)
