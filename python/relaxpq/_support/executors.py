"""Runs a job in blocks, here or on an executor, and hands over each result as it comes."""

import contextlib
import itertools
import os
import pickle
import queue
import sys
import tempfile
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from relaxpq import _core
from relaxpq._support.arguments import ONE_THREAD, Threads, wrong_type

Task = Callable[..., Any]
"""It takes the shared object, a graph or an index, and then one block's arguments."""
Submit = Callable[[tuple[Any, ...], bool], Any]

# In a worker process: the shared object of the latest call, by its token.
_latest: dict[str, Any] = {}


class _Pending(NamedTuple):
    future: Any
    key: Any
    arguments: tuple[Any, ...]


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
    if isinstance(value, tuple):
        return tuple(map(received, value))
    return None if value is None else np.require(value, requirements=["A"])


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
    waiting, window, numbers = iter(blocks), 2 * workers(executor) + 1, itertools.count()
    with _submitter(executor, task, shared) as submit:

        def start(key: Any, arguments: tuple[Any, ...], with_shared: bool = False) -> None:
            future, number = submit(arguments, with_shared), next(numbers)
            pending[number] = _Pending(future, key, arguments)
            future.add_done_callback(lambda _: finished.put(number))

        try:
            while True:
                for block in itertools.islice(waiting, window - len(pending)):
                    start(*block)
                if not pending:
                    return
                future, key, arguments = pending.pop(finished.get())
                if (result := future.result()) is None:
                    start(key, arguments, with_shared=True)
                else:
                    yield key, result
        finally:
            for unfinished in pending.values():
                unfinished.future.cancel()


@contextlib.contextmanager
def _submitter(executor: Any, task: Task, shared: Any) -> Iterator[Submit]:
    """Gets `shared` to each worker once."""
    if _is_dask(executor):
        (remote,) = executor.scatter([shared], broadcast=True, hash=False)
        try:
            yield lambda arguments, _: executor.submit(task, remote, *arguments, pure=False)
        finally:
            remote.release()
    elif isinstance(executor, ThreadPoolExecutor):
        yield lambda arguments, _: executor.submit(task, shared, *arguments)
    else:
        # An executor cannot address a worker, so each fetches the object from a file, or asks.
        with tempfile.TemporaryDirectory(prefix="relaxpq-", ignore_cleanup_errors=True) as folder:
            with open(token := os.path.join(folder, uuid.uuid4().hex), "wb") as file:
                pickle.dump(shared, file, pickle.HIGHEST_PROTOCOL)
            yield lambda arguments, send: executor.submit(
                _in_worker, task, token, shared if send else None, arguments
            )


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
