"""What the calls for many sources share: arguments, reweighting, and running in blocks."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from relaxpq import _core
from relaxpq._graph.graph import Graph, as_graph
from relaxpq._routing.johnson import Reweighted
from relaxpq._support import arguments, arrays, executors
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import Threads

_BLOCK_CELLS = 1 << 21


class PairTargets(NamedTuple):
    """Targets for each source in turn."""

    ends: Array
    """Where those of each source stop."""
    vertices: Array


class Block(NamedTuple):
    """Some of a job's sources, which one task searches from."""

    span: slice
    """Their place among the job's sources."""
    sources: Array
    targets: Array | PairTargets | None
    """An array is for all the sources, and `None` is every vertex."""
    cells: int
    """How many distances that makes."""


class Job:
    """The checked arguments of a call, and the graph that its searches run on."""

    def __init__(
        self, graph: Any, limit: object, dtype: object, threads: object, executor: Any = None
    ) -> None:
        executors.check(executor)
        self.executor, self.threads = executor, arguments.threads(threads)
        self.block_threads = (
            self.threads if executor is None else executors.task_threads(threads, self.threads)
        )
        self.limit, self.dtype = arguments.limit(limit), arguments.distance_dtype(dtype)
        self.graph = as_graph(graph, self.threads)
        self.reweighted: Reweighted | None = None
        self.search_dtype = self.dtype
        if self.dtype.kind == "i" and self.graph._has_float_weights:
            raise ValueError('dtype="int64" needs integer weights, and these are floats')
        if self.limit is not None and self.limit < 0 and not self.graph._csr.has_negative_weight:
            raise ValueError(f"limit must be zero or more, not {self.limit}")

    def vertices(self, name: str, given: object) -> NDArray[np.uint32]:
        count = self.graph.num_vertices
        return (
            np.arange(count, dtype=np.uint32)
            if given is None
            else arrays.vertex_list(name, given, count)
        )

    def prepare(self, sources: Array) -> None:
        if self.graph._csr.has_negative_weight:
            self.reweighted = reweighted = Reweighted(self.graph, sources, self.limit, self.threads)
            self.graph, self.search_dtype = reweighted.graph, reweighted.dtype

    def search_limit(self, sources: Array) -> Array | float | None:
        return self.limit if self.reweighted is None else self.reweighted.bounds(sources)

    def restore(self, found: Array, sources: Any, targets: Any) -> Array:
        if self.reweighted is None:
            return found
        return self.reweighted.restore(found, sources, targets, self.dtype)

    def spans(self, sources: int, cells_each: int) -> list[slice]:
        """Many enough to share and to show progress, and each enough for its threads."""
        parts = 50 if self.executor is None else 16 * executors.workers(self.executor)
        least = 1 if self.executor is not None else 4 * self.threads.resolved()
        return executors.spans(
            sources, max(least, min(sources // parts, _BLOCK_CELLS // (cells_each + 1)))
        )

    def run(self, blocks: Iterator[Block]) -> Iterator[tuple[slice, Array]]:
        """Gives the span and the distances of each block, in any order."""
        options = self.search_dtype, self.block_threads
        work = (
            (b.span, (b.sources, b.targets, b.cells, self.search_limit(b.sources), *options))
            for b in blocks
        )
        if self.executor is None:
            return ((span, _search(self.graph, *inputs)) for span, inputs in work)
        bare = Graph._build(
            (self.graph.indptr, self.graph.indices, self.graph.weights), self.threads
        )
        return executors.run(self.executor, _search, bare, work)

    def rows(self, sources: Array, targets: Array | None) -> Iterator[tuple[slice, Array]]:
        width = self.graph.num_vertices if targets is None else len(targets)
        spans = self.spans(len(sources), width)
        for span, found in self.run(
            Block(s, sources[s], targets, width * len(sources[s])) for s in spans
        ):
            starts, ends = sources[span, None], slice(None) if targets is None else targets
            yield span, self.restore(found.reshape(len(starts), width), starts, ends)


def _search(
    graph: Graph,
    sources: Array,
    targets: Any,
    cells: int,
    limit: Array | float | None,
    dtype: DTypeLike,
    threads: Threads,
) -> Array:
    found = np.empty(cells, dtype)
    sources, targets = executors.received((sources, targets))
    limit = executors.received(limit) if isinstance(limit, np.ndarray) else limit
    _core.fill_distances(graph._csr, sources, targets, limit, found, threads)
    return found
