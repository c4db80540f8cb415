"""scipy's rules for the input and output of its shortest-path functions."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from relaxpq._graph.as_graph import Indexed, unbarred_graph
from relaxpq._graph.graph import Graph
from relaxpq._graph.inputs.from_scipy import scipy_to_csr
from relaxpq._paths.sssp import shortest_paths
from relaxpq._routing.matrix import distance_matrix
from relaxpq._routing.one_pair import k_shortest_paths
from relaxpq._support import arguments
from relaxpq._support.aliases import Array
from relaxpq._support.errors import NegativeCycleError
from relaxpq._support.extras import require
from relaxpq._support.memory import check_room

_NULL = -9999


@contextmanager
def _scipy_errors() -> Iterator[None]:
    try:
        yield
    except NegativeCycleError as error:
        raise require("scipy.sparse.csgraph", "csgraph").NegativeCycleError(str(error)) from None


def _sparse(matrix: Any) -> Any:
    sparse = require("scipy.sparse", "csgraph")
    if sparse.issparse(matrix):
        return matrix
    if hasattr(matrix, "to_scipy_sparse"):
        # A pydata array, whose fill value may stand for no edge.
        return matrix.to_scipy_sparse(accept_fv=[0, np.inf, np.nan])
    if np.ma.isMaskedArray(matrix):
        return sparse.csgraph.csgraph_from_masked(
            np.ma.array(matrix, mask=np.ma.getmaskarray(matrix))
        )
    return sparse.csgraph.csgraph_from_dense(matrix)


def _as_floats(matrix: Any) -> Any:
    """scipy rounds large integers, and takes NaN for no edge."""
    matrix = matrix if matrix.format in ("csr", "csc") else matrix.tocoo()
    kind = matrix.dtype.kind
    data = matrix.data
    if (kind in "iu" and data.itemsize == 8) or (kind == "f" and np.isnan(data.min(initial=0))):
        matrix = matrix.copy()
        matrix.data = np.where(data == data, data, np.inf).astype(np.float64)
    return matrix


def _without_parallel_edges(graph: Graph) -> Graph:
    """Keeps the lightest of each, since to scipy a path is its vertices."""
    tails = graph._tails()
    heads = graph.indices
    weights = graph.weights
    pairs = tails.astype(np.int64) << 32 | heads
    if (np.diff(pairs) > 0).all():
        return graph
    order = np.argsort(pairs)
    starts = np.flatnonzero(np.diff(pairs[order], prepend=-1))
    lightest = None if weights is None else np.minimum.reduceat(weights[order], starts)
    kept = order[starts]
    return Graph.from_edges(tails[kept], heads[kept], lightest, num_vertices=graph.num_vertices)


class Problem:
    def __init__(
        self, matrix: Any, directed: bool, indices: Any, unweighted: bool, threads: int | None
    ) -> None:
        team = arguments.threads(threads)
        self.threads = threads
        matrix = unbarred_graph(matrix, team) if isinstance(matrix, Graph | Indexed) else matrix
        if isinstance(matrix, Graph):
            indptr = matrix.indptr
            heads = matrix.indices
            weights = matrix.weights
        else:
            indptr, heads, weights = scipy_to_csr(_as_floats(_sparse(matrix)), team)
        weights = None if unweighted else weights
        graph = Graph._build((indptr, heads, weights), team)
        count = graph.num_vertices
        if not directed:
            graph = graph._both_ways(weights)
        sources = np.arange(count) if indices is None else np.array(indices, np.int64)
        self.graph = graph
        self.shape = (*sources.shape, count)
        if sources.size and not -count <= sources.min() <= sources.max() < count:
            raise ValueError("indices out of range 0...N")
        self.sources: Array = sources.ravel() % max(count, 1)

    def refuse_negative_cycles(self) -> None:
        if self.graph._csr.has_negative_weight:
            with _scipy_errors():
                shortest_paths(self.graph, np.arange(self.graph.num_vertices), threads=self.threads)

    def _solve(self, sources: Any, limit: float) -> Any:
        with _scipy_errors():
            return shortest_paths(
                self.graph, sources, threads=self.threads, limit=None if limit == np.inf else limit
            )

    def from_each(self, with_predecessors: bool, limit: float = np.inf) -> Any:
        rows = len(self.sources), self.graph.num_vertices
        cell = np.dtype("f8, i4" if with_predecessors else "f8")
        check_room(rows, cell, "pass a few sources at a time, as indices")
        if not with_predecessors:
            if len(self.sources) == 1:
                return self._solve(self.sources, limit).distances.reshape(self.shape)
            with _scipy_errors():
                bound = None if limit == np.inf else limit
                return distance_matrix(
                    self.graph, self.sources, limit=bound, threads=self.threads
                ).reshape(self.shape)
        distances = np.empty(rows)
        predecessors = np.empty(rows, np.int32)
        for row, source in enumerate(self.sources.tolist()):
            paths = self._solve(source, limit)
            distances[row] = paths.distances
            predecessors[row] = paths.predecessors
        predecessors[predecessors < 0] = _NULL
        return distances.reshape(self.shape), predecessors.reshape(self.shape)

    def from_nearest(self, with_predecessors: bool, limit: float) -> Any:
        paths = self._solve(self.sources, limit)
        if not with_predecessors:
            return paths.distances
        parents = paths.predecessors
        roots = np.where(parents < 0, np.arange(len(parents), dtype=np.int32), parents)
        while not np.array_equal(further := roots[roots], roots):
            roots = further
        null = np.int32(_NULL)
        return (
            paths.distances,
            np.where(parents < 0, null, parents),
            np.where(paths.reached, roots, null),
        )

    def k_shortest(self, source: int, sink: int, count: int, with_predecessors: bool) -> Any:
        size = self.graph.num_vertices
        if not (0 <= source < size and 0 <= sink < size):
            raise ValueError(f"must have 0 <= source < {size} and 0 <= sink < {size}")
        graph = _without_parallel_edges(self.graph)
        paths = k_shortest_paths(graph, source, sink, count, threads=self.threads)
        distances = np.array([path.distance for path in paths], np.float64)
        if not with_predecessors:
            return distances
        check_room((len(paths), size), np.dtype(np.int32), "pass a lower K")
        predecessors = np.full((len(paths), size), _NULL, np.int32)
        for row, (_, vertices) in zip(predecessors, paths, strict=True):
            row[vertices[1:]] = vertices[:-1]
        return distances, predecessors
