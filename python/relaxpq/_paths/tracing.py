"""The edges that a search selects, in the order in which its threads did."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

import numpy as np

from relaxpq._support.aliases import Array

is_on = ContextVar("is_on", default=False)


@contextmanager
def recording(wanted: bool = True) -> Iterator[None]:
    """A search in this block gets a `trace` in its stats."""
    token = is_on.set(wanted)
    try:
        yield
    finally:
        is_on.reset(token)


class Selection(NamedTuple):
    thread: int
    tail: int
    head: int
    distance: float
    stage: int
    """The bucket or the round."""
    delta: float | None
    replaces: int
    """The tail of the edge that this de-selects, or -1."""


def selections(trace: Array, floats: bool) -> Iterator[Selection]:
    held: dict[int, tuple[float, int]] = {}
    rows = trace.reshape(-1, 6)
    for start in range(0, len(rows), 1 << 16):
        thread, tail, head, distance, stage, delta = rows[start : start + (1 << 16)].T
        columns = thread, tail, head, distance.view(np.float64 if floats else np.int64), stage
        for *row, width in zip(
            *(c.tolist() for c in (*columns, delta.view(np.float64))), strict=True
        ):
            best, parent = held.get(row[2], (np.inf, -1))
            # Of two threads that lower a vertex at once, the loser may log last.
            if row[3] < best:
                held[row[2]] = row[3], row[1]
                yield Selection._make((*row, width if width == width else None, parent))
