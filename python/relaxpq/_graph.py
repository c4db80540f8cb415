"""The graph that every kernel takes."""

from __future__ import annotations

import sys
from functools import cached_property
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _arrays, _core
from ._arguments import Threads
from ._arrays import Array
from ._columns import ColumnOptions
from ._extras import require
from ._ids import Ids

CsrArrays = tuple[Array, Array, Array | None]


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
        self._adopt(_csr_arrays(indptr, indices, weights), _arguments.threads())
        self._ids = Ids.checked(ids, self.num_vertices)
        if coordinates is not None:
            self._coordinates = _arrays.coordinates(coordinates, self.num_vertices)

    def _adopt(self, arrays: CsrArrays, threads: Threads) -> None:
        self._csr = _core.Csr(*arrays, threads)
        self._indptr, self._indices, self._weights = arrays
        self._ids = Ids(range(self.num_vertices))
        self._coordinates = None

    @classmethod
    def _build(
        cls,
        arrays: CsrArrays,
        threads: Threads,
        ids: Ids | None = None,
        coordinates: Array | None = None,
    ) -> Graph:
        """A graph of arrays that are borrowable, with ids and coordinates that are known to fit."""
        graph = cls.__new__(cls)
        graph._adopt(arrays, threads)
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
        threads = _arguments.threads()
        arrays = _edges_to_csr(sources, targets, weights, num_vertices, directed, threads)
        return cls._build(arrays, threads)

    @classmethod
    def from_scipy(cls, matrix: Any) -> Graph:
        """The graph of a square scipy sparse array or matrix. CSR is borrowed.

        Stored zeros are edges, and repeated entries are parallel edges: they are not added up.
        """
        if not _is_sparse(matrix):
            raise _arguments.wrong_type("matrix", "a scipy sparse array or matrix", matrix)
        threads = _arguments.threads()
        return cls._build(_scipy_to_csr(matrix, threads), threads)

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
        from ._convert import from_table

        columns = ColumnOptions(source_column, target_column, weight_column, weighted)
        return from_table(table, columns, None if _arguments.flag("directed", directed) else False)

    @classmethod
    def from_networkx(cls, graph: Any, *, weight: str | None = "weight") -> Graph:
        """A copy of a NetworkX graph, with its nodes for ids. An edge without `weight` weighs 1."""
        from ._convert import from_networkx

        return from_networkx(graph, weight)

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
        threads = _arguments.threads()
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
        arrays = {"indptr": self._indptr, "indices": self._indices, "weights": self._weights}
        return {**arrays, "ids": self._ids.values, "coordinates": self._coordinates}

    def __setstate__(self, state: dict[str, Any]) -> None:
        arrays = _csr_arrays(state["indptr"], state["indices"], state["weights"])
        self._adopt(arrays, _arguments.threads())
        self._ids, self._coordinates = Ids(state["ids"]), state["coordinates"]


def as_graph(graph: object, threads: Threads) -> Graph:
    if isinstance(graph, Graph):
        return graph
    if not _is_sparse(graph):
        raise _arguments.wrong_type("graph", "a Graph or a scipy sparse array or matrix", graph)
    return Graph._build(_scipy_to_csr(graph, threads), threads)


def _is_sparse(matrix: object) -> bool:
    # Whoever holds a sparse matrix has imported scipy.
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(matrix))


def _csr_arrays(indptr: object, indices: object, weights: object) -> CsrArrays:
    return (
        _arrays.indices("indptr", indptr),
        _arrays.indices("indices", indices),
        None if weights is None else _arrays.numbers("weights", weights),
    )


def _edges_to_csr(
    sources: object,
    targets: object,
    weights: object,
    num_vertices: object,
    directed: object,
    threads: Threads,
) -> CsrArrays:
    tails = _arrays.indices("sources", sources, IndexError)
    heads = _arrays.indices("targets", targets, IndexError)
    if num_vertices is None:
        largest = max(int(ends.max(initial=-1)) for ends in (tails, heads))
        if largest >= _core.MAX_VERTICES:
            raise ValueError(
                f"vertex {largest} is past the limit of {_core.MAX_VERTICES} vertices; "
                "from_edges takes positions from 0, not arbitrary ids"
            )
        num_vertices = largest + 1
    count = _arguments.integer("num_vertices", num_vertices, 0, _core.MAX_VERTICES)
    lengths = None if weights is None else _arrays.numbers("weights", weights)
    if lengths is not None and lengths.dtype.kind == "f" and not lengths.min(initial=0) > -np.inf:
        # Here the position is still the caller's.
        at = int(np.argmin(lengths > -np.inf))
        raise ValueError(f"weights[{at}] is {'NaN' if np.isnan(lengths[at]) else '-inf'}")
    is_directed = _arguments.flag("directed", directed)
    return _core.from_edges(tails, heads, lengths, count, is_directed, threads)


def _scipy_to_csr(matrix: Any, threads: Threads) -> CsrArrays:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"a graph's matrix must be square, not of shape {matrix.shape}")
    if matrix.format not in ("csr", "csc"):
        entries = matrix.tocoo()
        return _edges_to_csr(entries.row, entries.col, entries.data, matrix.shape[0], True, threads)
    indices, weights, used = matrix.indices, matrix.data, matrix.indptr[-1]
    if 0 <= used < len(indices):
        indices, weights = indices[:used], weights[:used]
    arrays = _csr_arrays(matrix.indptr, indices, weights)
    return arrays if matrix.format == "csr" else _core.Csr(*arrays, threads).reversed(threads)
