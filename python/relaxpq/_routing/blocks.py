"""Runs a plan's searches in blocks of roots: here, with a progress bar, or on an executor."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from relaxpq._graph.graph import Graph
from relaxpq._network.call import Call
from relaxpq._network.hierarchy import Hierarchy
from relaxpq._plans.plan import Plan
from relaxpq._support import executors
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import Threads
from relaxpq._support.progress import Progress

_BLOCK_CELLS = 1 << 21


class Shared(NamedTuple):
    """What all the blocks of a call need. It goes to each of an executor's workers once."""

    searched: Graph | Hierarchy
    plan: Plan
    threads: Threads
    extra: Any


Task = Callable[..., Any]
"""It takes the `Shared`, and then one block's arguments."""


def shared_here(call: Call, plan: Plan, extra: Any) -> Shared:
    hierarchy = call.network.hierarchy if plan.uses_index else None
    return Shared(hierarchy or call.network.searched, plan, call.threads, extra)


def run(
    call: Call,
    plan: Plan,
    task: Task,
    spans: list[slice],
    block: Callable[[slice], tuple[Any, ...]],
    extra: Any = None,
) -> Iterator[tuple[slice, Any]]:
    """Gives each span of the roots with the task's result for it, in any order.

    `block` gives the arguments for a span.
    """
    shared = shared_here(call, plan, extra)
    results: Iterator[tuple[slice, Any]]
    if call.executor is None:
        results = ((span, task(shared, *block(span))) for span in spans)
    else:
        remote = ((span, (task, *block(span))) for span in spans)
        results = executors.run(call.executor, _run_remotely, _for_workers(call, shared), remote)
    return with_progress(
        results, spans, "targets" if plan.is_backward else "sources", call.progress
    )


def with_progress(
    results: Iterator[tuple[slice, Any]], spans: list[slice], unit: str, is_shown: bool
) -> Iterator[tuple[slice, Any]]:
    if not is_shown:
        yield from results
        return
    with Progress(spans[-1].stop if spans else 0, unit) as bar:
        for span, result in results:
            yield span, result
            bar.advance(span.stop - span.start)


def joined(
    results: Iterator[tuple[slice, Any]], shape: tuple[int, ...], dtypes: list[DTypeLike]
) -> list[Array]:
    """Each block gives its rows of some arrays."""
    wholes = None
    for span, parts in results:
        if span.stop - span.start == shape[0]:
            wholes = list(parts)
            continue
        wholes = wholes or [np.empty(shape, dtype) for dtype in dtypes]
        for whole, part in zip(wholes, parts, strict=True):
            whole[span] = part
    return wholes or [np.empty(shape, dtype) for dtype in dtypes]


def _for_workers(call: Call, shared: Shared) -> Shared:
    searched = shared.searched
    if isinstance(searched, Graph) and not isinstance(call.executor, ThreadPoolExecutor):
        # Ids, links and attributes need not travel.
        searched = Graph._build((searched.indptr, searched.indices, searched.weights), call.threads)
    elif isinstance(searched, Graph) and shared.plan.uses_reverse:
        # Otherwise each thread would make one.
        searched._csr.keep_reverse(call.threads)
    return shared._replace(searched=searched, threads=call.task_threads)


def _run_remotely(shared: Shared, task: Task, *inputs: Any) -> Any:
    return task(
        shared._replace(extra=executors.received(shared.extra)), *executors.received(inputs)
    )


def spans(call: Call, plan: Plan, roots: int, together: int = 1) -> list[slice]:
    """One, unless there is an executor or a progress bar. They start at multiples of `together`."""
    return [slice(0, roots)] if call.is_one_block else row_spans(call, plan, roots, 0, together)


def row_spans(call: Call, plan: Plan, roots: int, width: int, together: int = 1) -> list[slice]:
    """Many enough to share and to show progress, each enough for its threads, and none huge."""
    # An index does some work once for each block, and little for each root.
    fewer = 4 if plan.uses_index else 1
    if call.executor is not None:
        parts = 16 * executors.workers(call.executor) // fewer
        least = together
    else:
        parts = 50 // fewer if call.progress else 1
        least = max(4 * fewer, together) * call.threads.resolved()
    if plan.method == "bit-parallel":
        least = max(least, 64)
    most = fewer**2 * _BLOCK_CELLS // (width + 1)
    size = max(least, min(roots // parts, most))
    return executors.spans(roots, size + -size % together)
