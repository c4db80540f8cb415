"""Runs a job in blocks, here or on an executor, and hands over each result as it comes."""

import contextlib
import functools
import itertools
import math
import os
import pickle
import queue
import sys
import tempfile
import time
import uuid
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from relaxpq import _core
from relaxpq._support.arguments import ONE_THREAD, Threads, wrong_type

Task = Callable[..., Any]
"""It takes the shared object, a graph or an index, and then one block's arguments."""

_SECONDS_BETWEEN_COUNTS = 0.5

# In a worker process: the shared object of the latest call, by its token.
_latest: dict[str, Any] = {}


class _Pending(NamedTuple):
    future: Any
    key: Any
    arguments: tuple[Any, ...]


class _Pool(NamedTuple):
    submit: Callable[[tuple[Any, ...], bool], Any]
    """It takes a block's arguments, and whether the worker asked for the shared object."""
    workers: Callable[[], int]


def check(executor: Any) -> None:
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise wrong_type("executor", "a Dask client or a concurrent.futures executor", executor)


def _is_dask(executor: Any) -> bool:
    distributed = sys.modules.get("distributed")
    return distributed is not None and isinstance(executor, distributed.Client)


def workers(executor: Any) -> int:
    """How many blocks can run at once, as far as the executor tells."""
    if _is_dask(executor):
        return max(1, sum(executor.nthreads().values()))
    return int(getattr(executor, "_max_workers", None) or _core.available_cores())


def task_threads(asked: object, checked: Threads) -> Threads:
    """Workers share their machine, so a task has one thread unless the caller asked for more."""
    return ONE_THREAD if asked is None else checked


def received(value: Any) -> Any:
    """Arrays that come over a network may be misaligned."""
    if isinstance(value, tuple | list):
        return getattr(value, "_make", type(value))(map(received, value))
    return np.require(value, requirements=["A"]) if isinstance(value, np.ndarray) else value


def spans(count: int, size: int) -> list[slice]:
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def run(
    executor: Any, task: Task, shared: Any, blocks: Iterable[tuple[Any, tuple[Any, ...]]]
) -> Iterator[tuple[Any, Any]]:
    """Takes a key and the arguments for each block, and gives keys and results in any order.

    Only a few blocks are out at a time, so neither side ever holds all the results.
    """
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    pending: dict[int, _Pending] = {}
    waiting = iter(blocks)
    numbers = itertools.count()
    with _pool(executor, task, shared) as pool:

        def start(key: Any, arguments: tuple[Any, ...], with_shared: bool = False) -> None:
            future = pool.submit(arguments, with_shared)
            number = next(numbers)
            pending[number] = _Pending(future, key, arguments)
            future.add_done_callback(lambda _: finished.put(number))

        try:
            while True:
                room = max(0, 2 * pool.workers() + 1 - len(pending))
                for block in itertools.islice(waiting, room):
                    start(*block)
                if not pending:
                    return
                try:
                    number = finished.get(timeout=_SECONDS_BETWEEN_COUNTS)
                except queue.Empty:
                    continue
                future, key, arguments = pending.pop(number)
                if (result := future.result()) is None:
                    start(key, arguments, with_shared=True)
                else:
                    yield key, result
        finally:
            for unfinished in pending.values():
                unfinished.future.cancel()


class _Cluster:
    """A Dask cluster, whose workers come and go."""

    def __init__(self, client: Any, task: Task, shared: Any) -> None:
        self._client = client
        self._task = task
        self._threads: dict[str, int] = {}
        self._counted_at = -math.inf
        self._fetches: dict[str, Any] = {}
        self._supplied: set[str] = set()
        # Scattered data needs a worker at once, and is lost with its last holder. A task's result
        # can be made again, from the copy that the scheduler keeps.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph|Large object of size")
            self._remote = client.submit(_same, shared, key=f"relaxpq-{uuid.uuid4().hex}")

    def submit(self, arguments: tuple[Any, ...], _: bool) -> Any:
        # No block names a worker: Dask may never wake one whose worker has left.
        return self._client.submit(self._task, self._remote, *arguments, pure=False)

    def workers(self) -> int:
        """Counts those that have the shared object, since Dask gives blocks to no others."""
        self._supplied.update(worker for worker, fetch in self._fetches.items() if fetch.done())
        if time.monotonic() >= self._counted_at + _SECONDS_BETWEEN_COUNTS:
            self._threads = self._client.nthreads()
            self._counted_at = time.monotonic()
            self._fetches = {worker: self._fetch(worker) for worker in self._threads}
        return max(1, sum(self._threads.get(worker, 0) for worker in self._supplied))

    def _fetch(self, worker: str) -> Any:
        """A task that only needs the object. It is repeated, as Dask drops idle copies."""
        if worker in self._fetches and not self._fetches[worker].done():
            return self._fetches[worker]
        return self._client.submit(id, self._remote, workers=[worker], pure=False)

    def release(self) -> None:
        for future in (*self._fetches.values(), self._remote):
            future.release()


def _same(shared: Any) -> Any:
    return shared


@contextlib.contextmanager
def _pool(executor: Any, task: Task, shared: Any) -> Iterator[_Pool]:
    """Gets `shared` to each worker once."""
    count = functools.partial(workers, executor)
    if _is_dask(executor):
        cluster = _Cluster(executor, task, shared)
        try:
            yield _Pool(cluster.submit, cluster.workers)
        finally:
            cluster.release()
    elif isinstance(executor, ThreadPoolExecutor):
        yield _Pool(lambda arguments, _: executor.submit(task, shared, *arguments), count)
    else:
        # An executor cannot address a worker, so each fetches the object from a file, or asks.
        with tempfile.TemporaryDirectory(prefix="relaxpq-", ignore_cleanup_errors=True) as folder:
            with open(token := os.path.join(folder, uuid.uuid4().hex), "wb") as file:
                pickle.dump(shared, file, pickle.HIGHEST_PROTOCOL)

            def submit(arguments: tuple[Any, ...], send: bool) -> Any:
                return executor.submit(_in_worker, task, token, shared if send else None, arguments)

            yield _Pool(submit, count)


def _in_worker(task: Task, token: str, shared: Any, arguments: tuple[Any, ...]) -> Any:
    """Gives `None` on a machine that cannot see the file and has not been sent the object."""
    shared = _latest.get(token, shared)
    if shared is None:
        _latest.clear()
        try:
            with open(token, "rb") as file:
                shared = pickle.load(file)
        except OSError:
            return None
    if token not in _latest:
        _latest.clear()
        _latest[token] = shared
    return task(shared, *arguments)
