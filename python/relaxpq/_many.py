"""Shortest paths from many sources."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _arguments, _arrays, _blocks, _core
from ._arguments import Threads
from ._arrays import Array
from ._errors import NoPathError
from ._graph import Graph, as_graph
from ._johnson import Reweighted
from ._memory import check_room
from ._paths import is_reached, to_dtype
from ._progress import Progress
from ._sssp import Source, shortest_paths

_BLOCK_CELLS = 1 << 21


class Within(NamedTuple):
    """Source `i` has the entries `indptr[i]:indptr[i + 1]`, nearest first."""

    indptr: NDArray[np.int64]
    vertices: NDArray[np.int32]
    distances: Array


class Route(NamedTuple):
    distance: float
    vertices: NDArray[np.int32]


class Job:
    """The checked arguments of a call, and the graph that its searches run on."""

    def __init__(
        self, graph: Any, limit: object, dtype: object, threads: object, executor: Any = None
    ) -> None:
        _blocks.check(executor)
        self.executor, self.threads = executor, _arguments.threads(threads)
        # An executor's workers share their machine.
        self.block_threads = (1, True) if executor is not None and threads is None else self.threads
        self.limit, self.dtype = _arguments.limit(limit), _arguments.distance_dtype(dtype)
        self.graph = as_graph(graph, self.threads)
        self.reweighted: Reweighted | None = None
        self._search_limit, self._search_dtype = self.limit, self.dtype
        if self.dtype.kind == "i" and self.graph._has_float_weights:
            raise ValueError('dtype="int64" needs integer weights, and these are floats')
        if self.limit is not None and self.limit < 0 and not self.graph._csr.has_negative_weight:
            raise ValueError(f"limit must be zero or more, not {self.limit}")

    def vertices(self, name: str, given: object) -> NDArray[np.uint32]:
        count = self.graph.num_vertices
        return (
            np.arange(count, dtype=np.uint32)
            if given is None
            else _arrays.vertex_list(name, given, count)
        )

    def prepare(self, sources: Array) -> None:
        if self.graph._csr.has_negative_weight:
            self.reweighted = reweighted = Reweighted(self.graph, sources, self.threads)
            self.graph, self._search_dtype = reweighted.graph, reweighted.dtype
            self._search_limit = reweighted.bound(self.limit)

    def restore(self, found: Array, sources: Any, targets: Any) -> Array:
        if self.reweighted is None:
            return found
        return self.reweighted.restore(found, sources, targets, self.limit, self.dtype)

    def blocks(self, sources: int, cells_each: int) -> list[slice]:
        """Many enough to share and to show progress, and each enough for its threads."""
        parts = 50 if self.executor is None else 16 * _blocks.workers(self.executor)
        least = 1 if self.executor is not None else 4 * (self.threads[0] or _core.available_cores())
        return _blocks.spans(
            sources, max(least, min(sources // parts, _BLOCK_CELLS // (cells_each + 1)))
        )

    def run(self, blocks: Iterator[tuple[slice, Array, Any, int]]) -> Iterator[tuple[slice, Array]]:
        """Each block is a key, sources, targets and the number of results."""
        options = self._search_limit, self._search_dtype, self.block_threads
        work = ((key, (starts, ends, cells, *options)) for key, starts, ends, cells in blocks)
        if self.executor is None:
            return ((key, _search(self.graph, *arguments)) for key, arguments in work)
        bare = Graph._build(
            (self.graph.indptr, self.graph.indices, self.graph.weights), self.threads
        )
        return _blocks.run(self.executor, _search, bare, work)

    def rows(self, sources: Array, targets: Array | None) -> Iterator[tuple[slice, Array]]:
        width = self.graph.num_vertices if targets is None else len(targets)
        spans = self.blocks(len(sources), width)
        for span, found in self.run(
            (s, sources[s], targets, width * len(sources[s])) for s in spans
        ):
            starts, ends = sources[span, None], slice(None) if targets is None else targets
            yield span, self.restore(found.reshape(len(starts), width), starts, ends)


def _search(
    graph: Graph,
    sources: Array,
    targets: Any,
    cells: int,
    limit: float | None,
    dtype: DTypeLike,
    threads: Threads,
) -> Array:
    found = np.empty(cells, dtype)
    sources, targets = _blocks.received((sources, targets))
    _core.fill_distances(graph._csr, sources, targets, limit, found, threads)
    return found


def distance_matrix(
    graph: Any,
    sources: Source | None = None,
    targets: Source | None = None,
    *,
    limit: float | None = None,
    dtype: DTypeLike | None = None,
    out: Array | None = None,
    threads: int | None = None,
    executor: Any = None,
    progress: bool = False,
) -> Array:
    """A row for each source and a column for each target; by default, every vertex.

    A search stops when its targets are settled. `dtype="float32"` halves the result. `out`,
    which may be memory-mapped, receives it. `executor` is a Dask client or a `concurrent.futures`
    executor; then `threads` is for each of its tasks, and 1 by default.
    """
    if out is not None and not isinstance(out, np.ndarray):
        raise _arguments.wrong_type("out", "a numpy array", out)
    job = Job(
        graph, limit, out.dtype if dtype is None and out is not None else dtype, threads, executor
    )
    starts = job.vertices("source", sources)
    ends = None if targets is None else job.vertices("target", targets)
    shape = len(starts), job.graph.num_vertices if ends is None else len(ends)
    if out is None:
        check_room(shape, job.dtype, "pass fewer sources or targets, or a memory-mapped out")
        out = np.empty(shape, job.dtype)
    elif out.shape != shape or out.dtype != job.dtype or not out.flags.writeable:
        raise ValueError(f"out must be a writable {job.dtype} array of shape {shape}")
    job.prepare(starts)
    in_place = out.flags.c_contiguous and out.flags.aligned and job.reweighted is None
    if in_place and executor is None and not _arguments.flag("progress", progress):
        cells = np.asarray(out).reshape(-1)
        _core.fill_distances(job.graph._csr, starts, ends, job.limit, cells, job.threads)
        return out
    with Progress(len(starts), "sources", _arguments.flag("progress", progress)) as bar:
        for span, rows in job.rows(starts, ends):
            out[span] = rows
            bar.advance(len(rows))
    return out


def pair_distances(
    graph: Any,
    sources: ArrayLike,
    targets: ArrayLike,
    *,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
    executor: Any = None,
    progress: bool = False,
) -> Array:
    """The distance from each source to its target. They broadcast.

    Pairs that share a source share a search. The other arguments are those of `distance_matrix`.
    """
    job = Job(graph, None, dtype, threads, executor)
    starts, ends = _arrays.vertex_pairs(sources, targets, job.graph.num_vertices)
    order = np.argsort(starts, axis=None, kind="stable")
    distinct, counts = np.unique(starts, return_counts=True)
    bounds, sorted_ends = np.r_[0, np.cumsum(counts)].astype(np.uintp), ends.ravel()[order]
    job.prepare(distinct)

    def block(span: slice) -> tuple[slice, Array, Any, int]:
        own_ends = bounds[span.start + 1 : span.stop + 1] - bounds[span.start]
        own = sorted_ends[bounds[span.start] : bounds[span.stop]]
        return span, distinct[span], (own_ends, own), len(own)

    distances, shown = np.empty(starts.size, job.dtype), _arguments.flag("progress", progress)
    whole = executor is None and not shown
    spans = (
        _blocks.spans(len(distinct), len(distinct) + 1) if whole else job.blocks(len(distinct), 0)
    )
    with Progress(len(distinct), "sources", shown) as bar:
        for span, found in job.run(map(block, spans)):
            pairs = order[bounds[span.start] : bounds[span.stop]]
            distances[pairs] = job.restore(found, starts.ravel()[pairs], ends.ravel()[pairs])
            bar.advance(span.stop - span.start)
    return distances.reshape(starts.shape)


def within(
    graph: Any,
    sources: Source,
    limit: float,
    *,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
) -> Within:
    """For each source, the vertices at most `limit` away, itself included, nearest first."""
    job = Job(graph, limit, dtype, threads)
    job.prepare(starts := job.vertices("source", sources))
    options = job._search_limit, job._search_dtype.name, job.threads
    counts, vertices, distances = _core.within(job.graph._csr, starts, *options)
    if job.reweighted is not None:
        rows = np.arange(len(starts)).repeat(counts)
        distances = job.restore(distances, starts[rows], vertices)
        order = np.lexsort((vertices, distances, rows))
        order = order[is_reached(distances[order])]
        counts = np.bincount(rows[order], minlength=len(starts))
        vertices, distances = vertices[order], distances[order]
    return Within(np.concatenate([[0], np.cumsum(counts)]), vertices, distances)


def route(graph: Any, source: int, target: int, *, dtype: DTypeLike | None = None) -> Route:
    """A shortest path and its length, by searches from both ends. `NoPathError` if there is none.

    The first call reverses the graph, and the `Graph` keeps that copy. With negative weights, it is
    one search from the source. `dtype="int64"` makes the distance an exact `int`.
    """
    job = Job(graph, None, dtype, None)
    ready, count = job.graph, job.graph.num_vertices
    ends = _arrays.vertex("source", source, count), _arrays.vertex("target", target, count)
    if ready._csr.has_negative_weight:
        paths = shortest_paths(ready, ends[0], dtype=ready._exact_dtype)
        length = paths.distances[ends[1] :][:1]
        found = (length, paths.path_to(ends[1])) if is_reached(length[0]) else None
    else:
        found = _core.route(ready._csr, ready._reverse, ends)
    if found is None:
        raise NoPathError(f"no path leads from vertex {ends[0]} to vertex {ends[1]}")
    return Route(to_dtype(found[0], job.dtype).item(), found[1])
