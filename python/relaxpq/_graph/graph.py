"""The graph that every kernel takes."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relaxpq import _core
from relaxpq._graph.columns import ColumnOptions
from relaxpq._graph.csr import CsrArrays, csr_arrays, edges_to_csr
from relaxpq._graph.from_networkx import weighted_edges
from relaxpq._graph.from_scipy import is_sparse, scipy_to_csr
from relaxpq._graph.from_table import table_edges
from relaxpq._graph.ids import Ids
from relaxpq._graph.links import Links, arc_values
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import Threads
from relaxpq._support.extras import require


class Graph:
    """A directed graph in compressed sparse row form.

    The edges of vertex `v` are ``indptr[v]:indptr[v + 1]`` of `indices` and `weights`.

    Parameters
    ----------
    indptr : array_like of int
        Where each vertex's edges start, and last the number of edges.
    indices : array_like of int
        The head of each edge.
    weights : array_like, optional
        The weight of each edge. Without them, every edge weighs 1.
    ids : array_like, optional
        A different name for each vertex; by default ``0 .. n-1``.
    coordinates : array_like of shape (n, 2), optional
        The place of each vertex.

    Raises
    ------
    ValueError
        If the arrays do not fit together, a weight is NaN or ``-inf``, or an id is repeated.

    Notes
    -----
    Contiguous arrays are borrowed, read-only and memory-mapped ones too: `int32` or `int64`
    indices, and `int32`, `int64`, `float32` or `float64` weights. Anything else is converted once.
    Changing a borrowed array later never crashes, but may give an error or a stale answer.

    Examples
    --------
    >>> import relaxpq as rq
    >>> rq.Graph([0, 2, 3, 3], [1, 2, 2], [1.0, 5.0, 2.0], ids=["a", "b", "c"])
    <Graph: 3 vertices, 3 arcs, float64 weights>
    """

    def __init__(
        self,
        indptr: ArrayLike,
        indices: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        ids: ArrayLike | None = None,
        coordinates: ArrayLike | None = None,
    ) -> None:
        self._adopt(csr_arrays(indptr, indices, weights), arguments.threads())
        self._ids = Ids.checked(ids, self.num_vertices)
        if coordinates is not None:
            self._coordinates: Array | None = arrays.coordinates(coordinates, self.num_vertices)

    def _adopt(self, csr: CsrArrays, threads: Threads) -> None:
        self._csr = _core.Csr(*csr, threads)
        self._indptr, self._indices, self._weights = csr
        self._ids = Ids(range(self.num_vertices))
        self._coordinates = None
        self._links = Links(self.num_edges)
        self._attributes: dict[str, Array] = {}
        self._no_through: Array = np.empty(0, np.int32)
        # A cache for searches with `no_through`, which is neither pickled nor shared.
        self._split: Any = None

    @classmethod
    def _build(
        cls,
        csr: CsrArrays,
        threads: Threads,
        ids: Ids | None = None,
        coordinates: Array | None = None,
    ) -> Graph:
        """A graph of arrays that are borrowable, with ids and coordinates that are known to fit."""
        graph = cls.__new__(cls)
        graph._adopt(csr, threads)
        graph._ids, graph._coordinates = ids or graph._ids, coordinates
        return graph

    @classmethod
    def from_edges(
        cls,
        sources: ArrayLike,
        targets: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        num_vertices: int | None = None,
        directed: bool = True,
    ) -> Graph:
        """Make a graph from edges between vertices.

        Each vertex's edges keep the order given.

        Parameters
        ----------
        sources, targets : array_like of int
            Edge `i` leads from vertex ``sources[i]`` to vertex ``targets[i]``. For ids, use
            `from_table`.
        weights : array_like, optional
            As for `Graph`.
        num_vertices : int, optional
            By default, one more than the largest vertex.
        directed : bool, default True
            If false, each edge gives both arcs, and a self loop one.

        Returns
        -------
        Graph

        Raises
        ------
        IndexError
            If a vertex is out of range.
        ValueError
            If the lengths differ, or a weight is missing, NaN or ``-inf``.

        Examples
        --------
        >>> import relaxpq as rq
        >>> rq.Graph.from_edges([0, 1], [1, 2], [4.0, 3.0], directed=False)
        <Graph: 3 vertices, 4 arcs, float64 weights>
        """
        threads = arguments.threads()
        csr = edges_to_csr(sources, targets, weights, num_vertices, directed, threads)
        return cls._build(csr, threads)

    @classmethod
    def from_scipy(cls, matrix: Any) -> Graph:
        """Make a graph from a scipy sparse array or matrix.

        Stored zeros are edges, and repeated entries are parallel edges: they are not added up.

        Parameters
        ----------
        matrix : sparse array or matrix
            Entry ``(i, j)`` is an edge from `i` to `j`. CSR arrays are borrowed, as by `Graph`.

        Returns
        -------
        Graph

        Raises
        ------
        TypeError
            If `matrix` is not sparse.
        ValueError
            If it is not square.

        Examples
        --------
        >>> import relaxpq as rq
        >>> from scipy import sparse
        >>> rq.Graph.from_scipy(sparse.csr_array([[0, 1.5], [0, 0]]))
        <Graph: 2 vertices, 1 arcs, float64 weights>
        """
        if not is_sparse(matrix):
            raise arguments.wrong_type("matrix", "a scipy sparse array or matrix", matrix)
        threads = arguments.threads()
        return cls._build(scipy_to_csr(matrix, threads), threads)

    @classmethod
    def from_table(
        cls,
        table: Any,
        *,
        source_column: str | int | None = None,
        target_column: str | int | None = None,
        weight_column: str | int | None = None,
        weighted: bool | None = None,
        directed: bool = True,
    ) -> Graph:
        """Make a graph from a table with an edge in each row, whose ends are ids.

        Integer ids become vertices in ascending order, and others in order of first appearance.
        Each vertex's edges keep the order given.

        Parameters
        ----------
        table : data frame or dict
            From pandas, polars or pyarrow, or a dict of columns. The ends may be in a pandas
            index. Weights may be numbers, numbers as text, or durations, which give seconds.
        source_column, target_column, weight_column : str or int, optional
            As for `read`: by default they are found as in a CSV file.
        weighted : bool, optional
            As for `read`.
        directed : bool, default True
            As for `from_edges`.

        Returns
        -------
        Graph

        Raises
        ------
        ValueError
            If a column is missing or in doubt, or has an empty cell. The message says what to pass.

        Examples
        --------
        >>> import relaxpq as rq
        >>> table = {"from": ["Bern", "Thun"], "to": ["Thun", "Spiez"], "minutes": [18, 9]}
        >>> rq.Graph.from_table(table, weight_column="minutes").ids.tolist()
        ['Bern', 'Thun', 'Spiez']
        """
        columns = ColumnOptions(source_column, target_column, weight_column, weighted)
        return graph_of_table(
            table, columns, None if arguments.flag("directed", directed) else False
        )

    @classmethod
    def from_networkx(cls, graph: Any, *, weight: str | None = "weight") -> Graph:
        """Copy a NetworkX graph, with its nodes for ids.

        Parameters
        ----------
        graph : networkx.Graph
            Of any of the four kinds. An undirected edge gives both arcs.
        weight : str or None, default "weight"
            The attribute that holds the weights. An edge without it weighs 1, with a warning if
            others have it, or if none has "weight" but some have other numbers. `None` counts hops.

        Returns
        -------
        Graph

        Raises
        ------
        TypeError
            If `weight` is a function, or its values are not numbers.
        ValueError
            If no edge has a `weight` other than the default, or its value is `None` or NaN.

        Examples
        --------
        >>> import relaxpq as rq
        >>> import networkx as nx
        >>> rq.Graph.from_networkx(nx.path_graph("abc"))
        <Graph: 3 vertices, 4 arcs, unweighted>
        """
        edges, weights = weighted_edges(graph, weight)
        return Graph(edges.indptr, edges.indices, weights, ids=list(edges.places))

    @property
    def num_vertices(self) -> int:
        """The number of vertices."""
        return len(self._indptr) - 1

    @property
    def num_edges(self) -> int:
        """The number of arcs: an undirected edge counts twice."""
        return len(self._indices)

    @property
    def num_links(self) -> int:
        """The number of links: edges as the input gave them, such as the rows of a table."""
        return self._links.count

    @property
    def links(self) -> Array:
        """The link of each arc. A two-way link has two arcs, and a closed one none."""
        return self._links.of_arcs(slice(None))

    @property
    def attributes(self) -> Mapping[str, Array]:
        """The columns that were asked for, by name, each with one value for each link."""
        return MappingProxyType(self._attributes)

    @property
    def no_through(self) -> Array:
        """The vertices that the file bars paths from crossing; often empty."""
        return self._no_through

    @property
    def indptr(self) -> Array:
        """Where each vertex's edges start in `indices` and `weights`, and last their number."""
        return self._indptr

    @property
    def indices(self) -> Array:
        """The head of each arc."""
        return self._indices

    @property
    def weights(self) -> Array | None:
        """The weight of each arc, or `None` if all weigh 1."""
        return self._weights

    @property
    def ids(self) -> Array:
        """What the file or table calls each vertex; by default `0 .. n-1`."""
        return self._ids.array

    @property
    def coordinates(self) -> Array | None:
        """The place of each vertex, of shape ``(n, 2)``, or `None`."""
        return self._coordinates

    @overload
    def index_of(self, ids: int | str | np.integer[Any], /) -> int: ...
    @overload
    def index_of(self, ids: list[Any] | range | Array, /) -> NDArray[np.int64]: ...
    @overload
    def index_of(self, ids: object, /) -> Any: ...
    def index_of(self, ids: object, /) -> Any:
        """Find the vertex of an id, or of each of several.

        Parameters
        ----------
        ids : object or array_like
            One id, or several. Among text ids, `7` finds ``"7"``.

        Returns
        -------
        int or ndarray of int64

        Raises
        ------
        KeyError
            If an id is unknown.

        Examples
        --------
        >>> import relaxpq as rq
        >>> graph = rq.Graph([0, 1, 1], [1], ids=["Bern", "Thun"])
        >>> graph.index_of("Thun"), graph.index_of(["Thun", "Bern"]).tolist()
        (1, [1, 0])
        """
        return self._ids.index_of(ids)

    def reversed(self) -> Graph:
        """Copy the graph, with every edge turned round.

        Returns
        -------
        Graph
            It has the same ids and coordinates.

        Examples
        --------
        >>> import relaxpq as rq
        >>> rq.Graph.from_edges([0], [1]).reversed().indices.tolist()
        [0]
        """
        threads = arguments.threads()
        return self._build(self._csr.reversed(threads), threads, self._ids, self._coordinates)

    def to_scipy(self) -> Any:
        """Copy the graph to a scipy sparse array.

        Returns
        -------
        scipy.sparse.csr_array
            With an entry for each arc, parallel ones too. It is a copy, because scipy sorts and
            adds up entries in place.

        Raises
        ------
        ImportError
            If scipy is not installed.

        Examples
        --------
        >>> import relaxpq as rq
        >>> rq.Graph.from_edges([0], [1], [2.5]).to_scipy().toarray().tolist()
        [[0.0, 2.5], [0.0, 0.0]]
        """
        sparse = require("scipy.sparse", "Graph.to_scipy")
        weights = np.ones(self.num_edges) if self._weights is None else self._weights
        shape = (self.num_vertices, self.num_vertices)
        return sparse.csr_array((weights, self._indices, self._indptr), shape=shape, copy=True)

    def _arc_values(self, name: str, values: object) -> NDArray[np.float64]:
        """A number for each arc, from values for each link or a pair `(forward, backward)`."""
        numbers = arc_values(name, values, self._links, self._attributes)
        return np.ascontiguousarray(numbers, np.float64)

    def _tails(self) -> NDArray[np.int32]:
        return np.arange(self.num_vertices, dtype=np.int32).repeat(np.diff(self._indptr))

    def _has_edges(self) -> NDArray[np.bool_]:
        """Whether each vertex is the tail or the head of an edge."""
        used = np.diff(self._indptr) > 0
        used[self._indices] = True
        return used

    def _both_ways(self, weights: Array | None) -> Graph:
        """Each arc and its reverse, with these weights. Ids and coordinates are left behind."""
        return Graph.from_edges(
            self._tails(), self._indices, weights, num_vertices=self.num_vertices, directed=False
        )

    @property
    def _has_float_weights(self) -> bool:
        return self._weights is not None and self._weights.dtype.kind == "f"

    @property
    def _exact_dtype(self) -> str:
        """The type of distance that rounds no weight."""
        return "float64" if self._has_float_weights else "int64"

    def __repr__(self) -> str:
        weights = "unweighted" if self._weights is None else f"{self._weights.dtype} weights"
        return f"<Graph: {self.num_vertices} vertices, {self.num_edges} arcs, {weights}>"

    def __sizeof__(self) -> int:
        """With the arrays, borrowed ones too. Dask plans its memory and transfers by this."""
        parts = self._indptr, self._indices, self._weights, self._ids.values, self._coordinates
        return super().__sizeof__() + sum(getattr(part, "nbytes", 0) for part in parts)

    def __getstate__(self) -> dict[str, Any]:
        csr = {"indptr": self._indptr, "indices": self._indices, "weights": self._weights}
        return {**csr, "ids": self._ids.values, "coordinates": self._coordinates}

    def __setstate__(self, state: dict[str, Any]) -> None:
        csr = csr_arrays(state["indptr"], state["indices"], state["weights"])
        self._adopt(csr, arguments.threads())
        self._ids, self._coordinates = Ids(state["ids"]), state["coordinates"]


def graph_of_table(
    table: Any, columns: ColumnOptions, directed: bool | None, num_vertices: int | None = None
) -> Graph:
    """With `directed=None`, a `Type` column decides for each row."""
    edges = table_edges(table, columns, by_row=directed is None, numbered=num_vertices is not None)
    graph = Graph.from_edges(
        edges.sources,
        edges.targets,
        edges.weights,
        num_vertices=num_vertices if edges.ids is None else len(edges.ids.values),
        directed=directed is not False,
    )
    graph._ids = edges.ids or graph._ids
    return graph


def as_graph(graph: object, threads: Threads) -> Graph:
    if isinstance(graph, Graph):
        return graph
    if not is_sparse(graph):
        raise arguments.wrong_type("graph", "a Graph or a scipy sparse array or matrix", graph)
    return Graph._build(scipy_to_csr(graph, threads), threads)
