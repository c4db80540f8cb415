"""Random reachability queries."""

import numpy as np

from relaxpq._dag.reachability import ReachabilityIndex
from relaxpq._graph.graph import Graph
from relaxpq._support.aliases import Array

_LONGEST_WALK = 100
_DRAWS = 50


def walks(graph: Graph, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """The ends of random walks of 1 to 100 edges, which stop early at a dead end."""
    degrees = np.diff(graph.indptr)
    starts = np.flatnonzero(degrees) if graph.num_edges else np.arange(graph.num_vertices)
    sources = rng.choice(starts, count)
    targets = sources.copy()
    lengths = rng.integers(1, _LONGEST_WALK + 1, count)
    walking = np.arange(count)
    for step in range(_LONGEST_WALK):
        walking = walking[(lengths[walking] > step) & (degrees[targets[walking]] > 0)]
        here = targets[walking]
        targets[walking] = graph.indices[graph.indptr[here] + rng.integers(0, degrees[here])]
    return sources, targets


def draw(graph: Graph, count: int, share: float, seed: int) -> tuple[Array, Array]:
    """`count` pairs in random order, of which exactly `share` are reachable."""
    if not graph.num_vertices:
        raise ValueError("the graph has no vertices to ask about")
    rng = np.random.default_rng(seed)
    reachable = round(count * share)
    pairs = np.stack(walks(graph, reachable, rng))
    if reachable < count:
        index = ReachabilityIndex(graph)
        for _ in range(_DRAWS):
            drawn = rng.integers(0, graph.num_vertices, (2, max(count, 1000)))
            pairs = np.c_[pairs, drawn[:, ~index.reaches(drawn[0], drawn[1])]][:, :count]
            if pairs.shape[1] == count:
                break
        else:
            raise ValueError("too few pairs of this graph are unreachable for that share")
    sources, targets = rng.permutation(pairs, axis=1)
    return sources, targets
