"""The relaxed priority queue, for Python's threads."""

from __future__ import annotations

import os
from typing import NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relaxpq import _core
from relaxpq._support import arguments, arrays
from relaxpq._support.arguments import INT64


class MultiQueue:
    """A priority queue for many threads, whose pop gives one of the least items.

    A pop is on average about ``k * threads`` ranks from the least, so the queue suits work whose
    order only matters for speed. Priorities are `float64` and values `int64`. With no call in
    flight, `len` is exact and a pop fails only on an empty queue.

    Parameters
    ----------
    threads : int, optional
        How many it is sized for; any number may use it. By default ``RELAXPQ_THREADS``, or else the
        available cores.
    k : int, default 4
        It has ``k * threads`` sub-queues.
    kind : {"lock-free", "try-lock", "single-lock"}, default "lock-free"
        "single-lock" is one exact heap, whatever `k` is.
    seed : int, optional
        With one thread, it fixes the order of pops.

    Raises
    ------
    ValueError
        If `kind` is unknown, or a number is out of range.

    Examples
    --------
    >>> import relaxpq as rq
    >>> queue = rq.MultiQueue(threads=2)
    >>> queue.push(0.5, 7)
    >>> len(queue), queue.pop()
    (1, (0.5, 7))
    """

    def __init__(
        self,
        threads: int | None = None,
        *,
        k: int = 4,
        kind: str = "lock-free",
        seed: int | None = None,
    ) -> None:
        count = arguments.threads(threads).resolved()
        start = int.from_bytes(os.urandom(8), "little") if seed is None else arguments.seed(seed)
        self._queue = _core.Queue(count, sub_queues(k), arguments.text("kind", kind), start)
        self._shape = f"{kind}, threads={count}, k={k}"

    def push(self, priority: float, value: int) -> None:
        """Add an item.

        Parameters
        ----------
        priority : float
            Lower ones tend to come out first.
        value : int
            What the item holds.

        Raises
        ------
        ValueError
            If `priority` is NaN, or `value` does not fit in `int64`.

        Examples
        --------
        >>> import relaxpq as rq
        >>> queue = rq.MultiQueue()
        >>> queue.push(0.5, 7)
        >>> len(queue)
        1
        """
        rank = priority if type(priority) is float else arguments.real("priority", priority)
        if rank != rank:
            raise ValueError("priority must be a number, not NaN")
        self._queue.push(rank, arguments.integer("value", value, -(2**63), 2**63 - 1))

    def pop(self) -> tuple[float, int]:
        """Remove one of the least items.

        Returns
        -------
        priority : float
        value : int

        Raises
        ------
        IndexError
            If the queue is empty.

        Examples
        --------
        >>> import relaxpq as rq
        >>> queue = rq.MultiQueue(kind="single-lock")
        >>> queue.push_many([2.0, 1.0], [20, 10])
        >>> queue.pop()
        (1.0, 10)
        """
        item = self._queue.pop()
        if item is None:
            raise IndexError("pop from an empty queue")
        return item

    def push_many(self, priorities: ArrayLike, values: ArrayLike) -> None:
        """Add items in batches, without the GIL.

        Parameters
        ----------
        priorities, values : array_like
            One of each for each item. A priority is any number but NaN, and a value an `int64`.

        Raises
        ------
        ValueError
            If the lengths differ, or `push` would refuse an item. Then none is pushed.

        Examples
        --------
        >>> import relaxpq as rq
        >>> queue = rq.MultiQueue()
        >>> queue.push_many([2.0, 1.0], [20, 10])
        >>> len(queue)
        2
        """
        ranks = arrays.numbers("priorities", priorities).astype(np.float64, copy=False)
        if (missing := np.isnan(ranks)).any():
            raise ValueError(f"priorities[{missing.argmax()}] is NaN")
        self._queue.push_many(ranks, arrays.indices("values", values).astype(np.int64, copy=False))

    def pop_many(self, count: int) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
        """Remove some of the least items, without the GIL.

        They come in batches of up to 128 from one sub-queue, so their order is that much looser.

        Parameters
        ----------
        count : int
            How many. Fewer come if the queue runs empty.

        Returns
        -------
        priorities : ndarray of float64
        values : ndarray of int64

        Raises
        ------
        ValueError
            If `count` is negative.

        Examples
        --------
        >>> import relaxpq as rq
        >>> queue = rq.MultiQueue()
        >>> queue.push_many([2.0, 1.0], [20, 10])
        >>> priorities, values = queue.pop_many(5)
        >>> sorted(values.tolist())
        [10, 20]
        """
        return self._queue.pop_many(arguments.integer("count", count, 0, INT64.max))

    def __len__(self) -> int:
        return len(self._queue)

    def __repr__(self) -> str:
        return f"<MultiQueue: {len(self)} items, {self._shape}>"

    def __reduce__(self) -> NoReturn:
        raise TypeError("a MultiQueue is shared by threads, and cannot be pickled or copied")


def sub_queues(k: object) -> int:
    return arguments.integer("k", k, 1, _core.MAX_SUB_QUEUES)
