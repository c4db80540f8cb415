"""The default call on shapes that it was not tuned on, against scipy and our other methods."""

from collections.abc import Callable
from functools import partial

import graphs
import numpy as np
import peers
from harness import Contest

import relaxpq as rq
from sssp import ours

VERTICES = 1_000_000


def _road(weights: Callable[[np.random.Generator, np.ndarray], np.ndarray | None]) -> rq.Graph:
    road = rq.generate.road(VERTICES)
    return rq.Graph(road.indptr, road.indices, weights(np.random.default_rng(0), road.weights))


def _mesh(side: int) -> rq.Graph:
    at = np.arange(side**3).reshape(side, side, side)
    tails, heads = (
        np.concatenate([at.take(part, axis).ravel() for axis in range(3)])
        for part in (range(side - 1), range(1, side))
    )
    return rq.Graph.from_edges(
        tails, heads, np.random.default_rng(0).random(tails.size), directed=False
    )


def _dense(n: int) -> rq.Graph:
    heads = np.tile(np.arange(n, dtype=np.int32), n)
    return rq.Graph(np.arange(0, n * n + 1, n), heads, np.random.default_rng(0).random(n * n))


def _spread() -> rq.Graph:
    rng = np.random.default_rng(0)
    ends = np.divmod(np.unique(rng.integers(0, VERTICES**2, 5 * VERTICES)), VERTICES)
    return rq.Graph.from_edges(*ends, 10 ** rng.uniform(0, 12, len(ends[0])))


SHAPES: dict[str, Callable[[], rq.Graph]] = {
    "unweighted": lambda: _road(lambda rng, weights: None),
    "3-D mesh": lambda: _mesh(100),
    "dense": lambda: _dense(3000),
    "half zeros": lambda: _road(lambda rng, weights: weights * (rng.random(weights.size) < 0.5)),
    "12 orders": lambda: _road(lambda rng, weights: 10 ** rng.uniform(0, 12, weights.size)),
    "random, 12 orders": _spread,
    "shuffled": lambda: graphs.shuffled(rq.generate.road(VERTICES)),
}


def main() -> None:
    contest = Contest(__doc__, SHAPES)
    options = contest.start()
    for name in options.graphs:
        label, graph = (name, SHAPES[name]()) if name in SHAPES else graphs.load(name)
        source = graphs.hub(graph)
        entry = partial(ours, graph=graph, source=source, threads=options.threads)
        entries = {
            "shortest_paths": entry(rq.shortest_paths),
            "shortest_paths, 1 thread": entry(rq.shortest_paths, threads=1),
            "dijkstra": ours(rq.dijkstra, graph, source),
            "channels": entry(rq.delta_stepping, strategy="channels"),
            "try-lock": entry(rq.multiqueue_dijkstra, queue="try-lock"),
            "lock-free": entry(rq.multiqueue_dijkstra),
            "bellman_ford": entry(rq.bellman_ford),
            "scipy": peers.library("scipy", graph, source),
        }
        seconds = contest.race(label, entries, partial(np.array_equal, entries["scipy"].call()))
        contest.tabulate(label, seconds, "scipy")
    contest.finish()


if __name__ == "__main__":
    main()
