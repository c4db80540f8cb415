"""A first search after a pause, or after other work, which is how people really call it."""

import random
import time
from collections.abc import Callable
from functools import partial

import graphs
import numpy as np
from harness import Contest, Entry, settle_heap

import relaxpq as rq

BLOCKS = 1_000_000
BLOCK_BYTES = 520
"""Too large for Python's own allocator."""


def litter_heap() -> list[bytes]:
    """Frees many scattered blocks, as other graph libraries do. What it gives keeps them apart."""
    blocks = [bytes(BLOCK_BYTES) for _ in range(2 * BLOCKS)]
    kept = blocks[::2]
    freed = blocks[1::2]
    del blocks
    random.Random(0).shuffle(freed)
    return kept


def litter_and_settle_heap() -> list[bytes]:
    kept = litter_heap()
    settle_heap()
    return kept


def after(prepare: Callable[[], object], search: Callable[[], rq.ShortestPaths]) -> Entry:
    def call() -> tuple[np.ndarray, float]:
        _kept = prepare()
        started = time.perf_counter()
        distances = search().distances
        return distances, time.perf_counter() - started

    return Entry(call, answer=lambda found: found[0], seconds=lambda found: found[1])


def main() -> None:
    contest = Contest(__doc__, ["neighbours"])
    options = contest.start()
    for name in options.graphs:
        label, graph = graphs.load(name)
        source = graphs.hub(graph)
        search = partial(rq.shortest_paths, graph, source, threads=options.threads)
        before = {
            "another search": search,
            "a pause of 3 s": partial(time.sleep, 3),
            "freeing a million blocks": litter_heap,
            "the same, and other allocations": litter_and_settle_heap,
        }
        entries = {f"after {what}": after(prepare, search) for what, prepare in before.items()}
        is_right = partial(np.array_equal, rq.dijkstra(graph, source).distances)
        for row, seconds in contest.race(label, entries, is_right).items():
            contest.note(row, label, str(seconds))
    contest.finish()


if __name__ == "__main__":
    main()
