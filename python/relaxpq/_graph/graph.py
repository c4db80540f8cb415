"""The graph that every kernel takes."""

from __future__ import annotations

from functools import cached_property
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
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import Threads
from relaxpq._support.extras import require


class Graph:
    """A directed graph in compressed sparse row form.

    The edges of vertex `v` are `indptr[v]:indptr[v + 1]` of `indices` and `weights`. Contiguous
    `int32` or `int64` indices and `int32`, `int64`, `float32` or `float64` weights are borrowed,
    not copied; anything else is converted once. Without `weights`, every edge weighs 1.

    `ids` names the vertices, and `coordinates`, of shape `(n, 2)`, places them.
    """

    _coordinates: Array | None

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
            self._coordinates = arrays.coordinates(coordinates, self.num_vertices)

    def _adopt(self, csr: CsrArrays, threads: Threads) -> None:
        self._csr = _core.Csr(*csr, threads)
        self._indptr, self._indices, self._weights = csr
        self._ids = Ids(range(self.num_vertices))
        self._coordinates = None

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
        """The graph of the edges from `sources[i]` to `targets[i]`, which are vertices.

        `num_vertices` defaults to one more than the largest. With `directed=False` each edge
        gives both arcs, and a self loop one.
        """
        threads = arguments.threads()
        csr = edges_to_csr(sources, targets, weights, num_vertices, directed, threads)
        return cls._build(csr, threads)

    @classmethod
    def from_scipy(cls, matrix: Any) -> Graph:
        """The graph of a square scipy sparse array or matrix. CSR is borrowed.

        Stored zeros are edges, and repeated entries are parallel edges: they are not added up.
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
        """The graph of a pandas, polars or pyarrow table, or a dict of columns, which hold ids.

        Columns are found as in a CSV file, or given by name or by position from 0.
        """
        columns = ColumnOptions(source_column, target_column, weight_column, weighted)
        return graph_of_table(
            table, columns, None if arguments.flag("directed", directed) else False
        )

    @classmethod
    def from_networkx(cls, graph: Any, *, weight: str | None = "weight") -> Graph:
        """A copy of a NetworkX graph, with its nodes for ids. An edge without `weight` weighs 1."""
        edges, weights = weighted_edges(graph, weight)
        return Graph(edges.indptr, edges.indices, weights, ids=list(edges.places))

    @property
    def num_vertices(self) -> int:
        return len(self._indptr) - 1

    @property
    def num_edges(self) -> int:
        """The number of arcs: an undirected edge counts twice."""
        return len(self._indices)

    @property
    def indptr(self) -> Array:
        return self._indptr

    @property
    def indices(self) -> Array:
        return self._indices

    @property
    def weights(self) -> Array | None:
        return self._weights

    @property
    def ids(self) -> Array:
        """What the file or table calls each vertex; by default `0 .. n-1`."""
        return self._ids.array

    @property
    def coordinates(self) -> Array | None:
        return self._coordinates

    @overload
    def index_of(self, ids: int | str | np.integer[Any], /) -> int: ...
    @overload
    def index_of(self, ids: list[Any] | range | Array, /) -> NDArray[np.int64]: ...
    @overload
    def index_of(self, ids: object, /) -> Any: ...
    def index_of(self, ids: object, /) -> Any:
        """The vertex of an id, or an array of them for several. `KeyError` if one is unknown."""
        return self._ids.index_of(ids)

    def reversed(self) -> Graph:
        """A new graph with every edge turned round."""
        threads = arguments.threads()
        return self._build(self._csr.reversed(threads), threads, self._ids, self._coordinates)

    @cached_property
    def _reverse(self) -> _core.Csr:
        """Kept, so that each search backwards costs only what it visits."""
        return self.reversed()._csr

    def to_scipy(self) -> Any:
        """A `scipy.sparse.csr_array` with an entry for each arc, parallel ones too.

        It is a copy, because scipy sorts and adds up entries in place.
        """
        sparse = require("scipy.sparse", "Graph.to_scipy")
        weights = np.ones(self.num_edges) if self._weights is None else self._weights
        shape = (self.num_vertices, self.num_vertices)
        return sparse.csr_array((weights, self._indices, self._indptr), shape=shape, copy=True)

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
