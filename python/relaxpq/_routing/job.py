"""What the calls for many sources share: arguments, the graph to search, and running in blocks."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relaxpq import _core
from relaxpq._graph.graph import Graph, as_graph
from relaxpq._index.distance_index import DistanceIndex
from relaxpq._index.hierarchy import Hierarchy
from relaxpq._paths.no_through import barred_vertices, split_of
from relaxpq._routing.johnson import Reweighted
from relaxpq._support import arguments, arrays, executors
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import Threads
from relaxpq._support.progress import Progress

_BLOCK_CELLS = 1 << 21
_NO_VERTEX = np.uint32(2**32 - 1)


class Shared(NamedTuple):
    """What all the blocks of a job need. It goes to each of an executor's workers once."""

    network: Graph | Hierarchy
    threads: Threads
    extra: Any


Task = Callable[..., Any]
"""It takes the `Shared`, and then one block's arguments."""


class Job:
    """The checked arguments of a call, and the graph that its searches run on."""

    def __init__(
        self,
        graph: Any,
        *,
        limit: object = None,
        dtype: object = None,
        threads: object = None,
        executor: Any = None,
        progress: object = False,
        no_through: object = None,
    ) -> None:
        executors.check(executor)
        self.executor, self.threads = executor, arguments.threads(threads)
        self._block_threads = (
            self.threads if executor is None else executors.task_threads(threads, self.threads)
        )
        self.limit, self.dtype = arguments.limit(limit), arguments.distance_dtype(dtype)
        self.progress = arguments.flag("progress", progress)
        self.given = as_graph(graph, self.threads)
        barred = barred_vertices(graph, no_through, self.given.num_vertices)
        self.hierarchy = graph._hierarchy if isinstance(graph, DistanceIndex) else None
        self.split = (
            split_of(self.given, barred, self.threads) if self.hierarchy is None else graph._split
        )
        self.graph = self.given if self.split is None else self.split.graph
        self.has_negative_weight = self.graph._csr.has_negative_weight
        self.reweighted: Reweighted | None = None
        self.search_dtype = self.dtype
        if self.dtype.kind == "i" and self.graph._has_float_weights:
            raise ValueError('dtype="int64" needs integer weights, and these are floats')
        if self.limit is not None and self.limit < 0 and not self.has_negative_weight:
            raise ValueError(f"limit must be zero or more, not {self.limit}")

    @property
    def is_one_block(self) -> bool:
        return self.executor is None and not self.progress

    @property
    def network(self) -> Graph | Hierarchy:
        return self.hierarchy or self.graph

    def leave_index(self) -> None:
        """For a call that the graph itself serves better. The barred vertices stay."""
        self.hierarchy = None

    def vertex(self, name: str, given: object) -> int:
        return arrays.vertex(name, given, self.given.num_vertices)

    def vertices(self, name: str, given: object) -> NDArray[np.uint32]:
        """`None` is all of them."""
        count = self.given.num_vertices
        return (
            np.arange(count, dtype=np.uint32)
            if given is None
            else arrays.vertex_list(name, given, count)
        )

    def arrivals(self, targets: Array) -> Array:
        """Where paths to `targets` end in the graph that is searched."""
        return targets if self.split is None else self.split.arrivals(targets)

    def twins(self, sources: Array) -> Array:
        """Where a barred source would meet itself again, which must not count. Empty if none is."""
        if self.split is None:
            return np.empty(0, np.uint32)
        arrivals = self.arrivals(sources)
        return np.where(arrivals == sources, _NO_VERTEX, arrivals)

    def arrival(self, source: int, target: int) -> int:
        return (
            target
            if self.split is None or source == target
            else int(self.arrivals(np.array(target)))
        )

    def originals(self, vertices: Array) -> Array:
        return vertices if self.split is None else self.split.originals(vertices)

    def refuse_negative(self, call: str) -> None:
        if self.has_negative_weight:
            raise ValueError(
                f"{call} needs weights of zero or more, and the graph has a negative one"
            )

    def find_negative_cycle(self, sources: Array) -> None:
        """Before the sources are shared out, so that timing does not decide which is reported."""
        if self.has_negative_weight:
            integers = not self.graph._has_float_weights
            _core.solve(self.graph._csr, sources, _core.Method.auto(), None, integers, self.threads)

    def prepare(self, sources: Array) -> None:
        """For calls that need distances alone, takes negative weights away."""
        if self.has_negative_weight:
            self.reweighted = reweighted = Reweighted(self.graph, sources, self.limit, self.threads)
            self.graph, self.search_dtype = reweighted.graph, reweighted.dtype

    def search_limit(self, sources: Array) -> Array | float | None:
        return self.limit if self.reweighted is None else self.reweighted.bounds(sources)

    def restore(self, found: Array, sources: Any, targets: Any) -> Array:
        if self.reweighted is None:
            return found
        return self.reweighted.restore(found, sources, targets, self.dtype)

    def run(
        self,
        task: Task,
        sources: int,
        block: Callable[[slice], tuple[Any, ...]],
        *,
        extra: Any = None,
        cells_each: int = 0,
        whole: bool | None = None,
        together: int = 1,
    ) -> Iterator[tuple[slice, Any]]:
        """Gives each span of the sources with the task's result for it, in any order.

        `block` gives the arguments for a span. `whole` is whether all are one block; by default
        they are, unless there is an executor or a progress bar. Spans start at multiples of
        `together`.
        """
        whole = self.is_one_block if whole is None else whole
        spans = [slice(0, sources)] if whole else self._spans(sources, cells_each, together)
        blocks = ((span, block(span)) for span in spans)
        if self.executor is None:
            shared = Shared(self.network, self.threads, extra)
            results: Any = ((span, task(shared, *inputs)) for span, inputs in blocks)
        else:
            csr = self.graph.indptr, self.graph.indices, self.graph.weights
            shared = Shared(
                self.hierarchy or Graph._build(csr, self.threads), self._block_threads, extra
            )
            remote = ((span, (task, *inputs)) for span, inputs in blocks)
            results = executors.run(self.executor, _run_remotely, shared, remote)
        with Progress(sources, "sources", self.progress) as bar:
            for span, result in results:
                yield span, result
                bar.advance(span.stop - span.start)

    def _spans(self, sources: int, cells_each: int, together: int) -> list[slice]:
        """Many enough to share and to show progress, and each enough for its threads."""
        # An index does some work once for each block, and little for each source.
        fewer = 1 if self.hierarchy is None else 4
        if self.executor is not None:
            parts, least = 16 * executors.workers(self.executor) // fewer, 1
        else:
            parts, least = 50 // fewer if self.progress else 1, 4 * fewer * self.threads.resolved()
        most = fewer**2 * _BLOCK_CELLS // (cells_each + 1)
        least = max(least, together * (self.threads.resolved() if self.executor is None else 1))
        size = max(least, min(sources // parts, most))
        return executors.spans(sources, size + -size % together)


def _run_remotely(shared: Shared, task: Task, *inputs: Any) -> Any:
    return task(
        shared._replace(extra=executors.received(shared.extra)), *executors.received(inputs)
    )
