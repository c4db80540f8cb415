"""The relaxed priority queue, for Python's threads."""

import os
from typing import NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relaxpq import _core
from relaxpq._support import arguments, arrays
from relaxpq._support.arguments import INT64


class MultiQueue:
    """A priority queue that any number of threads may share. A pop gives one of the least items.

    It has `k * threads` sub-queues, and a pop is on average about that many ranks from the least.
    `kind` is `"lock-free"`, `"try-lock"`, or `"single-lock"`, which is one exact heap. Priorities
    are `float64` and values `int64`. With one thread, `seed` fixes the order of pops.

    With no call in flight, `len` is exact and a pop fails only on an empty queue.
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
        rank = priority if type(priority) is float else arguments.real("priority", priority)
        if rank != rank:
            raise ValueError("priority must be a number, not NaN")
        self._queue.push(rank, arguments.integer("value", value, -(2**63), 2**63 - 1))

    def pop(self) -> tuple[float, int]:
        """A priority and its value. `IndexError` if the queue is empty."""
        item = self._queue.pop()
        if item is None:
            raise IndexError("pop from an empty queue")
        return item

    def push_many(self, priorities: ArrayLike, values: ArrayLike) -> None:
        """Pushes in batches, without the GIL. If any item is refused, none is pushed."""
        ranks = arrays.numbers("priorities", priorities).astype(np.float64, copy=False)
        if (missing := np.isnan(ranks)).any():
            raise ValueError(f"priorities[{missing.argmax()}] is NaN")
        self._queue.push_many(ranks, arrays.indices("values", values).astype(np.int64, copy=False))

    def pop_many(self, count: int) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
        """Priorities and values, fewer than `count` if the queue runs empty.

        They come in batches of up to 128 from one sub-queue, so their order is that much looser.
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
